using NorthboundTE.Core;
using NorthboundTE.Core.Networks;
using NorthboundTE.Core.Plans;
using NorthboundTE.Core.Rules;
using NorthboundTE.Core.Settings;
using NorthboundTE.Core.Traffic;
using NorthboundTE.Core.Verification;
using NorthboundTE.Testing;

namespace NorthboundTE.Strategies.Tests.Planning;

/// <summary>What every strategy owes on any network. <c>NBTE_TEST_SEEDS</c> widens the search.</summary>
[Parallelizable(ParallelScope.All)]
public class PlannerProperties
{
    private static IEnumerable<TestCaseData> Cases() =>
        from strategy in Planner.StrategyNames
        from mode in new[] { NewFlows.Report, NewFlows.Forward }
        select new TestCaseData(strategy, mode);

    private static Plan Proven(
        Snapshot snapshot,
        Demands demands,
        PlanSettings settings,
        Random random,
        Demands earlier = null
    )
    {
        var plan = Planner.Plan(snapshot, demands, settings);
        PlanAssert.Hitless(plan, random, earlier?.Flows);
        Assert.That(Planner.Plan(plan.Desired, demands, settings).ChangeCount, Is.Zero, "a second plan");
        return plan;
    }

    private static Snapshot RandomSnapshot(Random random) =>
        Snapshot.Of(TestNetworks.Random(random, random.Next(4, 11), random.Next(3, 9)));

    [TestCaseSource(nameof(Cases))]
    public void Changes_of_traffic_strategy_and_topology_lose_no_packet(string strategy, NewFlows mode) =>
        Seeds.Each(6, random =>
        {
            var snapshot = RandomSnapshot(random);
            var settings = new PlanSettings { Strategy = strategy, NewFlows = mode };
            var other = settings with
            {
                Strategy = Planner.StrategyNames[random.Next(Planner.StrategyNames.Count)],
                NewFlows = random.Next(2) == 0 ? NewFlows.Report : NewFlows.Forward,
            };
            var first = snapshot.Network.RandomDemands(random, 40);
            var second = new Demands([
                .. first.Flows.Take(25).Select(flow => flow with { Rate = flow.Rate * 2 * random.NextDouble() }),
                .. snapshot.Network.RandomDemands(random, 20, 5000).Flows,
            ]);

            snapshot = Proven(snapshot, first, other, random).Desired;
            snapshot = Proven(snapshot, first, settings, random).Desired;
            snapshot = Proven(snapshot, second, settings, random, first).Desired;
            Proven(
                snapshot.WithoutCable(random.Next(snapshot.Network.Links.Count)),
                second,
                settings with
                {
                    AllowPartition = true,
                },
                random
            );
        });

    [TestCaseSource(nameof(Cases))]
    public void Nested_flows_are_each_delivered(string strategy, NewFlows mode) => Seeds.Each(4, random =>
        {
            var snapshot = RandomSnapshot(random);
            var narrow = snapshot.Network.RandomDemands(random, 30).Flows;
            var wide = narrow
                .Take(15)
                .DistinctBy(flow => (flow.Source, flow.Destination))
                .Select(flow => snapshot.Network.Flow(flow.Source, flow.Destination, 50e6));
            var settings = new PlanSettings { Strategy = strategy, NewFlows = mode };

            var plan = Proven(
                Proven(snapshot, new Demands([.. wide]), settings, random).Desired,
                new Demands([.. narrow, .. wide]),
                settings,
                random
            );

            Assert.That(plan.After.UnroutedFlows, Is.Zero);
        });

    [TestCaseSource(nameof(Cases))]
    public void Other_apps_rules_are_neither_touched_nor_bypassed(string strategy, NewFlows mode) =>
        Seeds.Each(6, random =>
        {
            var snapshot = RandomSnapshot(random);
            var network = snapshot.Network;
            var settings = new PlanSettings { Strategy = strategy, NewFlows = mode };
            var demands = network.RandomDemands(random, 40);
            snapshot = WithPolicies(
                random.Next(2) == 0 ? snapshot : Planner.Plan(snapshot, demands, settings).Desired,
                demands,
                random
            );
            var heavier = new Demands([
                .. demands.Flows.Select(flow => flow with { Rate = flow.Rate * 4 * random.NextDouble() }),
            ]);

            var plan = Proven(snapshot, heavier, settings, random);

            var (before, after) = (new Dataplane(snapshot), new Dataplane(plan.Desired));
            var hidden = demands
                .Flows.Where(flow =>
                    before
                        .Walk(flow)
                        .Hops.Any(hop => hop.Entry?.Rule.Treatment.Actions.OfType<SetEthDst>().Any() == true)
                )
                .ToArray();
            Assert.That(
                demands.Flows.Except(hidden).Select(flow => after.Walk(flow).Outcome),
                Is.EqualTo(demands.Flows.Except(hidden).Select(flow => before.Walk(flow).Outcome))
            );
            Assert.That(
                hidden
                    .Where(flow => before.Walk(flow).Outcome == Fate.Filtered)
                    .Select(flow => after.Walk(flow).Outcome),
                Is.All.EqualTo(Fate.Filtered)
            );
            Assert.That(
                after.Walk(demands.Flows[1]).Outcome,
                Is.EqualTo(
                    before.Walk(demands.Flows[1]).MetPolicy ? before.Walk(demands.Flows[1]).Outcome : Fate.Filtered
                ),
                "the filter on its way"
            );
            Assert.That(Foreign(plan.Desired), Is.EqualTo(Foreign(snapshot)));

            static IEnumerable<FlowEntry> Foreign(Snapshot state) =>
                state.Tables.SelectMany(table => table).Where(entry => entry.Owner == Owner.Foreign);
        });

