using NorthboundTE.Core.Rules;

namespace NorthboundTE.Controllers.Snapshots;

/// <summary>
/// The apps whose rules we know, and who owns each rule. OpenDaylight has cookies in place of names, and its reader
/// gives them these names.
/// </summary>
internal static class Apps
{
    public const string Ours = "org.northboundte";
    public const string OnosForwarding = "org.onosproject.fwd";
    public const string OnosCore = "org.onosproject.core";
    public const string OnosRest = "org.onosproject.rest";
    public const string L2Switch = "org.opendaylight.l2switch";

    public static Owner OwnerOf(string? app, Rule rule) =>
        app switch
        {
            Ours => Owner.Ours,
            OnosForwarding => Owner.Reactive,
            L2Switch when rule.Match.NamesBothHosts => Owner.Reactive,
            L2Switch when rule.Priority < Priorities.Reactive => Owner.Fallback,
            _ => FlowEntry.OwnerOfOthers(rule),
        };
}
