using NorthboundTE.Core;
using NorthboundTE.Core.Rules;
using NorthboundTE.Core.Settings;
using NorthboundTE.Core.Traffic;
using NorthboundTE.Core.Verification;
using NorthboundTE.Strategies.Problems;
using NorthboundTE.Testing;
using static NorthboundTE.Strategies.Tests.TestPlans;

namespace NorthboundTE.Strategies.Tests.Planning;

/// <summary>What every strategy owes on any network. <c>NBTE_TEST_SEEDS</c> widens the search.</summary>
[Parallelizable(ParallelScope.All)]
public class PlannerProperties
{
    [TestCaseSource(typeof(TestPlans), nameof(StrategiesAndModes))]
    public void Changes_of_traffic_strategy_and_topology_lose_no_packet(string strategy, NewFlows mode) =>
        Seeds.Each(6, random =>
        {
            var snapshot = RandomSnapshot(random);
            var network = snapshot.Network;
            var settings = new PlanSettings { Strategy = strategy, NewFlows = mode };
            var otherStrategy = Planner.StrategyNames[random.Next(Planner.StrategyNames.Count)];
            var other = (random.Next(2) == 0 ? Report : Forward) with { Strategy = otherStrategy };
            var first = network.RandomDemands(random, 40);
            var kept = Rescaled(first.Flows.Take(25), mostFactor: 2, random);
            var second = new Demands([.. kept, .. network.RandomDemands(random, 20, 5000).Flows]);

            snapshot = Proven(snapshot, first, other, random).Desired;
            snapshot = Proven(snapshot, first, settings, random).Desired;
            snapshot = Proven(snapshot, second, settings, random, first).Desired;
            snapshot = snapshot.WithoutCable(random.Next(network.Links.Count));
            Proven(snapshot, second, settings with { AllowPartition = true }, random);
        });

    [TestCaseSource(typeof(TestPlans), nameof(StrategiesAndModes))]
    public void Nested_flows_are_each_delivered(string strategy, NewFlows mode) => Seeds.Each(4, random =>
        {
            var snapshot = RandomSnapshot(random);
            var narrow = snapshot.Network.RandomDemands(random, 30).Flows;
            var pairs = narrow.Take(15).Select(HostPair.Of).Distinct();
            var wide = pairs.Select(pair => snapshot.Network.Flow(pair.Source, pair.Destination, 50e6)).ToArray();
            var settings = new PlanSettings { Strategy = strategy, NewFlows = mode };
            var installed = Proven(snapshot, new Demands(wide), settings, random).Desired;

            var plan = Proven(installed, new Demands([.. narrow, .. wide]), settings, random);

            Assert.That(plan.After.UnroutedFlows, Is.Zero);
        });

    [TestCaseSource(typeof(TestPlans), nameof(StrategiesAndModes))]
    public void Hosts_that_share_a_port_are_routed_and_protected(string strategy, NewFlows mode) =>
        Seeds.Each(2, random =>
        {
            var network = TestNetworks.Random(random, switches: 4, hosts: 7).WithSharedPorts();
            var demands = network.RandomDemands(random, 30);
            var settings = new PlanSettings
            {
                Strategy = strategy,
                NewFlows = mode,
                Protect = Protection.Links,
            };

            var plan = Proven(Snapshot.Of(network), demands, settings, random);

            var switched = demands.Flows.Where(flow =>
                network.SwitchOf(flow.Source) != network.SwitchOf(flow.Destination)
            );
            Assert.That(plan.Demands.Flows, Is.EqualTo(switched));
            Assert.That(plan.OutcomesOf(demands.Flows), Is.All.EqualTo(Fate.Delivered));
            Assert.That(Verifier.Check(plan.Desired, demands, plan.Settings).Faults, Is.Empty);
        });

