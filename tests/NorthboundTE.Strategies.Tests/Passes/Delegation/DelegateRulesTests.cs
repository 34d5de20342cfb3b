using NorthboundTE.Core;
using NorthboundTE.Core.Rules;
using NorthboundTE.Core.Settings;
using NorthboundTE.Core.Traffic;
using NorthboundTE.Core.Verification;
using NorthboundTE.Strategies.Problems;
using NorthboundTE.Testing;
using static NorthboundTE.Strategies.Tests.Passes.Delegation.Hubs;
using static NorthboundTE.Strategies.Tests.TestPlans;

namespace NorthboundTE.Strategies.Tests.Passes.Delegation;

[Parallelizable(ParallelScope.All)]
public class DelegateRulesTests
{
    [Test]
    public void Every_flow_keeps_a_counter_for_each_hop(
        [Values] SolverChoice solver,
        [Values(NewFlows.Report, NewFlows.Forward)] NewFlows mode
    )
    {
        var star = Star(hubSize: 70);

        var plan = ProvenWithMarkers(star, star.Crossing(96), Delegating with { Solver = solver, NewFlows = mode });

        var dataplane = new Dataplane(plan.Desired);
        Assert.That(plan.Demands.Flows.Select(CountersOf), Is.All.EqualTo(3));
        Assert.That(plan.Notes, Has.Some.StartsWith("s1 delegates"));

        int CountersOf(Flow flow) => dataplane.Walk(flow).Hops.Count(hop => flow.IsCountedBy(hop.Entry.Rule.Match));
    }

    [Test]
    public void A_delegation_starts_from_a_full_table_and_ends_without_a_trace(
        [Values(0, 1, 3, 8)] int spare,
        [Values(NewFlows.Report, NewFlows.Forward)] NewFlows mode,
        [Values] bool endsByFlag
    )
    {
        var star = Star(hubSize: 60 + spare + (mode == NewFlows.Forward ? 8 : 0));
        var settings = Delegating with { NewFlows = mode };
        var light = star.Crossing(60);
        var heavy = star.Crossing(90);
        var full = Planner.Plan(star, light, settings).Desired;

        var delegated = ProvenWithMarkers(full, heavy, settings);
        var ended = ProvenWithMarkers(delegated.Desired, light, settings with { Delegate = !endsByFlag }, heavy);

        Assert.That(full.Tables[Hub], Has.Count.EqualTo(star.Network.Switches[Hub].TableSize - spare));
        Assert.That(delegated.Departures(), Is.Not.Empty);
        Assert.That(ended.Desired.OurRules().SameAs(full.OurRules()));
    }

    [Test]
    public void A_delegation_that_starts_with_room_to_spare_takes_no_flow_off_its_rules()
    {
        var star = Star(hubSize: 75);

        var plan = ProvenWithMarkers(Planner.Plan(star, star.Crossing(60), Delegating).Desired, star.Crossing(120));

        Assert.That(plan.Changes().Select(change => (change.SwitchId, change.Rule.Key)), Is.Unique);
    }

    [Test]
    public void A_delegation_moves_when_its_neighbour_runs_out_of_room(
        [Values] SolverChoice solver,
        [Values(NewFlows.Report, NewFlows.Forward)] NewFlows mode
    )
    {
        var star = Star(hubSize: 90);
        var settings = Delegating with { Solver = solver, NewFlows = mode };
        var first = ProvenWithMarkers(star, star.Crossing(96), settings);
        var remote = first.Remotes().First();
        var shrunk = first.Desired.WithTableSize(remote, mode == NewFlows.Report ? 48 : 56);

        var moved = ProvenWithMarkers(shrunk, first.Demands, settings);

        Assert.That(moved.Remotes(), Is.Not.Empty.And.No.Member(remote));
    }

    [Test]
    public void A_delegation_stays_put_while_rates_wander([Values] SolverChoice solver)
    {
        var star = Star(hubSize: 70);
        var settings = Delegating with { Solver = solver };
        var random = new Random(1);
        var first = Planner.Plan(star, star.Crossing(96), settings);

        var later = new Demands([
            .. first.Demands.Flows.Select(flow => flow with { Rate = flow.Rate * 2 * random.NextDouble() }),
        ]);

        Assert.That(Planner.Plan(first.Desired, later, settings).ChangeCount, Is.Zero);
    }

    [Test]
    public void A_changed_marker_range_is_taken_up_without_loss()
    {
        var star = Star(hubSize: 70);
        var first = Planner.Plan(star, star.Crossing(96), Delegating);
        var range = Delegating.Delegation with { FirstVlan = 100, LastVlan = 120 };

        var plan = ProvenWithMarkers(first.Desired, first.Demands, Delegating with { Delegation = range });

        var actions = plan.Desired.OurRules().All.SelectMany(held => held.Rule.Treatment.Actions);
        Assert.That(actions.OfType<SetVlan>().Select(mark => mark.Id), Is.Not.Empty.And.All.InRange(100, 120));
    }

