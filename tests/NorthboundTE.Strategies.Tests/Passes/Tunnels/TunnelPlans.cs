using NorthboundTE.Core;
using NorthboundTE.Core.Networks;
using NorthboundTE.Core.Plans;
using NorthboundTE.Core.Rules;
using NorthboundTE.Core.Settings;
using NorthboundTE.Core.Traffic;
using NorthboundTE.Core.Verification;
using NorthboundTE.Strategies.Codec.Tunnels;
using NorthboundTE.Testing;

namespace NorthboundTE.Strategies.Tests.Passes.Tunnels;

internal static class TunnelPlans
{
    public static PlanSettings Settings { get; } = new() { Strategy = "tunnels", NewFlows = NewFlows.Report };

    public static PlanSettings Choosing(params IEnumerable<ChosenTunnel> tunnels) =>
        Settings with
        {
            Tunnels = new TunnelSettings { Chosen = [.. tunnels] },
        };

    public static ChosenTunnel Chosen(string name, int[] switches, params TrafficSelector[] traffic) =>
        new(name, [.. switches.Select(@switch => $"s{@switch + 1}")], traffic, "tunnels.yaml:1");

    /// <summary>A square of switches, each joined to those beside it.</summary>
    public static Network Grid(int side, int[] hostsOn = null)
    {
        var switchCount = side * side;
        var cables = new List<(int A, int B)>();
        for (var @switch = 0; @switch < switchCount; @switch++)
        {
            if ((@switch + 1) % side > 0)
            {
                cables.Add((@switch, @switch + 1));
            }

            if (@switch + side < switchCount)
            {
                cables.Add((@switch, @switch + side));
            }
        }

        return TestNetworks.Wired([.. cables], hostsOn);
    }

    /// <summary>A proven plan that also shows the controller no tag, and gives no ID a new meaning.</summary>
    public static Plan ProvenWithTags(Snapshot snapshot, Demands demands, PlanSettings settings)
    {
        var plan = TestPlans.Proven(snapshot, demands, settings);
        var again = Planner.Plan(plan.Desired, demands, settings);

        var rewritten = plan.Changes().Where(change => change.Kind == ChangeKind.Modify && IsForTags(change.Rule));
        Assert.That(TagsLeftWithoutRule(plan), Is.Empty);
        Assert.That(rewritten, Is.Empty, "rules for tags, rewritten");
        Assert.That(IdsInUse(again), Is.EqualTo(IdsInUse(plan)));
        return plan;
    }

    private static IEnumerable<string> IdsInUse(Plan plan) =>
        plan.Tunnels.Where(tunnel => tunnel.Flows.Count > 0).Select(tunnel => tunnel.Id);

    private static bool IsForTags(Rule rule) =>
        TunnelTag.IsMarked(rule.Match.Value.EthDst) && rule.Match.Mask.EthDst != MacAddress.AllOnes;

    // The worst moments of a stage: its tagging rules are written, or its removals done, and nothing else yet.
    private static IEnumerable<string> TagsLeftWithoutRule(Plan plan)
    {
        var state = plan.Current;
        foreach (var (index, stage) in plan.Stages.Index())
        {
            var others = stage.Changes.Where(change => !IsForTags(change.Rule));
            var removals = stage.Changes.Where(change => IsForTags(change.Rule) && change.New is null);
            foreach (var done in new[] { others, removals })
            {
                var dataplane = new Dataplane(state.After(done));
                foreach (var flow in plan.Demands.Flows.Where(flow => EndsInTableMiss(dataplane.Walk(flow))))
                {
                    yield return $"{flow.Describe(plan.Current.Network)} in stage {index + 1}";
                }
            }

            state = state.After(stage.Changes);
        }
    }

    private static bool EndsInTableMiss(Journey journey) => journey is { IsBroken: true, Hops: [.., { Entry: null }] };
}