    [TestCaseSource(typeof(TestPlans), nameof(StrategiesAndModes))]
    public void Other_apps_rules_are_neither_touched_nor_bypassed(string strategy, NewFlows mode) =>
        Seeds.Each(6, random =>
        {
            var empty = RandomSnapshot(random);
            var settings = new PlanSettings { Strategy = strategy, NewFlows = mode };
            var demands = empty.Network.RandomDemands(random, 40);
            var ours = random.Next(2) == 0 ? empty : Planner.Plan(empty, demands, settings).Desired;
            var snapshot = WithPolicies(ours, demands, random);
            var heavier = new Demands(Rescaled(demands.Flows, mostFactor: 4, random));

            var plan = Proven(snapshot, heavier, settings, random);

            var before = new Dataplane(snapshot);
            var tagged = demands.Flows.Where(flow => before.Walk(flow).Hops.Any(SetsTag)).ToArray();
            var plain = demands.Flows.Except(tagged).ToArray();
            var taggedAndFiltered = tagged.Where(flow => before.Walk(flow).Outcome == Fate.Filtered);
            var towardsFilter = before.Walk(demands.Flows[1]);
            var expected = towardsFilter.MetPolicy ? towardsFilter.Outcome : Fate.Filtered;
            Assert.That(plan.OutcomesOf(plain), Is.EqualTo(plain.Select(flow => before.Walk(flow).Outcome)));
            Assert.That(plan.OutcomesOf(taggedAndFiltered), Is.All.EqualTo(Fate.Filtered));
            Assert.That(plan.OutcomesOf([demands.Flows[1]]).Single(), Is.EqualTo(expected), "the filter on its way");
            Assert.That(ForeignEntries(plan.Desired), Is.EqualTo(ForeignEntries(snapshot)));
        });

    [TestCaseSource(typeof(TestPlans), nameof(StrategiesAndModes))]
    public void Waypoints_and_read_only_switches_are_honoured_or_refused_by_name(string strategy, NewFlows mode) =>
        Seeds.Each(6, random =>
        {
            var snapshot = RandomSnapshot(random);
            var network = snapshot.Network;
            var via = random.Next(network.Switches.Count);
            var locked = random.Next(2 * network.Switches.Count);
            snapshot = snapshot.WithSwitches((@switch, index) => @switch with { Writable = index != locked });
            var demands = network.RandomDemands(random, 30);
            var traffic = new TrafficSelector(From: "h1", Protocol: random.Next(2) == 0 ? null : Protocols.Tcp);
            var settings = new PlanSettings
            {
                Strategy = strategy,
                NewFlows = mode,
                Waypoints = [new Waypoint(traffic, network.Switches[via].Name)],
            };
            try
            {
                var plan = Proven(snapshot, demands, settings, random);
                var dataplane = new Dataplane(plan.Desired);
                Assert.That(
                    demands.Flows.Where(flow => flow.Source == 0).Select(flow => dataplane.Walk(flow).Passes(via)),
                    Is.All.True
                );
                Assert.That(plan.Desired.Tables.ElementAtOrDefault(locked) ?? [], Is.Empty);
            }
            catch (RefusalException refusal) when (locked < network.Switches.Count)
            {
                Assert.That(
                    refusal.Message,
                    Does.Contain($"{network.Switches[locked].Name} is read-only")
                        .Or.Contain($"waypoint {network.Switches[via].Name}")
                );
            }
        });

    [Test]
    public void Nearly_full_tables_never_overflow_on_the_way(
        [Values("hifi", "hybrid")] string strategy,
        [Values(NewFlows.Report, NewFlows.Forward)] NewFlows mode
    ) => Seeds.Each(10, random =>
        {
            var hosts = random.Next(4, 8);
            var network = TestNetworks.Random(random, random.Next(4, 9), hosts, tableSize: hosts + random.Next(1, 8));
            var snapshot = Snapshot.Of(network);
            var settings = new PlanSettings { Strategy = strategy, NewFlows = mode };
            var earlier = Demands.None;
            for (var round = 0; round < 3; round++)
            {
                var kept = Rescaled(earlier.Flows.Skip(10), mostFactor: 2, random);
                var added = network.RandomDemands(random, round == 0 ? 40 : 10, 1000 * (round + 1)).Flows;
                var demands = new Demands([.. kept, .. added]);
                snapshot = Proven(snapshot, demands, settings, random, earlier).Desired;
                earlier = demands;
            }
        });

