using NorthboundTE.Core;
using NorthboundTE.Core.Rules;
using NorthboundTE.Core.Settings;
using NorthboundTE.Core.Traffic;
using NorthboundTE.Core.Verification;
using NorthboundTE.Strategies.Delegation;
using NorthboundTE.Strategies.Planning;
using NorthboundTE.Testing;
using static NorthboundTE.Strategies.Tests.Delegation.Hubs;

namespace NorthboundTE.Strategies.Tests.Delegation;

/// <summary>What delegation owes on any network. <c>NBTE_TEST_SEEDS</c> widens the search.</summary>
[Parallelizable(ParallelScope.All)]
public class DelegationProperties
{
    private static IEnumerable<string> Strategies => Planner.StrategyNames;

    private static IEnumerable<int> Seeds(int count) => Enumerable.Range(1, int.TryParse(Environment.GetEnvironmentVariable("NBTE_TEST_SEEDS"), out var wider) ? wider : count);

    /// <summary>Each strategy's rules for ample tables, topped up with a rule for each flow on the busiest switches, which then must shed some.</summary>
    [Test]
    public void Every_packet_has_the_fate_and_path_that_it_has_without_delegation([ValueSource(nameof(Strategies))] string name, [Values(NewFlows.Report, NewFlows.Forward)] NewFlows mode)
    {
        foreach (var seed in Seeds(4))
        {
            var random = new Random(seed);
            var snapshot = Snapshot.Of(TestNetworks.Random(random, random.Next(4, 9), random.Next(5, 9)));
            var (network, strategy) = (snapshot.Network, Catalogue.Named(name));
            var wide = network.RandomDemands(random, 10).Flows.Select(flow => network.Flow(flow.Source, flow.Destination)).DistinctBy(flow => flow.Key);
            var demands = new Demands([.. network.RandomDemands(random, 300).Flows.Select(flow => flow with { Rate = flow.Rate / 50 }), .. wide]);
            var problem = new Situation(snapshot, demands, Delegating with { Strategy = name, NewFlows = mode }, default).Problem;
            var (plain, fullest) = ToppedUp(snapshot, strategy.Solve(problem).Rules, demands, random.Next(1, 3));

            var room = problem.Room.Select((ample, at) => fullest.Contains(at) ? plain[at].Count * 3 / 4 : ample).ToArray();
            var delegated = DelegationPass.Fit(problem with { Room = room }, strategy, new Proposal(plain) { TableBound = 0 }).Rules;

            var (without, with) = (new Dataplane(snapshot.With(plain)), new Dataplane(snapshot.With(delegated)));
            var packets = demands.Flows.Concat(network.RandomDemands(random, 200, firstPort: 9000).Flows).ToArray();
            Assert.That(room.Where((limit, at) => delegated[at].Count > limit), Is.Empty, $"seed {seed}");
            Assert.That(packets.Select(flow => Story(with.Walk(flow))), Is.EqualTo(packets.Select(flow => Story(without.Walk(flow)))), $"seed {seed}");
            Assert.That(DelegationPass.Undo(snapshot, delegated, problem.Settings).SameAs(plain), $"seed {seed}");
        }
    }

    [Test]
    public void Changes_of_traffic_and_topology_under_delegation_lose_no_packet([Values] SolverChoice solver, [Values(NewFlows.Report, NewFlows.Forward)] NewFlows mode)
    {
        var delegated = 0;
        foreach (var seed in Seeds(3))
        {
            var random = new Random(seed);
            var snapshot = Snapshot.Of(TestNetworks.Random(random, random.Next(4, 8), random.Next(4, 8)));
            var (settings, flows) = (Delegating with { Solver = solver, NewFlows = mode }, snapshot.Network.RandomDemands(random, 220).Flows.Select(flow => flow with { Rate = flow.Rate / 50 }).ToArray());
            Demands[] rounds = [new(flows[..80]), new(flows[20..150]), new(flows[90..]), new(flows[170..])];
            var needed = Planner.Plan(snapshot, rounds[1], settings).After;
            snapshot = snapshot.WithSwitches((@switch, at) => at == needed.FullestSwitch ? @switch with { KnownTableSize = needed.MaxRules * 4 / 5 } : @switch);

            foreach (var (round, demands) in rounds.Index())
            {
                var current = round == 3 && snapshot.Network.Links.Count > 0 ? snapshot.WithoutCable(random.Next(snapshot.Network.Links.Count)) : snapshot;
                Assert.That(
                    () =>
                    {
                        var plan = Proven(current, demands, settings with { AllowPartition = true }, rounds.ElementAtOrDefault(round - 1));
                        (snapshot, delegated) = (plan.Desired, delegated + plan.Departures().Length);
                    },
                    Throws.Nothing,
                    $"seed {seed}, round {round}");
            }
        }

        Assert.That(delegated, Is.Positive);
    }

    private static (RuleSet Rules, int[] Fullest) ToppedUp(Snapshot snapshot, RuleSet rules, Demands demands, int count)
    {
        var dataplane = new Dataplane(snapshot.With(rules));
        var hops = demands.Flows.Where(flow => flow.Key.NamesBothPorts).SelectMany(flow => dataplane.Walk(flow).Hops, (flow, hop) => (Flow: flow, Hop: hop)).ToArray();
        var fullest = hops.CountBy(pair => pair.Hop.Switch).OrderByDescending(busy => busy.Value).Take(count).Select(busy => busy.Key).ToArray();
        foreach (var (flow, hop) in hops.Where(pair => fullest.Contains(pair.Hop.Switch) && pair.Hop.Entry.Rule is { Priority: < Priorities.FiveTuple, Match.Mask.Vlan: 0 } rule && rule.Match.Overlaps(pair.Flow.Key)))
        {
            rules.Add(hop.Switch, flow.Rule(hop.Entry.Rule.Treatment));
        }

        return (rules, fullest);
    }

    /// <summary>The fate and, where rules alone decide it, the links crossed with each trip to a neighbour and back left out.</summary>
    private static string Story(Journey journey)
    {
        var trips = journey.Hops.Index().Where(hop => Departs(hop.Item)).SelectMany(hop => new[] { hop.Index, hop.Index + 1 }).ToHashSet();
        var links = journey.Hops.Where((_, index) => journey.Fate == Fate.Delivered && !trips.Contains(index)).Select(hop => hop.Link);
        return $"{(journey.Fate == Fate.Unrouted ? Fate.Reported : journey.Fate)}, then {journey.Outcome}: {string.Join(' ', links)}";
    }
}
