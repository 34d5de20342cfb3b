using NorthboundTE.Core;
using NorthboundTE.Core.Networks;
using NorthboundTE.Core.Plans;
using NorthboundTE.Core.Rules;
using NorthboundTE.Core.Settings;
using NorthboundTE.Core.Traffic;
using NorthboundTE.Core.Verification;
using NorthboundTE.Strategies.Tunnels;
using NorthboundTE.Testing;

namespace NorthboundTE.Strategies.Tests.Tunnels;

internal static class TunnelPlans
{
    public static PlanSettings Settings { get; } = new() { Strategy = "tunnels", NewFlows = NewFlows.Report };

    public static PlanSettings Choosing(params IEnumerable<ChosenTunnel> tunnels) => Settings with { Tunnels = new TunnelSettings { Chosen = [.. tunnels] } };

    public static ChosenTunnel Chosen(string name, int[] switches, params TrafficSelector[] traffic) => new(name, [.. switches.Select(at => $"s{at + 1}")], traffic, "tunnels.yaml:1");

    /// <summary>A square of switches, each joined to those beside it.</summary>
    public static Network Grid(int side, int[] hostsOn = null) => TestNetworks.Wired(
        [.. Enumerable.Range(0, side * side).SelectMany(at => new[] { (A: at, B: at + 1), (A: at, B: at + side) })
            .Where(cable => cable.B < side * side && (cable.B - cable.A == side || cable.B % side > 0))],
        hostsOn);

    /// <summary>A plan that loses no packet, gives no ID a new meaning and leaves nothing to do.</summary>
    public static Plan Proven(Snapshot snapshot, Demands demands, PlanSettings settings)
    {
        var plan = Planner.Plan(snapshot, demands, settings);
        PlanAssert.Hitless(plan, new Random(1));
        Assert.That(plan.Stages.SelectMany(stage => stage.Changes).Where(change => change.Kind == ChangeKind.Modify && IsForTags(change.Rule)), Is.Empty, "rules for tags, rewritten");

        var again = Planner.Plan(plan.Desired, demands, settings);
        Assert.That(again.ChangeCount, Is.Zero, "a second plan");
        Assert.That(again.Tunnels.Where(IsTaken).Select(tunnel => tunnel.Id), Is.EqualTo(plan.Tunnels.Where(IsTaken).Select(tunnel => tunnel.Id)));
        return plan;

        static bool IsTaken(Tunnel tunnel) => tunnel.Flows.Count > 0;
    }

    public static int[] SwitchesPassed(this Dataplane dataplane, Flow flow) => [.. dataplane.Walk(flow).Hops.Select(hop => hop.Switch)];

    private static bool IsForTags(Rule rule) => Tag.IsMarked(rule.Match.Value.EthDst) && rule.Match.Mask.EthDst != MacAddress.AllOnes;
}
