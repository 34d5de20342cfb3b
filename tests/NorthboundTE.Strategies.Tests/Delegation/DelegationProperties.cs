using NorthboundTE.Core;
using NorthboundTE.Core.Rules;
using NorthboundTE.Core.Settings;
using NorthboundTE.Core.Traffic;
using NorthboundTE.Core.Verification;
using NorthboundTE.Strategies.Codec;
using NorthboundTE.Strategies.Codec.Delegations;
using NorthboundTE.Strategies.Passes.Delegation;
using NorthboundTE.Strategies.Presets;
using NorthboundTE.Strategies.Problems;
using NorthboundTE.Strategies.State;
using NorthboundTE.Testing;
using static NorthboundTE.Strategies.Tests.Delegation.Hubs;

namespace NorthboundTE.Strategies.Tests.Delegation;

/// <summary>What delegation owes on any network.</summary>
[Parallelizable(ParallelScope.All)]
public class DelegationProperties
{
    private static IEnumerable<string> Strategies => Planner.StrategyNames;

    /// <summary>Each strategy's rules for ample tables, topped up with a rule for each flow on the busiest switches, which then must shed some.</summary>
    [Test]
    public void Every_packet_has_the_fate_and_path_that_it_has_without_delegation(
        [ValueSource(nameof(Strategies))] string name,
        [Values(NewFlows.Report, NewFlows.Forward)] NewFlows mode
    ) => Seeds.Each(3, random =>
        {
            var snapshot = Snapshot.Of(TestNetworks.Random(random, random.Next(4, 9), random.Next(5, 9)));
            var (network, strategy) = (snapshot.Network, Catalogue.Named(name));
            var wide = network
                .RandomDemands(random, 10)
                .Flows.Select(flow => network.Flow(flow.Source, flow.Destination))
                .DistinctBy(flow => flow.Key);
            var demands = new Demands([.. LightFlows(snapshot, random, 300), .. wide]);
            var problem = ProblemBuilder.Build(snapshot, demands, Delegating with { Strategy = name, NewFlows = mode });
            var (plain, fullest) = ToppedUp(
                snapshot,
                RuleEncoder.Encode(strategy.Solve(problem)),
                demands,
                random.Next(1, 3)
            );

            var room = problem
                .Room.Select((ample, at) => fullest.Contains(at) ? plain[at].Count * 3 / 4 : ample)
                .ToArray();
            var state = new RoutingState(Routes.Empty(new Workload(problem with { Room = room })));
            foreach (var (@switch, rule) in plain.All)
            {
                state.Keep(@switch, rule);
            }

            var pass = new DelegateRules(strategy.SolveUndelegated, Solvers.For(SolverChoice.Default).Delegation);
            var delegated = RuleEncoder.Encode(pass.Run(state));

            var (without, with) = (new Dataplane(snapshot.With(plain)), new Dataplane(snapshot.With(delegated)));
            var packets = demands.Flows.Concat(network.RandomDemands(random, 200, firstPort: 9000).Flows).ToArray();
            Assert.That(room.Where((limit, at) => delegated[at].Count > limit), Is.Empty);
            Assert.That(
                packets.Select(flow => Story(with.Walk(flow))),
                Is.EqualTo(packets.Select(flow => Story(without.Walk(flow))))
            );
            Assert.That(InstalledDelegations.Undo(snapshot.Network, delegated).SameAs(plain));
        });

    [Test]
    public void Changes_of_traffic_and_topology_under_delegation_lose_no_packet(
        [Values] SolverChoice solver,
        [Values(NewFlows.Report, NewFlows.Forward)] NewFlows mode
    ) => Seeds.Each(2, random =>
        {
            var snapshot = Snapshot.Of(TestNetworks.Random(random, random.Next(4, 8), random.Next(4, 8)));
            var (settings, flows) = (
                Delegating with
                {
                    Solver = solver,
                    NewFlows = mode,
                    AllowPartition = true,
                },
                LightFlows(snapshot, random, 220)
            );
            Demands[] rounds = [new(flows[..80]), new(flows[20..150]), new(flows[90..]), new(flows[170..])];
            var needed = Planner.Plan(snapshot, rounds[1], settings).After;
            snapshot = snapshot.WithSwitches(
                (@switch, at) =>
                    at == needed.FullestSwitch ? @switch with { KnownTableSize = needed.MaxRules * 4 / 5 } : @switch
            );

            var light = Proven(snapshot, rounds[0], settings);
            var heavy = Proven(light.Desired, rounds[1], settings, rounds[0]);
            var shifted = Proven(heavy.Desired, rounds[2], settings, rounds[1]);
            Proven(
                shifted.Desired.WithoutCable(shifted.Departures().Select(hop => hop.Link).FirstOrDefault()),
                rounds[3],
                settings,
                rounds[2]
            );

            Assert.That(heavy.Departures(), Is.Not.Empty);
        });

    private static Flow[] LightFlows(Snapshot snapshot, Random random, int count) =>
        [.. snapshot.Network.RandomDemands(random, count).Flows.Select(flow => flow with { Rate = flow.Rate / 50 })];

    private static (RuleSet Rules, int[] Fullest) ToppedUp(Snapshot snapshot, RuleSet rules, Demands demands, int count)
    {
        var dataplane = new Dataplane(snapshot.With(rules));
        var hops = demands
            .Flows.Where(flow => flow.Key.NamesBothPorts)
            .SelectMany(flow => dataplane.Walk(flow).Hops, (flow, hop) => (Flow: flow, Hop: hop))
            .Where(pair => pair.Hop.Entry.Rule.Match.Overlaps(pair.Flow.Key))
            .ToArray();
        var fullest = hops.CountBy(pair => pair.Hop.Switch)
            .OrderByDescending(busy => busy.Value)
            .Take(count)
            .Select(busy => busy.Key)
            .ToArray();
        foreach (
            var (flow, hop) in hops.Where(pair =>
                fullest.Contains(pair.Hop.Switch) && pair.Hop.Entry.Rule.Priority < Priorities.FiveTuple
            )
        )
        {
            rules.Add(hop.Switch, flow.Rule(hop.Entry.Rule.Treatment));
        }

        return (rules, fullest);
    }

    /// <summary>The fate and, where rules alone decide it, the links crossed with each trip to a neighbour and back left out.</summary>
    private static string Story(Journey journey)
    {
        var trips = journey
            .Hops.Index()
            .Where(hop => Departs(hop.Item))
            .SelectMany(hop => new[] { hop.Index, hop.Index + 1 })
            .ToHashSet();
        var links = journey
            .Hops.Where((_, index) => journey.Fate == Fate.Delivered && !trips.Contains(index))
            .Select(hop => hop.Link);
        return $"{(journey.Fate == Fate.Unrouted ? Fate.Reported : journey.Fate)}, then {journey.Outcome}: {string.Join(' ', links)}";
    }
}
