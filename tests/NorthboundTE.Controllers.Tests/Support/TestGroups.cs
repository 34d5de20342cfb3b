using NorthboundTE.Core.Groups;
using NorthboundTE.Core.Networks;
using NorthboundTE.Core.Rules;

namespace NorthboundTE.Controllers.Tests.Support;

/// <summary>Groups for a switch that has ports 1 and 2, and rules that point at them.</summary>
internal static class TestGroups
{
    /// <summary>Fails over from port 1 to port 2.</summary>
    public static FailoverGroup Plain { get; } = Group(0, new Output(2));

    /// <summary>Fails over from port 1 to a bypass that starts at the ingress port.</summary>
    public static FailoverGroup Tagging { get; } =
        Group(1, new PushVlan(), new SetVlan(3501), new Output(ReservedPort.InPort));

    public static FailoverGroup Untagging { get; } = Group(2, new PopVlan(), new Output(2));

    public static Rule RouteThrough(FailoverGroup group, int host = 1) =>
        Rig.Route(host) with
        {
            Treatment = Treatment.Through(group),
        };

    private static FailoverGroup Group(uint offset, params RuleAction[] backup) =>
        new(
            FailoverGroup.FirstId + offset,
            new Bucket(1, Treatment.Forward(1)),
            new Bucket(2, new Treatment([.. backup]))
        );
}
