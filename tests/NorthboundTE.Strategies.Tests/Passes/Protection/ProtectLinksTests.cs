using NorthboundTE.Core;
using NorthboundTE.Core.Groups;
using NorthboundTE.Core.Networks;
using NorthboundTE.Core.Rules;
using NorthboundTE.Core.Settings;
using NorthboundTE.Core.Traffic;
using NorthboundTE.Core.Verification;
using NorthboundTE.Testing;
using static NorthboundTE.Strategies.Tests.TestPlans;

namespace NorthboundTE.Strategies.Tests.Passes.Protection;

public class ProtectLinksTests
{
    private static readonly PlanSettings Links = Forward with { Protect = Core.Settings.Protection.Links };
    private static readonly Network Triangle = TestNetworks.Ring(3);
    private static readonly Network Ring = TestNetworks.Ring(6);

    [Test]
    public void Offline_the_default_gives_no_backups()
    {
        var plan = Planner.Plan(Snapshot.Of(Ring), Demands.None, Forward);

        Assert.That(plan.Desired.Groups, Is.Empty);
        Assert.That(plan.CutsAfter, Is.Null);
    }

    [Test]
    public void A_parallel_cable_is_a_backup_that_costs_no_rule()
    {
        var pair = Snapshot.Of(TestNetworks.Wired([(0, 1), (0, 1)]));

        var plan = Proven(pair, Demands.None, Links with { Strategy = "shortest" });

        CutAssert.SurvivesEveryCut(plan);
        Assert.That(plan.Desired.OurRules().Count, Is.EqualTo(4));
    }

    [Test]
    public void A_bridge_is_no_reason_to_refuse()
    {
        var triangleWithSpur = TestNetworks.Wired([(0, 1), (1, 2), (2, 0), (2, 3)]);

        var plan = Proven(Snapshot.Of(triangleWithSpur), Demands.None, Links);

        CutAssert.SurvivesEveryCut(plan);
        Assert.That((plan.CutsAfter.Survived, plan.CutsAfter.Cables), Is.EqualTo((3, 3)));
    }

    [Test]
    public void Of_equal_backups_the_less_loaded_is_taken()
    {
        // From s1 to s2 directly, or by way of s3 or s4. Traffic from s3 already fills most of its way.
        var network = TestNetworks.Wired([(0, 1), (0, 2), (2, 1), (0, 3), (3, 1)]);
        var flow = network.Flow(0, 1, rate: 300e6);
        var demands = new Demands([flow, network.Flow(2, 1, rate: 600e6)]);

        var plan = Proven(Snapshot.Of(network), demands, Links with { Strategy = "shortest" });

        Assert.That(new Dataplane(plan.Desired.WithCut(0)).SwitchesPassed(flow), Is.EqualTo(new[] { 0, 3, 1 }));
    }

    [Test]
    public void A_switch_without_groups_is_refused_by_name_or_left_exposed()
    {
        var snapshot = WithGroupTables(Snapshot.Of(Triangle), index => index == 1 ? 0 : 64) with { Live = true };

        var plan = Proven(snapshot, Demands.None, Forward);

        Assert.That(() => Planner.Plan(snapshot, Demands.None, Links), IsRefused("s2 takes no groups"));
        Assert.That(plan.Warnings, Has.One.Contains("2 of 3 cables").And.Contains("s2 takes no groups"));
        Assert.That(plan.Desired.GroupsOn(1), Is.Empty);
    }

    [Test]
    public void Small_group_tables_are_never_exceeded()
    {
        var snapshot = WithGroupTables(Snapshot.Of(Ring), _ => 1) with { Live = true };

        var plan = Proven(snapshot, Demands.None, Forward);

        Assert.That(plan.Desired.Groups.Values.Select(table => table.Count), Is.All.EqualTo(1));
        Assert.That(plan.Warnings, Has.Some.Contains("group table (1) is full"));
    }

    [Test]
    public void Backups_come_before_optional_counters()
    {
        var network = TestNetworks.Ring(6, tableSize: 20);
        var demands = network.RandomDemands(new Random(1), count: 90);
        var bare = Planner.Plan(Snapshot.Of(network), demands, Forward);

        var plan = Proven(Snapshot.Of(network), demands, Links);

        CutAssert.SurvivesEveryCut(plan);
        Assert.That(plan.After.ControlledFlows, Is.InRange(1, bare.After.ControlledFlows - 1));
    }

