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
using static NorthboundTE.Strategies.Tests.Passes.Delegation.Hubs;

namespace NorthboundTE.Strategies.Tests.Passes.Delegation;

/// <summary>What delegation owes on any network.</summary>
[Parallelizable(ParallelScope.All)]
public class DelegationProperties
{
    /// <summary>
    /// Each strategy's rules for ample tables, topped up with a rule for each flow on the busiest switches, which then
    /// must shed some.
    /// </summary>
    [TestCaseSource(typeof(TestPlans), nameof(TestPlans.StrategiesAndModes))]
    public void Every_packet_has_the_fate_and_path_that_it_has_without_delegation(string name, NewFlows mode) =>
        Seeds.Each(3, random =>
        {
            var network = TestNetworks.Random(random, random.Next(4, 9), random.Next(5, 9));
            var snapshot = Snapshot.Of(network);
            var strategy = Catalogue.Named(name);
            var pairs = network.RandomDemands(random, 10).Flows.Select(HostPair.Of).Distinct();
            var wide = pairs.Select(pair => network.Flow(pair.Source, pair.Destination));
            var demands = new Demands([.. LightFlows(snapshot, random, 300), .. wide]);
            var problem = ProblemBuilder.Build(snapshot, demands, Delegating with { Strategy = name, NewFlows = mode });
            var plain = RuleEncoder.Encode(strategy.Solve(problem));
            var busiest = TopUpBusiest(snapshot, plain, demands, random.Next(1, 3));
            var room = problem.Room.ToArray();
            foreach (var @switch in busiest)
            {
                room[@switch] = plain[@switch].Count * 3 / 4;
            }

            var delegated = Delegate(problem with { Room = room }, strategy, plain);

            var without = new Dataplane(snapshot.With(plain));
            var with = new Dataplane(snapshot.With(delegated));
            var packets = demands.Flows.Concat(network.RandomDemands(random, 200, firstPort: 9000).Flows).ToArray();
            var expected = packets.Select(flow => Describe(without.Walk(flow)));
            Assert.That(room.Where((limit, @switch) => delegated[@switch].Count > limit), Is.Empty);
            Assert.That(packets.Select(flow => Describe(with.Walk(flow))), Is.EqualTo(expected));
            Assert.That(InstalledDelegations.Undo(network, delegated).SameAs(plain));
        });

    [Test]
    public void Changes_of_traffic_and_topology_under_delegation_lose_no_packet(
        [Values] SolverChoice solver,
        [Values(NewFlows.Report, NewFlows.Forward)] NewFlows mode
    ) => Seeds.Each(2, random =>
        {
            var snapshot = Snapshot.Of(TestNetworks.Random(random, random.Next(4, 8), random.Next(4, 8)));
            var settings = Delegating with { Solver = solver, NewFlows = mode, AllowPartition = true };
            var flows = LightFlows(snapshot, random, 220);
            Demands[] rounds = [new(flows[..80]), new(flows[20..150]), new(flows[90..]), new(flows[170..])];
            var needed = Planner.Plan(snapshot, rounds[1], settings).After;
            snapshot = snapshot.WithTableSize(needed.FullestSwitch.Value, needed.MaxRules * 4 / 5);

            var light = ProvenWithMarkers(snapshot, rounds[0], settings);
            var heavy = ProvenWithMarkers(light.Desired, rounds[1], settings, rounds[0]);
            var shifted = ProvenWithMarkers(heavy.Desired, rounds[2], settings, rounds[1]);
            var detourLink = shifted.Departures().Select(hop => hop.Link).FirstOrDefault();
            ProvenWithMarkers(shifted.Desired.WithoutCable(detourLink), rounds[3], settings, rounds[2]);

            Assert.That(heavy.Departures(), Is.Not.Empty);
        });

    private static Flow[] LightFlows(Snapshot snapshot, Random random, int count) =>
        [.. snapshot.Network.RandomDemands(random, count).Flows.Select(flow => flow with { Rate = flow.Rate / 50 })];

    private static RuleSet Delegate(Problem problem, Strategy strategy, RuleSet rules)
    {
        var state = new RoutingState(Routes.Empty(new Workload(problem)));
        foreach (var (@switch, rule) in rules.All)
        {
            state.Keep(@switch, rule);
        }

        var pass = new DelegateRules(strategy.SolveUndelegated, Solvers.For(SolverChoice.Default).Delegation);
        return RuleEncoder.Encode(pass.Run(state));
    }

    /// <summary>Adds a rule for each connection on so many of the busiest switches, and returns those.</summary>
    private static int[] TopUpBusiest(Snapshot snapshot, RuleSet rules, Demands demands, int count)
    {
        var dataplane = new Dataplane(snapshot.With(rules));
        var untagged =
            from flow in demands.Flows
            where flow.Key.NamesBothPorts
            from hop in dataplane.Walk(flow).Hops
            where hop.Entry.Rule.Match.Overlaps(flow.Key)
            select (Flow: flow, Hop: hop);
        var visits = untagged.ToArray();
        var byVisits = visits.CountBy(visit => visit.Hop.Switch).OrderByDescending(visited => visited.Value);
        var busiest = byVisits.Take(count).Select(visited => visited.Key).ToArray();
        foreach (var (flow, hop) in visits)
        {
            if (busiest.Contains(hop.Switch) && hop.Entry.Rule.Priority < Priorities.FiveTuple)
            {
                rules.Add(hop.Switch, flow.Rule(hop.Entry.Rule.Treatment));
            }
        }

        return busiest;
    }

    /// <summary>The fate and, where rules alone decide it, the links crossed, with each detour left out.</summary>
    private static string Describe(Journey journey)
    {
        var hops = journey.Fate == Fate.Delivered ? journey.Hops : [];
        var direct = hops.Where((hop, index) => !Departs(hop) && (index == 0 || !Departs(hops[index - 1])));
        var fate = journey.Fate == Fate.Unrouted ? Fate.Reported : journey.Fate;
        return $"{fate}, then {journey.Outcome}: {string.Join(' ', direct.Select(hop => hop.Link))}";
    }
}
