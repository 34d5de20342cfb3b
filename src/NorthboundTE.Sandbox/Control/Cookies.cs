using NorthboundTE.Core.Groups;
using NorthboundTE.Core.Rules;

namespace NorthboundTE.Sandbox.Control;

/// <summary>
/// ONOS knows a rule's owner by its app, and OpenDaylight's clients by its cookie. A network that is seen through both
/// APIs needs each derived from the other.
/// </summary>
internal static class Cookies
{
    /// <summary>"NBTE", in the top four bytes.</summary>
    public const ulong Ours = 0x4E42_5445_0000_0000;

    private const string OurGroupPrefix = "0x4E425445";
    private const ulong OwnerMask = 0xFFFF_FFFF_0000_0000;
    private const ulong L2SwitchRoute = 0x2A00_0000_0000_0000;
    private const ulong L2SwitchStock = 0x2B00_0000_0000_0000;

    public static string AppOf(ulong cookie) => (cookie & OwnerMask) == Ours ? AppNames.Ours : AppNames.Restconf;

    /// <summary>ONOS's cookie for a group that came with none, and so is ours if its id is in our range.</summary>
    public static string OfGroup(uint id) => FailoverGroup.IsOurId(id) ? $"{OurGroupPrefix}{id:X8}" : OfOthersGroup(id);

    public static string OfOthersGroup(uint id) => $"0x{id:X8}";

    public static ulong Of(AppRule rule) =>
        rule switch
        {
            { Config: { } config } => config.Cookie,
            { Owner: Owner.Ours } => Ours,
            { Owner: Owner.Reactive } => L2SwitchRoute | (uint)rule.Id,
            { App: AppNames.Core or AppNames.L2Switch } => L2SwitchStock | (uint)rule.Id,
            _ => (ulong)rule.Id,
        };
}