    [TestCaseSource(nameof(Cases))]
    public void Waypoints_and_read_only_switches_are_honoured_or_refused_by_name(string strategy, NewFlows mode) =>
        Seeds.Each(6, random =>
        {
            var network = RandomSnapshot(random).Network;
            var (via, locked) = (random.Next(network.Switches.Count), random.Next(2 * network.Switches.Count));
            network = new Network(
                [.. network.Switches.Select((s, index) => s with { Writable = index != locked })],
                network.Links,
                network.Hosts
            );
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
                var plan = Proven(Snapshot.Of(network), demands, settings, random);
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
            var snapshot = Snapshot.Of(
                TestNetworks.Random(random, random.Next(4, 9), hosts, tableSize: hosts + random.Next(1, 8))
            );
            var settings = new PlanSettings { Strategy = strategy, NewFlows = mode };
            Demands earlier = null;
            for (var round = 0; round < 3; round++)
            {
                var kept = earlier
                    ?.Flows.Skip(10)
                    .Select(flow => flow with { Rate = flow.Rate * 2 * random.NextDouble() })
                    ?? [];
                var demands = new Demands([
                    .. kept,
                    .. snapshot.Network.RandomDemands(random, round == 0 ? 40 : 10, 1000 * (round + 1)).Flows,
                ]);
                (snapshot, earlier) = (Proven(snapshot, demands, settings, random, earlier).Desired, demands);
            }
        });

    [Test]
    public void Published_and_exact_solvers_give_proven_quiet_plans(
        [Values("hifi", "hybrid")] string strategy,
        [Values(SolverChoice.Paper, SolverChoice.Exact)] SolverChoice solver,
        [Values(NewFlows.Report, NewFlows.Forward)] NewFlows mode
    ) => Seeds.Each(3, random =>
        {
            var snapshot = Snapshot.Of(TestNetworks.Random(random, 6, 5, tableSize: random.Next(7, 20)));
            var settings = new PlanSettings
            {
                Strategy = strategy,
                Solver = solver,
                NewFlows = mode,
            };
            var (first, second) = (
                snapshot.Network.RandomDemands(random, 20),
                snapshot.Network.RandomDemands(random, 20, 5000)
            );

            Proven(Proven(snapshot, first, settings, random).Desired, second, settings, random, first);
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
            var settings = new PlanSettings
            {
                Strategy = strategy,
                NewFlows = random.Next(2) == 0 ? NewFlows.Forward : NewFlows.Auto,
            };
            snapshot = Planner.Plan(snapshot, demands, settings).Desired;
            var telnet = new Rule(
                1000,
                Match.Any.WithEthType(EthTypes.IPv4).WithTransport(Protocols.Tcp, dstPort: 23),
                Treatment.Drop
            );

            var plan = Planner.Clear(
                policies ? WithPolicies(snapshot, demands, random).WithEntry(0, telnet, Owner.Foreign) : snapshot,
                demands
            );

            PlanAssert.Hitless(plan, random);
            Assert.That(plan.Desired.OurRules().Count, Is.Zero);
        });

    /// <summary>An ACL drop at a source, a filter on a flow's way, and an intent along the shortest path of a host pair.</summary>
    private static Snapshot WithPolicies(Snapshot snapshot, Demands demands, Random random)
    {
        var (network, dataplane) = (snapshot.Network, new Dataplane(snapshot));
        var (denied, filtered, steered) = (demands.Flows[0], demands.Flows[1], demands.Flows[2]);
        var acl = Match
            .Any.WithIpSrc(network.Hosts[denied.Source].Addresses[0])
            .WithIpDst(network.Hosts[denied.Destination].Addresses[0]);
        var way = dataplane.Walk(filtered).Hops;
        var filter =
            random.Next(2) == 0
                ? Match.Any.WithEthType(EthTypes.IPv4).WithTransport(Protocols.Tcp, filtered.Key.Value.SrcPort)
                : dataplane.Hosts.Between(filtered.Source, filtered.Destination);
        var result = snapshot
            .WithEntry(network.SwitchOf(denied.Source), new Rule(30000, acl, Treatment.Drop), Owner.Foreign)
            .WithEntry(way[way.Count / 2].Switch, new Rule(20000, filter, Treatment.Drop), Owner.Foreign);
        foreach (var hop in new Dataplane(Snapshot.Of(network)).Walk(steered).Hops)
        {
            var port =
                hop.Link < 0 ? network.Hosts[steered.Destination].Location.Port : network.Links[hop.Link].From.Port;
            result = result.WithEntry(
                hop.Switch,
                new Rule(
                    100,
                    dataplane.Hosts.Between(steered.Source, steered.Destination).WithInPort(hop.InPort),
                    Treatment.Forward(port)
                ),
                Owner.Foreign
            );
        }

        return result;
    }
}
