using NorthboundTE.Core;
using NorthboundTE.Core.Plans;
using NorthboundTE.Core.Rules;
using NorthboundTE.Core.Traffic;
using NorthboundTE.Core.Verification;
using NUnit.Framework;

namespace NorthboundTE.Testing;

/// <summary>Judges plans by replaying them, with no help from the code that ordered them.</summary>
public static class PlanAssert
{
    /// <summary>
    /// Applies the stages in random order within each, and walks every flow in the states on the way: no table overflows, nothing loops,
    /// what is delivered before and after is delivered throughout, what is filtered never is, and no waypoint is skipped.
    /// Small stages are tried in every subset.
    /// </summary>
    /// <param name="alsoWalk">Flows beside the plan's own, such as those that it withdraws.</param>
    public static void Hitless(Plan plan, Random random, IEnumerable<Flow> alsoWalk = null)
    {
        var network = plan.Current.Network;
        var hosts = new HostMatches(network);
        var newFlows = Enumerable
            .Range(0, network.Hosts.Count)
            .SelectMany(source =>
                Enumerable
                    .Range(0, network.Hosts.Count)
                    .Where(destination => hosts.CanTalk(source, destination))
                    .Select(destination => new Flow(source, destination, hosts.Between(source, destination), 0))
            );
        var (before, after) = (new Dataplane(plan.Current), new Dataplane(plan.Desired));
        var controllerHelps = plan.Current.Reactive || plan.Settings.NewFlows == Core.Settings.NewFlows.Report;
        var flows = plan
            .Demands.Flows.Concat(alsoWalk ?? [])
            .Concat(newFlows)
            .Select(flow => (Flow: flow, Before: End(before, flow), After: End(after, flow)))
            .ToArray();

        var waypoints = plan.Settings.Waypoints.Select(waypoint => waypoint.In(network)).ToArray();
        var keptToWaypoints = flows.Select(flow => flow.Flow).Where(flow => !SkipsWaypoint(before, flow)).ToArray();

        var installed = plan
            .Current.OurRules()
            .All.ToDictionary(pair => (pair.Switch, pair.Rule.Key), pair => pair.Rule);
        foreach (var (number, stage) in plan.Stages.Index())
        {
            foreach (var subset in Subsets(stage.Changes, random))
            {
                var state = StateOf(Apply(new(installed), subset));
                var overfull = state
                    .Tables.Index()
                    .Where(table =>
                        table.Item.Count
                        > Math.Max(network.Switches[table.Index].TableSize, plan.Current.Tables[table.Index].Count)
                    );
                Assert.That(overfull.Select(table => table.Index), Is.Empty, $"overfull in stage {number + 1}");

                var dataplane = new Dataplane(state);
                var strays = keptToWaypoints.Where(flow => SkipsWaypoint(dataplane, flow));
                Assert.That(
                    strays.Select(flow => flow.Describe(network)),
                    Is.Empty,
                    $"round a waypoint in stage {number + 1}"
                );

                var harmed = flows
                    .Select(flow => (flow.Flow, flow.Before, flow.After, Now: End(dataplane, flow.Flow)))
                    .Where(flow =>
                        flow.Now != flow.Before
                        && (
                            flow.Now == Fate.Loop
                            || (
                                flow.Before == flow.After
                                && (flow.Before, flow.Now) is (Fate.Delivered, _) or (Fate.Filtered, Fate.Delivered)
                            )
                        )
                    );
                Assert.That(
                    harmed.Select(flow =>
                        $"{flow.Flow.Describe(network)}: {flow.Now}, by way of {Way(before, flow.Flow)}, then {Way(dataplane, flow.Flow)}"
                    ),
                    Is.Empty,
                    $"in stage {number + 1}"
                );
            }

            Apply(installed, stage.Changes);
        }

        Assert.That(
            StateOf(installed).OurRules().SameAs(plan.Desired.OurRules()),
            "The stages must lead to the desired tables."
        );

        string Way(Dataplane dataplane, Flow flow) =>
            string.Join(
                " ",
                dataplane
                    .Walk(flow)
                    .Hops.Select(hop => $"{network.Switches[hop.Switch].Name}@{hop.Entry?.Rule.Priority}")
            );

        bool SkipsWaypoint(Dataplane dataplane, Flow flow) =>
            waypoints.Any(waypoint =>
                waypoint.Traffic.Includes(flow)
                && End(dataplane, flow) == Fate.Delivered
                && !dataplane.Walk(flow).Passes(waypoint.Via)
            );

        Fate End(Dataplane dataplane, Flow flow) =>
            dataplane.Walk(flow) is var journey && controllerHelps ? journey.Outcome : journey.Fate;

        Dictionary<(int Switch, RuleKey Key), Rule> Apply(
            Dictionary<(int Switch, RuleKey Key), Rule> rules,
            IEnumerable<RuleChange> changes
        )
        {
            foreach (var change in changes)
            {
                var key = (Switch: network.FindSwitch(change.SwitchId).Value, change.Rule.Key);
                rules.Remove(key);
                if (change.New is null && network.Switches[key.Switch].IsOpenFlow10)
                {
                    DeleteNarrower(rules, key.Switch, change.Old.Match);
                }

                if (change.New is not null)
                {
                    rules.Add(key, change.New);
                }
            }

            return rules;
        }

        // As ONOS deletes from an OpenFlow 1.0 switch.
        void DeleteNarrower(Dictionary<(int Switch, RuleKey Key), Rule> rules, int at, Match match)
        {
            var others = plan.Current.Tables[at].Where(entry => entry.Owner is Owner.Foreign or Owner.Fallback);
            Assert.That(others.Where(entry => match.Covers(entry.Rule.Match)), Is.Empty, "other apps' rules deleted");
            foreach (var key in rules.Keys.Where(key => key.Switch == at && match.Covers(key.Key.Match)).ToArray())
            {
                rules.Remove(key);
            }
        }

        Snapshot StateOf(Dictionary<(int Switch, RuleKey Key), Rule> rules)
        {
            var set = new RuleSet(network.Switches.Count);
            foreach (var (key, rule) in rules)
            {
                set.Add(key.Switch, rule);
            }

            return plan.Current.With(set);
        }
    }

    private static IEnumerable<RuleChange[]> Subsets(IReadOnlyList<RuleChange> changes, Random random) =>
        changes.Count <= 4
            ? Enumerable
                .Range(1, (1 << changes.Count) - 1)
                .Select(bits => changes.Where((_, index) => (bits & (1 << index)) != 0).ToArray())
            : new[] { 0.1, 0.3, 0.5, 0.5, 0.7, 0.9, 1 }
                .Select(share => changes.Where(_ => random.NextDouble() < share).ToArray())
                .Concat(
                    Enum.GetValues<ChangeKind>().Select(kind => changes.Where(change => change.Kind == kind).ToArray())
                );
}
