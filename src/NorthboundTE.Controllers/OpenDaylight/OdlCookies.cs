using NorthboundTE.Controllers.Snapshots;

namespace NorthboundTE.Controllers.OpenDaylight;

/// <summary>
/// OpenDaylight does not record who wrote a rule. The cookie, which the switch keeps, is the only mark.
/// </summary>
internal static class OdlCookies
{
    /// <summary>"NBTE" in the top four bytes, which are the ones that count.</summary>
    public const ulong Ours = 0x4E42_5445_0000_0000;

    public static string AppOf(ulong cookie)
    {
        if (cookie >> 32 == Ours >> 32)
        {
            return Apps.Ours;
        }

        var isOfL2Switch = cookie >> 56 is 0x2A or 0x2B;
        return isOfL2Switch ? Apps.L2Switch : $"cookie 0x{cookie:x}";
    }
}
