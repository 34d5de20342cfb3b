using NorthboundTE.Core;
using NorthboundTE.Core.Networks;
using NorthboundTE.Core.Plans;
using NorthboundTE.Core.Rules;
using NorthboundTE.Core.Settings;
using NorthboundTE.Core.Traffic;
using NorthboundTE.Core.Verification;
using NorthboundTE.Strategies.Codec.Tunnels;
using NorthboundTE.Testing;

namespace NorthboundTE.Strategies.Tests.Tunnels;

internal static class TunnelPlans
{
    public static PlanSettings Settings { get; } = new() { Strategy = "tunnels", NewFlows = NewFlows.Report };

    public static PlanSettings Choosing(params IEnumerable<ChosenTunnel> tunnels) =>
        Settings with
        {
            Tunnels = new TunnelSettings { Chosen = [.. tunnels] },
        };

    public static ChosenTunnel Chosen(string name, int[] switches, params TrafficSelector[] traffic) =>
        new(name, [.. switches.Select(at => $"s{at + 1}")], traffic, "tunnels.yaml:1");

    /// <summary>A square of switches, each joined to those beside it.</summary>
    public static Network Grid(int side, int[] hostsOn = null) =>
        TestNetworks.Wired(
            [
                .. Enumerable
                    .Range(0, side * side)
                    .SelectMany(at => new[] { (A: at, B: at + 1), (A: at, B: at + side) })
                    .Where(cable => cable.B < side * side && (cable.B - cable.A == side || cable.B % side > 0)),
            ],
            hostsOn
        );

    /// <summary>A plan that loses no packet, shows the controller no tag, gives no ID a new meaning and leaves nothing to do.</summary>
    public static Plan Proven(Snapshot snapshot, Demands demands, PlanSettings settings)
    {
        var plan = Planner.Plan(snapshot, demands, settings);
        PlanAssert.Hitless(plan, new Random(1));
        Assert.That(TagsLeftWithoutRule(plan), Is.Empty);
        Assert.That(
            plan.Stages.SelectMany(stage => stage.Changes)
                .Where(change => change.Kind == ChangeKind.Modify && IsForTags(change.Rule)),
            Is.Empty,
            "rules for tags, rewritten"
        );

        var again = Planner.Plan(plan.Desired, demands, settings);
        Assert.That(again.ChangeCount, Is.Zero, "a second plan");
        Assert.That(
            again.Tunnels.Where(IsTaken).Select(tunnel => tunnel.Id),
            Is.EqualTo(plan.Tunnels.Where(IsTaken).Select(tunnel => tunnel.Id))
        );
        return plan;

        static bool IsTaken(Tunnel tunnel) => tunnel.Flows.Count > 0;
    }

    public static int[] SwitchesPassed(this Dataplane dataplane, Flow flow) =>
        [.. dataplane.Walk(flow).Hops.Select(hop => hop.Switch)];

    private static bool IsForTags(Rule rule) =>
        TunnelTag.IsMarked(rule.Match.Value.EthDst) && rule.Match.Mask.EthDst != MacAddress.AllOnes;

    // The worst moments of a stage: its tagging rules are written, or its removals done, and nothing else yet.
    private static IEnumerable<string> TagsLeftWithoutRule(Plan plan)
    {
        var network = plan.Current.Network;
        var rules = plan.Current.OurRules();
        foreach (var (number, stage) in plan.Stages.Index())
        {
            var moments = new[]
            {
                After(rules, stage.Changes.Where(change => !IsForTags(change.Rule))),
                After(rules, stage.Changes.Where(change => IsForTags(change.Rule) && change.New is null)),
            };
            foreach (var dataplane in moments.Select(moment => new Dataplane(plan.Current.With(moment))))
            {
                foreach (
                    var flow in plan.Demands.Flows.Where(flow =>
                        dataplane.Walk(flow) is { IsBroken: true, Hops: [.., { Entry: null }] }
                    )
                )
                {
                    yield return $"{flow.Describe(network)} in stage {number + 1}";
                }
            }

            rules = After(rules, stage.Changes);
        }

        RuleSet After(RuleSet before, IEnumerable<RuleChange> changes)
        {
            var at = changes.ToLookup(change => network.FindSwitch(change.SwitchId).Value);
            var after = before.Where((@switch, rule) => !at[@switch].Any(change => change.Rule.Key == rule.Key));
            foreach (
                var (@switch, rule) in at.SelectMany(table =>
                    table.Where(change => change.New is not null).Select(change => (table.Key, change.New))
                )
            )
            {
                after.Add(@switch, rule);
            }

            return after;
        }
    }
}