    [Test]
    public void Too_few_markers_are_refused_by_name()
    {
        var star = Star(hubSize: 70);
        var range = Delegating.Delegation with { FirstVlan = 100, LastVlan = 100 };
        var settings = Delegating with { Delegation = range };

        Assert.That(
            () => Planner.Plan(star, star.Crossing(96), settings),
            IsRefused("more than 1 free VLAN ids on s1")
        );
    }

    [Test]
    public void Full_neighbours_are_refused_with_the_switch_and_its_shortfall([Values] SolverChoice solver)
    {
        var star = Star(hubSize: 70, leafSize: 49);

        Assert.That(
            () => Planner.Plan(star, star.Crossing(96), Delegating with { Solver = solver }),
            IsRefused("s1 needs 96 rules of ours but has room for 70").And.Message.Contains("26 short")
        );
    }

    [Test]
    public void A_port_too_large_for_any_neighbour_is_split()
    {
        var star = Star(hubSize: 175, leafSize: 130);

        Assert.That(ProvenWithMarkers(star, star.Crossing(192)).Remotes().Count(), Is.GreaterThan(1));
        Assert.That(
            () => Planner.Plan(star, star.Crossing(192), Delegating with { Solver = SolverChoice.Paper }),
            IsRefused("--solver default")
        );
    }

    [Test]
    public void A_full_neighbour_delegates_in_turn()
    {
        var network = TestNetworks.Wired([(0, 1), (1, 2)], [0, 0, 0, 1, 1]);
        HostPair[] pairs = [new(0, 1), new(1, 2), new(2, 0), new(3, 4), new(3, 4), new(4, 3)];
        var demands = network.InTurn(pairs, count: 120, rate: 1e5, firstPort: 1024);

        var plan = ProvenWithMarkers(Snapshot.Of(network).WithTableSizes([50, 60, 500]), demands);

        Assert.That(plan.Remotes(), Is.EquivalentTo(new[] { 1, 2 }));
    }

    [Test]
    public void Detour_traffic_counts_as_load_and_keeps_within_capacity([Values] SolverChoice solver)
    {
        var star = Star(hubSize: 85);
        var background = star.Network.Links.Select(link => link.From.Switch == 3 || link.To.Switch == 3 ? 0 : 750e6);
        var demands = star.Crossing(96, rate: 10e6) with { Background = [.. background] };

        var plan = ProvenWithMarkers(star, demands, Delegating with { Solver = solver });

        var departures = plan.Departures();
        var expected = 0.24 + (0.01 * departures.Length);
        Assert.That(plan.Remotes(), Is.EqualTo(new[] { 3 }));
        Assert.That(plan.After.Utilizations[departures[0].Link], Is.EqualTo(expected).Within(Rounding));
    }

    [Test]
    public void The_forecast_steers_the_choice_away_from_a_port_that_will_be_busy(
        [Values] SolverChoice solver,
        [Range(1, 2)] int quietLeaf
    )
    {
        var star = Star(hubSize: 85);
        var large = star.Crossing(8, rate: 100e6, firstPort: 5000).Flows;
        var small = star.Crossing(48, rate: 10e6, firstPort: 6000).Flows;
        var coming = large.Concat(small).Where(IsOfBusyLeaf).Select(StartingLater);
        var now = star.Crossing(96).Flows.Select(EndingIfReplaced);

        var plan = ProvenWithMarkers(star, new Demands([.. now, .. coming]), Delegating with { Solver = solver });

        Assert.That(plan.Departures().Select(hop => hop.InPort), Is.Not.Empty.And.All.EqualTo(quietLeaf));

        bool IsOfBusyLeaf(Flow flow) => star.Network.SwitchOf(flow.Source) != quietLeaf;

        static Flow StartingLater(Flow flow) => flow with { Terms = new FlowTerms(Start: 10) };

        Flow EndingIfReplaced(Flow flow, int serial) =>
            serial >= 48 && IsOfBusyLeaf(flow) ? flow with { Terms = new FlowTerms(End: 10) } : flow;
    }

    [Test]
    public void Hifi_counts_more_flows_with_the_entries_of_a_switch_off_their_path(
        [Values(NewFlows.Report, NewFlows.Forward)] NewFlows mode
    )
    {
        var spur = Snapshot.Of(TestNetworks.Wired([(0, 1), (0, 2)], [0, 0, 0, 1, 1, 1])).WithTableSizes([50, 50, 500]);
        var demands = spur.Crossing(120);
        var settings = Delegating with { Strategy = "hifi", NewFlows = mode };
        var alone = Planner.Plan(spur, demands, settings with { Delegate = false });

        var plan = ProvenWithMarkers(alone.Desired, demands, settings);

        Assert.That(alone.After.ControlledFlows, Is.LessThanOrEqualTo(100));
        Assert.That(plan.After.ControlledFlows, Is.GreaterThan(100));
    }
}
