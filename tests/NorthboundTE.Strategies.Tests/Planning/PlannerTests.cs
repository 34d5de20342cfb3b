using NorthboundTE.Core;
using NorthboundTE.Core.Networks;
using NorthboundTE.Core.Rules;
using NorthboundTE.Core.Settings;
using NorthboundTE.Core.Traffic;
using NorthboundTE.Core.Verification;
using NorthboundTE.Testing;
using static NorthboundTE.Strategies.Tests.TestPlans;

namespace NorthboundTE.Strategies.Tests.Planning;

public class PlannerTests
{
    [Test]
    public void With_no_flow_known_every_host_pair_gets_a_counter()
    {
        var plan = Planner.Plan(Snapshot.Of(TestNetworks.Ring(5)), Demands.None, Forward);

        Assert.That(plan.After.ControlledFlows, Is.EqualTo(20));
    }

    [Test]
    public void Reporting_is_refused_on_a_live_controller_with_no_reactive_app()
    {
        var live = Snapshot.Of(TestNetworks.Ring(3)) with { Live = true };

        Assert.That(() => Planner.Plan(live, Demands.None, Report), IsRefused("reactive"));
    }

    [Test]
    public void A_live_controller_keeps_its_reserve()
    {
        var network = TestNetworks.Ring(3, tableSize: 40);
        var live = Snapshot.Of(network) with { Live = true, Reactive = true };

        var plan = Planner.Plan(live, network.RandomDemands(new Random(1), 300), Report);

        Assert.That(plan.After.MaxRules, Is.EqualTo(38));
    }

    [Test]
    public void A_table_too_small_for_the_default_routes_is_named() =>
        Assert.That(
            () => Planner.Plan(Snapshot.Of(TestNetworks.Ring(5, tableSize: 3)), Demands.None, Forward),
            Throws.TypeOf<RefusalException>().With.Message.StartsWith("s1 needs 5 rules of ours but has room for 3")
        );

    [Test]
    public void A_partition_refuses_stated_demands_but_only_warns_of_measured_ones()
    {
        var network = TestNetworks.Wired([(0, 1), (2, 3)]);
        var demands = new Demands([network.Flow(0, 1), network.Flow(0, 3)]);

        Assert.That(() => Planner.Plan(Snapshot.Of(network), demands, Forward), IsRefused("partitioned"));
        var plan = Planner.Plan(Snapshot.Of(network), demands with { Measured = true }, Forward);
        Assert.That(plan.After.ControlledFlows, Is.EqualTo(1));
        Assert.That(plan.Warnings, Has.Some.Contains("partitioned"));
    }

    [Test]
    public void Idle_flows_keep_their_rules_until_the_room_is_needed(
        [Values(NewFlows.Report, NewFlows.Forward)] NewFlows mode
    )
    {
        var network = TestNetworks.Wired([(0, 1)], tableSize: 8);
        var settings = new PlanSettings { NewFlows = mode };
        var idle = Flows(0, 4, Activity.Idle);
        var installed = Planner.Plan(Snapshot.Of(network), new Demands(idle), settings).Desired;

        var roomy = Planner.Plan(installed, new Demands([.. idle, .. Flows(100, 2, Activity.Active)]), settings);
        var tight = Planner.Plan(installed, new Demands([.. idle, .. Flows(100, 12, Activity.Active)]), settings);

        Assert.That(roomy.After.ControlledFlows, Is.EqualTo(6));
        Assert.That(
            Verifier.Measure(tight.Desired, new Demands(Flows(100, 12, Activity.Active))).ControlledFlows,
            Is.EqualTo(12)
        );

        Flow[] Flows(int firstPort, int count, Activity activity)
        {
            var flows = Enumerable.Range(firstPort, count).Select(port => network.Flow(0, 1, port: port));
            return [.. flows.Select(flow => flow with { Activity = activity })];
        }
    }

    [TestCase(Activity.Active, true)]
    [TestCase(Activity.Unknown, false)]
    public void Live_routes_do_not_move_on_guessed_rates(Activity activity, bool moves)
    {
        var network = TestNetworks.Ring(4);
        var flows = Enumerable.Range(0, 2).Select(port => network.Flow(0, 2, 400e6, port) with { Activity = activity });
        var demands = new Demands([.. flows]) { Measured = true };
        var installed = Planner.Plan(Snapshot.Of(network), demands, Forward with { Strategy = "edge" }).Desired;

        var plan = Planner.Plan(installed with { Live = true }, demands, Forward);

        Assert.That(plan.After.Utilizations.SequenceEqual(plan.Before.Utilizations), Is.EqualTo(!moves));
    }

    [Test]
    public void Default_routes_stay_for_the_flows_that_they_hide([Values("hybrid", "shortest")] string strategy)
    {
        var network = TestNetworks.Ring(6);
        var settings = Report with { Strategy = strategy };
        var all = network.RandomDemands(new Random(1), 60) with { Measured = true };
        var installed = Planner.Plan(Snapshot.Of(network), all, settings).Desired;
        var matches = installed.OurRules().All.Select(held => held.Rule.Match).ToHashSet();
        var seen = all.Flows.Where((flow, index) => index < 2 || matches.Contains(flow.Key));

        var plan = Planner.Plan(installed, all with { Flows = [.. seen] }, settings);

        Assert.That(Verifier.Measure(plan.Desired, all).UnroutedFlows, Is.Zero);
    }