    [Test]
    public void A_backup_turns_back_only_the_packets_from_its_own_port()
    {
        var plan = Proven(
            Snapshot.Of(Ring),
            Ring.RandomDemands(new Random(1), count: 40),
            Links with
            {
                Strategy = "exact",
            }
        );

        var rules = plan.Desired.OurRules().All.Select(held => held.Rule);
        var turningBack = rules.Where(rule => rule.Treatment.Group?.Backup.Treatment.Outputs is [ReservedPort.InPort]);
        Assert.That(turningBack.Select(rule => rule.Match.InPort), Is.Not.Empty.And.All.Not.Null);
        Assert.That(plan.After.ControlledFlows, Is.EqualTo(40));
    }

    [Test]
    public void A_rule_that_sends_packets_back_to_several_neighbours_gets_no_group()
    {
        var network = TestNetworks.Wired([(0, 1), (1, 2), (2, 3), (3, 4), (4, 0), (0, 2)], hostsOn: [0, 0, 1, 2, 3, 4]);
        var snapshot = Snapshot
            .Of(network)
            .WithSwitches((@switch, index) => @switch with { KnownTableSize = index == 0 ? 32 : 200 });
        var flows =
            from source in Enumerable.Range(0, 2)
            from destination in Enumerable.Range(2, 4)
            from port in Enumerable.Range(5000, 5)
            select network.Flow(source, destination, port: port);

        var plan = Proven(snapshot, new Demands([.. flows]), Links with { Strategy = "exact", Delegate = true });

        var treatments = plan.Desired.OurRules()[0].Select(rule => rule.Treatment);
        var sendingBack = treatments.Where(treatment => treatment.Outputs is [ReservedPort.InPort]);
        Assert.That(sendingBack.Select(treatment => treatment.Group), Is.Not.Empty.And.All.Null);
        CutAssert.SurvivesEveryCut(plan);
    }

    [Test]
    public void Waypoints_that_select_the_same_traffic_are_protected()
    {
        var complete = TestNetworks.Wired([(0, 1), (1, 2), (2, 3), (3, 0), (0, 2), (1, 3)]);
        var all = new TrafficSelector(From: "h1");
        Waypoint[] waypoints = [new(all, "s2"), new(all with { Protocol = Protocols.Tcp }, "s3")];

        var plan = Proven(
            Snapshot.Of(complete),
            complete.RandomDemands(new Random(1), 20),
            Links with
            {
                Waypoints = waypoints,
            }
        );

        CutAssert.SurvivesEveryCut(plan);
    }

    [Test]
    public void Labels_keep_clear_of_hosts_vlans()
    {
        var firstLabel = Links.Protection.FirstVlan;
        var network = new Network(
            Ring.Switches,
            Ring.Links,
            [.. Ring.Hosts.Select(host => host with { Vlan = firstLabel })]
        );

        var plan = Proven(Snapshot.Of(network), Demands.None, Links);

        CutAssert.SurvivesEveryCut(plan);
        CutAssert.NeverLoops(plan, new Random(1));
    }

    [Test]
    public void Another_apps_group_keeps_its_id()
    {
        var foreign = new GroupEntry(FailoverGroup.FirstId, Owner.Foreign);
        var groups = new Dictionary<string, IReadOnlyList<GroupEntry>> { [Triangle.Switches[0].Id] = [foreign] };

        var plan = Proven(Snapshot.Of(Triangle) with { Groups = groups }, Demands.None, Links);

        Assert.That(plan.Desired.GroupsOn(0).Where(entry => entry.Id == foreign.Id), Is.EqualTo(new[] { foreign }));
    }

    [Test]
    public void Lost_traffic_is_repaired_before_any_group_is_awaited()
    {
        var network = TestNetworks.Wired([(0, 1), (1, 2), (2, 3), (3, 0), (0, 2), (1, 3)]);
        var broken = Planner.Plan(Snapshot.Of(network), Demands.None, Forward).Desired.WithCut(0);

        var plan = Proven(broken, Demands.None, Links);

        var beforeGroups = plan.Stages.TakeWhile(stage => stage.GroupChanges.Count == 0);
        var repaired = new Dataplane(beforeGroups.Aggregate(broken, (state, stage) => state.After(stage.Changes)));
        var fates = network.JoinedPairs().Select(flow => repaired.Walk(flow).Fate);
        Assert.That(fates, Is.All.EqualTo(Fate.Delivered));
    }

    [Test]
    public void Unprotected_rules_survive_no_cut_of_a_ring()
    {
        var bare = Planner.Plan(Snapshot.Of(Ring), Demands.None, Forward).Desired;

        var plan = Planner.Plan(bare, Demands.None, Links);

        Assert.That((plan.CutsBefore.Survived, plan.CutsAfter.Survived), Is.EqualTo((0, 6)));
    }

    private static Snapshot WithGroupTables(Snapshot snapshot, Func<int, int> size) =>
        snapshot.WithSwitches((@switch, index) => @switch with { KnownGroupTableSize = size(index) });
}
