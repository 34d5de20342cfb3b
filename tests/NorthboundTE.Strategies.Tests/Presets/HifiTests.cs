using NorthboundTE.Core;
using NorthboundTE.Core.Plans;
using NorthboundTE.Core.Scenarios;
using NorthboundTE.Core.Settings;
using NorthboundTE.Core.Traffic;
using NorthboundTE.Core.Verification;
using NorthboundTE.Testing;
using static NorthboundTE.Strategies.Tests.TestPlans;

namespace NorthboundTE.Strategies.Tests.Presets;

[Parallelizable(ParallelScope.All)]
public class HifiTests
{
    [Test]
    public void The_papers_example_with_a_rule_on_every_hop_takes_14_entries()
    {
        var after = PapersExample("exact").After;

        Assert.That(after is { MaxRules: 4, TotalRules: 14, ControlledFlows: 4, MaxUtilization: 0.2 });
    }

    [Test]
    public void The_papers_example_with_default_paths_takes_at_most_8_entries_but_does_not_control_every_flow()
    {
        var after = PapersExample("hybrid").After;

        Assert.That(after is { MaxRules: <= 3, TotalRules: <= 8, ControlledFlows: < 4, MaxUtilization: 0.2 });
    }

    [Test]
    public void The_papers_example_with_HiFi_controls_all_four_flows_in_9_entries([Values] SolverChoice solver)
    {
        var after = PapersExample("hifi", solver).After;

        Assert.That(after is { MaxRules: <= 3, TotalRules: <= 9, ControlledFlows: 4, MaxUtilization: 0.2 });
    }

    [Test]
    public void New_flows_of_known_pairs_are_reported([Values] SolverChoice solver)
    {
        var network = TestNetworks.Random(new Random(3), 8, 6);
        var demands = network.RandomDemands(new Random(3), 40);

        var plan = Planner.Plan(Snapshot.Of(network), demands, Report with { Solver = solver });

        var newFlows = demands.Flows.Select(flow => network.Flow(flow.Source, flow.Destination));
        Assert.That(plan.FatesOf(newFlows), Is.All.EqualTo(Fate.Unrouted));
    }

    [Test]
    public void A_flow_within_a_rack_does_not_force_the_others_into_its_table()
    {
        var network = TestNetworks.Wired([(0, 1), (1, 2)], hostsOn: [0, 2, 2]);
        var demands = new Demands([
            .. Enumerable.Range(0, 30).Select(port => network.Flow(0, 1, port: port)),
            network.Flow(2, 1, port: 1),
        ]);

        var plan = Planner.Plan(Snapshot.Of(network), demands, Report);

        Assert.That((plan.After.ControlledFlows, plan.After.RuleCounts[2]), Is.EqualTo((31, 2)));
    }

    [Test]
    public void Small_tables_are_spared_in_favour_of_large_ones()
    {
        int[] sizes = [10, 500, 10];
        var line = Snapshot.Of(TestNetworks.Wired([(0, 1), (1, 2)], hostsOn: [0, 2])).WithTableSizes(sizes);

        var plan = Planner.Plan(line, line.Network.RandomDemands(new Random(1), 200), Report);

        Assert.That(plan.After.RuleCounts, Is.EqualTo(new[] { 2, 200, 2 }));
    }

    [Test]
    public void When_not_all_flows_fit_every_entry_is_used_and_more_are_counted_than_by_the_paper(
        [Values(NewFlows.Report, NewFlows.Forward)] NewFlows mode
    )
    {
        var network = Fabrics.FatTree(4, tableSize: 60);
        var demands = Workloads.Connections(network, 2000, seed: 1);

        var ours = Plan(SolverChoice.Default);
        var papers = Plan(SolverChoice.Paper);

        Assert.That(ours.RuleCounts, Is.All.EqualTo(60));
        Assert.That(ours.ControlledFlows, Is.GreaterThanOrEqualTo(papers.ControlledFlows).And.GreaterThan(900));

        Figures Plan(SolverChoice solver) =>
            Planner.Plan(Snapshot.Of(network), demands, new PlanSettings { NewFlows = mode, Solver = solver }).After;
    }