    [TestCase(false, true)]
    [TestCase(true, false)]
    public void A_gain_within_the_noise_of_measuring_moves_nothing(bool measured, bool moves)
    {
        var network = TestNetworks.Ring(4);
        var demands = new Demands([network.Flow(0, 2, 880e6, port: 1), network.Flow(0, 2, 20e6, port: 2)])
        {
            Measured = measured,
        };
        var installed = Planner.Plan(Snapshot.Of(network), demands, Forward with { Strategy = "edge" }).Desired;

        Assert.That(Planner.Plan(installed, demands, Forward).ChangeCount > 0, Is.EqualTo(moves));
    }

    [Test]
    public void A_host_under_a_rule_that_ours_would_outrank_is_left_alone()
    {
        var network = TestNetworks.Ring(3);
        var filter = new Rule(8, new HostMatches(network).To(1), Treatment.Drop);
        var snapshot = Snapshot.Of(network).WithEntry(0, filter, Owner.Foreign) with { Reactive = true };

        var plan = Planner.Plan(snapshot, Demands.None, Report);

        Assert.That(new Dataplane(plan.Desired).Walk(network.Flow(0, 1)).Fate, Is.EqualTo(Fate.Filtered));
        Assert.That(plan.After.ControlledFlows, Is.EqualTo(4));
        Assert.That(() => Planner.Plan(snapshot, Demands.None, Forward), IsRefused("outrank"));
    }

    [Test]
    public void Rules_that_the_controller_has_lost_are_stored_again_before_any_moves()
    {
        var network = TestNetworks.Ring(4);
        var demands = new Demands([network.Flow(0, 2, 400e6, port: 1), network.Flow(0, 2, 400e6, port: 2)]);
        var installed = Planner.Plan(Snapshot.Of(network), demands, Forward with { Strategy = "shortest" }).Desired;
        var tables = installed.Tables.Select(table => table.Select(entry => entry with { Unstored = true }).ToArray());

        var plan = Planner.Plan(installed with { Tables = [.. tables] }, demands, Forward);

        PlanAssert.Hitless(plan, new Random(1));
        Assert.That(
            plan.Stages[0].Changes.Where(change => change.Old == change.New),
            Has.Exactly(installed.OurRules().Count).Items
        );
        Assert.That(plan.After.MaxUtilization, Is.EqualTo(0.4));
    }

    [Test]
    public void Qos_finishes_when_delegation_supposes_more_room_than_the_tables_have()
    {
        var network = TestNetworks.Ring(6, tableSize: 30);
        var flows = Enumerable.Range(0, 70).Select(port => network.Flow(0, 1, port: port));
        var settings = Forward with { Strategy = "qos", Delegate = true };

        var plan = Planner.Plan(Snapshot.Of(network), new Demands([.. flows]), settings);

        Assert.That(plan.After.UnroutedFlows, Is.Zero);
    }

    [Test]
    public void No_bound_is_claimed_for_load_that_no_flow_explains()
    {
        var network = TestNetworks.Ring(4);
        var background = network.Links.Select((_, link) => link == 0 ? 1.2e9 : 0).ToArray();
        var demands = new Demands([network.Flow(0, 2, rate: 0)]) { Measured = true, Background = background };

        Assert.That(Planner.Plan(Snapshot.Of(network), demands, Report).LoadBound, Is.Null);
    }

    [Test]
    public void A_waypoint_on_a_spur_is_visited_by_known_and_new_flows()
    {
        var network = TestNetworks.Wired([(0, 1), (1, 2), (1, 3)], hostsOn: [0, 2]);
        var settings = Forward with { Waypoints = [new Waypoint(new TrafficSelector("h1", "h2"), "s4")] };

        var plan = Planner.Plan(Snapshot.Of(network), new Demands([network.Flow(0, 1, port: 1)]), settings);

        Assert.That(plan.After.ControlledFlows, Is.EqualTo(1));
        Assert.That(
            new Dataplane(plan.Desired).SwitchesPassed(network.Flow(0, 1, port: 2)),
            Is.EqualTo(new[] { 0, 1, 3, 1, 2 })
        );
    }

    [Test]
    public void One_address_on_two_VLANs_is_two_hosts()
    {
        var ring = TestNetworks.Ring(4);
        var hosts = ring.Hosts.Select(SharingAnAddress);

        var plan = Planner.Plan(Snapshot.Of(new Network(ring.Switches, ring.Links, [.. hosts])), Demands.None, Forward);

        Assert.That((plan.After.Flows, plan.After.ControlledFlows), Is.EqualTo((4, 4)));

        static Host SharingAnAddress(Host host, int index) =>
            host with
            {
                Vlan = (ushort)(10 + (index % 2)),
                Mac = new MacAddress((ulong)(1 + (index / 2))),
            };
    }
}
