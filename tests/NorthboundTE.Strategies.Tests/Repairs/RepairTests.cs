using NorthboundTE.Core;
using NorthboundTE.Core.Networks;
using NorthboundTE.Core.Plans;
using NorthboundTE.Core.Rules;
using NorthboundTE.Core.Settings;
using NorthboundTE.Core.Traffic;
using NorthboundTE.Core.Verification;
using NorthboundTE.Testing;
using static NorthboundTE.Strategies.Tests.TestPlans;

namespace NorthboundTE.Strategies.Tests.Repairs;

/// <summary>On a ring of six switches, s1 to s6, each with its host.</summary>
public class RepairTests
{
    private static readonly Network Ring = TestNetworks.Ring(6);
    private static readonly Demands AllPairs = new([.. Ring.JoinedPairs().Select(pair => pair with { Rate = 1e6 })]);
    private static readonly TrafficSelector FromH1 = new(From: "h1");

    private static IEnumerable<TestCaseData> SettingsThatNameH1()
    {
        var waypoint = new Waypoint(FromH1, "s3");
        var voice = new TrafficClass("voice", FromH1, MaxDelay: 1, MaxLoss: null);
        yield return new TestCaseData(Forward with { Control = [FromH1] }).SetArgDisplayNames("control");
        yield return new TestCaseData(Forward with { Waypoints = [waypoint] }).SetArgDisplayNames("waypoints");
        yield return new TestCaseData(Forward with { Classes = [voice] }).SetArgDisplayNames("classes");
    }

    [TestCaseSource(nameof(SettingsThatNameH1))]
    public void A_host_that_has_gone_is_a_warning_and_the_rest_is_planned_in_full(PlanSettings settings)
    {
        var failed = Installed(settings).WithoutHost(0).WithoutCable(3, 4);

        var plan = Planner.Plan(failed, AllPairs.On(failed.Network), settings);

        Assert.That(plan.RepairOnly, Is.False);
        Assert.That(plan.Warnings, Has.One.Contains("'h1'"));
        Assert.That(Lost(plan.Desired), Is.Empty);
    }

    [TestCaseSource(nameof(SettingsThatNameH1))]
    public void Before_the_first_rule_an_unknown_host_is_an_error(PlanSettings settings)
    {
        var network = Snapshot.Of(Ring).WithoutHost(0);

        Assert.That(() => Planner.Plan(network, Demands.None, settings), Throws.TypeOf<InputException>());
    }

    [Test]
    public void A_host_that_comes_back_passes_its_waypoint_before_the_next_plan()
    {
        var settings = Forward with { Waypoints = [new Waypoint(FromH1, "s4")] };
        var failed = Installed(settings).WithoutHost(0);

        var back = Planner.Plan(failed, AllPairs.On(failed.Network), settings).Desired.RestoredTo(Ring);

        Assert.That(new Dataplane(back).Walk(Ring.Flow(0, 1)).Passes(3));
    }

    [Test]
    public void Traffic_whose_waypoint_is_offline_is_dropped_until_it_is_back(
        [Values(NewFlows.Report, NewFlows.Forward)] NewFlows mode
    )
    {
        var settings = new PlanSettings
        {
            NewFlows = mode,
            Waypoints = [new Waypoint(new TrafficSelector("h1", "h2"), "s4")],
        };
        var failed = Installed(settings).WithoutSwitch(3);
        var demands = AllPairs.On(failed.Network);

        var plan = Planner.Plan(failed, demands, settings);
        var back = Planner.Plan(plan.Desired.RestoredTo(Ring), AllPairs, settings);

        PlanAssert.Hitless(plan, new Random(1));
        PlanAssert.Hitless(back, new Random(1));
        Assert.That(Lost(plan.Desired), Is.EqualTo(new[] { "h1 -> h2" }));
        Assert.That(plan.Warnings, Has.One.Contains("waypoint s4"));
        Assert.That(Planner.Plan(plan.Desired, demands, settings).ChangeCount, Is.Zero);
        Assert.That(new Dataplane(back.Desired).Walk(Ring.Flow(0, 1)).Passes(3));
        Assert.That(Lost(back.Desired), Is.Empty);
    }

    [Test]
    public void A_misspelt_waypoint_is_an_error_and_drops_nothing()
    {
        var installed = Installed(Forward with { Waypoints = [new Waypoint(FromH1, "s4")] });
        var misspelt = Forward with { Waypoints = [new Waypoint(FromH1, "s44")] };

        Assert.That(() => Planner.Plan(installed, AllPairs, misspelt), Throws.TypeOf<InputException>());
    }

    [Test]
    public void A_cut_on_a_chosen_tunnel_sends_its_traffic_another_way()
    {
        var tunnel = new ChosenTunnel("east", ["s1", "s2", "s3"], [], "tunnels.yaml:1");
        var settings = Forward with
        {
            Strategy = "tunnels",
            Tunnels = new TunnelSettings { Chosen = [tunnel] },
        };

        var plan = Planner.Plan(Installed(settings).WithoutCable(1, 2), AllPairs, settings);

        Assert.That(plan.RepairOnly, Is.False);
        Assert.That(plan.Warnings, Has.One.Contains("tunnel east"));
        Assert.That(Lost(plan.Desired), Is.Empty);
    }