    [Test]
    public void The_fullest_table_is_no_fuller_than_the_papers([Range(1, 4)] int seed)
    {
        var network = Fabrics.FatTree(4);
        var demands = Workloads.Connections(network, 600, seed);
        demands = demands with { Flows = [.. demands.Flows.Select(flow => flow with { Rate = 0 })] };

        Assert.That(MaxRules(SolverChoice.Default), Is.LessThanOrEqualTo(MaxRules(SolverChoice.Paper)));

        int MaxRules(SolverChoice solver) =>
            Planner.Plan(Snapshot.Of(network), demands, Report with { Solver = solver }).After.MaxRules;
    }

    [Test]
    public void Only_the_flows_that_must_be_controlled_get_rules_and_too_many_are_refused(
        [Values(NewFlows.Report, NewFlows.Forward)] NewFlows mode
    )
    {
        var network = TestNetworks.Wired([(0, 1), (1, 2)], tableSize: 12);
        var settings = new PlanSettings { NewFlows = mode, Control = [new TrafficSelector(To: "h3")] };
        Demands Traffic(int toH3) =>
            new([.. Enumerable.Range(0, 100).Select(port => network.Flow(0, port < toH3 ? 2 : 1, port: port))]);

        Assert.That(Planner.Plan(Snapshot.Of(network), Traffic(8), settings).After.ControlledFlows, Is.EqualTo(8));
        Assert.That(() => Planner.Plan(Snapshot.Of(network), Traffic(50), settings), IsRefused("must be controlled"));
    }

    [Test]
    public void A_few_new_flows_change_a_few_rules([Values(NewFlows.Report, NewFlows.Forward)] NewFlows mode)
    {
        var network = Fabrics.FatTree(4);
        var settings = new PlanSettings { NewFlows = mode };
        var demands = Workloads.Connections(network, 1010, seed: 1);
        var earlier = new Demands([.. demands.Flows.Take(1000)]);
        var installed = Planner.Plan(Snapshot.Of(network), earlier, settings).Desired;

        var plan = Planner.Plan(installed, demands, settings);

        Assert.That((plan.After.ControlledFlows, plan.ChangeCount), Is.EqualTo((1010, 10)));
    }

    [Test]
    public void A_failed_link_moves_only_the_rules_of_the_traffic_near_it([Range(0, 56, 8)] int link)
    {
        var network = Fabrics.FatTree(4, tableSize: 400);
        var demands = Workloads.Connections(network, 2000, seed: 1);
        var cut = Planner.Plan(Snapshot.Of(network), demands, Report).Desired.WithoutCable(link);

        var plan = Planner.Plan(cut, demands, Report);

        Assert.That(plan.After.ControlledFlows, Is.EqualTo(2000));
        Assert.That(plan.ChangeCount, Is.LessThan(cut.OurRules().Count / 2));
    }

    [Test]
    public void A_rule_per_hop_is_compacted_although_it_works()
    {
        var network = Fabrics.FatTree(4);
        var demands = Workloads.Connections(network, 500, seed: 1);
        var perHop = Planner.Plan(Snapshot.Of(network), demands, Report with { Strategy = "exact" });

        var plan = Planner.Plan(perHop.Desired, demands, Report);

        Assert.That(plan.After.TotalRules, Is.LessThan(perHop.After.TotalRules / 2));
    }

    /// <summary>Figure 1 of the paper: two flows from v3 to v1, and two from v3 to v4.</summary>
    private static Plan PapersExample(string strategy, SolverChoice solver = SolverChoice.Default)
    {
        var network = TestNetworks.Wired([(2, 1), (1, 0), (0, 3), (2, 5), (5, 4), (4, 3)], hostsOn: [2, 0, 3]);
        int[] destinations = [1, 1, 2, 2];
        var demands = new Demands([.. destinations.Select((host, port) => network.Flow(0, host, 100e6, port))]);
        return Planner.Plan(Snapshot.Of(network), demands, Report with { Strategy = strategy, Solver = solver });
    }
}