    [Test]
    public void Published_and_exact_solvers_give_proven_quiet_plans(
        [Values("hifi", "hybrid")] string strategy,
        [Values(SolverChoice.Paper, SolverChoice.Exact)] SolverChoice solver,
        [Values(NewFlows.Report, NewFlows.Forward)] NewFlows mode
    ) => Seeds.Each(3, random =>
        {
            var network = TestNetworks.Random(random, 6, 5, tableSize: random.Next(7, 20));
            var settings = new PlanSettings
            {
                Strategy = strategy,
                Solver = solver,
                NewFlows = mode,
            };
            var first = network.RandomDemands(random, 20);
            var second = network.RandomDemands(random, 20, 5000);

            var installed = Proven(Snapshot.Of(network), first, settings, random).Desired;
            Proven(installed, second, settings, random, first);
        });

    [Test]
    public void Clearing_always_finishes_and_hands_traffic_back_without_a_loop(
        [Values("hifi", "tunnels")] string strategy,
        [Values] bool reactive,
        [Values] bool policies
    ) => Seeds.Each(6, random =>
        {
            var snapshot = RandomSnapshot(random) with { Reactive = reactive };
            var demands = snapshot.Network.RandomDemands(random, 40);
            var mode = random.Next(2) == 0 ? NewFlows.Forward : NewFlows.Auto;
            snapshot = Planner
                .Plan(snapshot, demands, new PlanSettings { Strategy = strategy, NewFlows = mode })
                .Desired;
            if (policies)
            {
                var noTelnet = new Rule(1000, TestMatches.Telnet, Treatment.Drop);
                snapshot = WithPolicies(snapshot, demands, random).WithEntry(0, noTelnet, Owner.Foreign);
            }

            var plan = Planner.Clear(snapshot, demands);

            PlanAssert.Hitless(plan, random);
            Assert.That(plan.Desired.OurRules().Count, Is.Zero);
        });

    private static Snapshot RandomSnapshot(Random random) =>
        Snapshot.Of(TestNetworks.Random(random, random.Next(4, 11), random.Next(3, 9)));

    private static Flow[] Rescaled(IEnumerable<Flow> flows, double mostFactor, Random random) =>
        [.. flows.Select(flow => flow with { Rate = flow.Rate * mostFactor * random.NextDouble() })];

    private static bool SetsTag(Hop hop) => hop.Entry?.Rule.Treatment.Actions.OfType<SetEthDst>().Any() == true;

    private static IEnumerable<FlowEntry> ForeignEntries(Snapshot state) =>
        state.Tables.SelectMany(table => table).Where(entry => entry.Owner == Owner.Foreign);

    /// <summary>An ACL drop at a source, a filter on a flow's way, and an intent on a shortest path.</summary>
    private static Snapshot WithPolicies(Snapshot snapshot, Demands demands, Random random)
    {
        var network = snapshot.Network;
        var dataplane = new Dataplane(snapshot);
        var denied = demands.Flows[0];
        var filtered = demands.Flows[1];
        var steered = demands.Flows[2];

        var fromSource = Match.Any.WithIpSrc(network.Hosts[denied.Source].Addresses[0]);
        var acl = fromSource.WithIpDst(network.Hosts[denied.Destination].Addresses[0]);
        var way = dataplane.SwitchesPassed(filtered);
        var filter =
            random.Next(2) == 0
                ? TestMatches.TcpFrom(filtered.Key.Value.SrcPort)
                : dataplane.Hosts.Between(filtered.Source, filtered.Destination);
        var shortest = new Dataplane(Snapshot.Of(network)).Walk(steered).Hops;
        return snapshot
            .WithEntry(network.SwitchOf(denied.Source), new Rule(30000, acl, Treatment.Drop), Owner.Foreign)
            .WithEntry(way[way.Length / 2], new Rule(20000, filter, Treatment.Drop), Owner.Foreign)
            .WithRulesAlong(shortest, steered, priority: 100, Owner.Foreign);
    }
}