    [Test]
    public void Cuts_in_turn_are_repaired_on_OpenFlow_10_with_no_delete_that_takes_more(
        [Values("hifi", "qos", "edge")] string strategy
    )
    {
        var settings = new PlanSettings { Strategy = strategy, NewFlows = NewFlows.Report };
        var old = Snapshot.Of(Ring).WithSwitches((@switch, _) => @switch with { IsOpenFlow10 = true });
        var state = Planner.Plan(old with { Reactive = true }, AllPairs, settings).Desired;

        for (var cable = 0; cable < 5; cable++)
        {
            var repair = Planner.Plan(state.WithoutCable(cable, cable + 1), AllPairs, settings);
            var back = Planner.Plan(repair.Desired.RestoredTo(old.Network), AllPairs, settings);
            state = back.Desired;

            PlanAssert.Hitless(repair, new Random(1));
            PlanAssert.Hitless(back, new Random(1));
            Assert.That(repair.After is { UnroutedFlows: 0, ControlledFlows: 30 } && !repair.RepairOnly);
            Assert.That(Planner.Plan(state, AllPairs, settings).ChangeCount, Is.Zero);
        }
    }

    [Test]
    public void A_refusal_stands_while_nothing_is_lost()
    {
        var tiny = Installed(Forward).WithSwitches((@switch, _) => @switch with { KnownTableSize = 2 });

        Assert.That(() => Planner.Plan(tiny, AllPairs, Forward), Throws.TypeOf<RefusalException>());
    }

    [Test]
    public void Tables_too_small_for_any_plan_are_mended_in_place()
    {
        var tiny = Installed(Forward).WithSwitches((@switch, _) => @switch with { KnownTableSize = 2 });

        var plan = Planner.Plan(tiny.WithoutCable(0, 1), AllPairs, Forward);

        Assert.That(plan.RepairOnly);
        Assert.That(plan.Warnings, Has.One.Contains("too few"));
        Assert.That(plan.Changes().Select(change => change.Kind), Is.All.EqualTo(ChangeKind.Modify));
        Assert.That(Lost(plan.Desired), Is.Empty);
    }

    [Test]
    public void A_switch_whose_rules_cannot_be_seen_is_refused_by_name_and_not_vouched_for()
    {
        var stale = Installed(Forward) with { UnseenTables = new Dictionary<int, string> { [3] = "they stand still" } };

        Assert.That(() => Planner.Plan(stale, AllPairs, Forward), IsRefused("s4"));
        Assert.That(Verifier.Check(stale, AllPairs, Forward).Faults, Has.One.Contains("s4"));
    }

    [Test]
    public void A_repair_writes_nothing_to_a_switch_whose_rules_cannot_be_seen()
    {
        var mesh = TestNetworks.Wired([(0, 1), (1, 2), (2, 0), (2, 3)]);
        var installed = Planner.Plan(Snapshot.Of(mesh), Demands.None, Forward).Desired;
        var stale = installed with { UnseenTables = new Dictionary<int, string> { [3] = "they stand still" } };

        var plan = Planner.Plan(stale.WithoutCable(0, 2), Demands.None, Forward);

        Assert.That(plan.Changes().Select(change => change.SwitchId), Has.None.EqualTo(mesh.Switches[3].Id));
        Assert.That(Lost(plan.Desired), Is.Empty);
    }

    [Test]
    public void A_repair_takes_filtered_traffic_past_its_filter_still()
    {
        var telnet = TestMatches.TcpFrom(23);
        var filtered = Installed(Forward).WithEntry(1, new Rule(1000, telnet, Treatment.Drop), Owner.Foreign);

        var plan = Planner.Plan(filtered.WithoutCable(1, 2), AllPairs, Forward);

        PlanAssert.Hitless(plan, new Random(1), [Ring.Flow(0, 2, port: 23)]);
        Assert.That(new Dataplane(plan.Desired).Walk(Ring.Flow(0, 2, port: 23)).Outcome, Is.EqualTo(Fate.Filtered));
        Assert.That(Lost(plan.Desired), Is.Empty);
    }

    [Test]
    public void Repairs_beside_filters_and_read_only_switches_harm_nothing() =>
        Seeds.Each(60, AssertRepairHarmsNothing);

    private static void AssertRepairHarmsNothing(Random random)
    {
        var network = TestNetworks.Random(random, random.Next(5, 9), random.Next(4, 8));
        var demands = network.RandomDemands(random, 25);
        var settings = Forward with { Strategy = Planner.StrategyNames[random.Next(Planner.StrategyNames.Count)] };
        var readOnly = random.Next(network.Switches.Count);
        var filter = new Rule(1000, TestMatches.TcpFrom(demands.Flows[0].Key.Value.SrcPort), Treatment.Drop);
        var installed = Planner.Plan(Snapshot.Of(network), demands, settings).Desired;
        var failed = installed
            .WithEntry(random.Next(network.Switches.Count), filter, Owner.Foreign)
            .WithSwitches((@switch, index) => @switch with { Writable = index != readOnly })
            .WithoutCable(random.Next(network.Links.Count));

        if (Planner.Repair(failed, demands, settings, "a test") is not { } plan)
        {
            return;
        }

        PlanAssert.Hitless(plan, random);
        var before = new Dataplane(failed);
        var after = new Dataplane(plan.Desired);
        var healthy = demands.Flows.Concat(failed.Network.JoinedPairs()).Where(flow => !before.Walk(flow).IsBroken);
        Assert.That(healthy.Where(flow => after.Walk(flow).Outcome != before.Walk(flow).Outcome), Is.Empty);
        Assert.That(plan.Desired.Tables[readOnly], Is.EquivalentTo(failed.Tables[readOnly]));
    }

    private static Snapshot Installed(PlanSettings settings)
    {
        var empty = Snapshot.Of(Ring) with { Reactive = settings.NewFlows == NewFlows.Report };
        return Planner.Plan(empty, AllPairs, settings).Desired;
    }

    private static string[] Lost(Snapshot state)
    {
        var dataplane = new Dataplane(state);
        var lost = state.Network.JoinedPairs().Where(pair => dataplane.Walk(pair).Fate != Fate.Delivered);
        return [.. lost.Select(pair => pair.Describe(state.Network))];
    }
}
