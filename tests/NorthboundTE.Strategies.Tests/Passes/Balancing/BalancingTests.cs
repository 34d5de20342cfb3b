using NorthboundTE.Core;
using NorthboundTE.Core.Scenarios;
using NorthboundTE.Core.Settings;
using NorthboundTE.Core.Traffic;
using NorthboundTE.Testing;
using static NorthboundTE.Strategies.Tests.TestPlans;

namespace NorthboundTE.Strategies.Tests.Passes.Balancing;

[Parallelizable(ParallelScope.All)]
public class BalancingTests
{
    private static readonly PlanSettings Hybrid = new() { Strategy = "hybrid", NewFlows = NewFlows.Forward };

    [Test]
    public void The_bound_and_the_result_bracket_the_optimum_by_brute_force([Range(1, 15)] int seed)
    {
        var random = new Random(seed);
        var network = TestNetworks.Random(random, 5, 4);
        var demands = network.RandomDemands(random, 5);

        var plan = Planner.Plan(Snapshot.Of(network), demands, Hybrid);

        var optimum = BruteForce.LeastPeakUtilization(network, demands.Flows, network.AllPaths);
        Assert.That(plan.LoadBound, Is.AtMost(optimum + Rounding));
        Assert.That(plan.After.MaxUtilization, Is.EqualTo(optimum).Within(5).Percent);
    }

    [Test]
    public void The_default_solver_is_no_worse_than_the_papers(
        [Values("hifi", "hybrid")] string strategy,
        [Range(1, 5)] int seed
    )
    {
        var network = Fabrics.Random(12, seed, tableSize: 60);
        var demands = Workloads.Connections(network, 200, seed, meanRate: 50e6);
        var settings = Hybrid with { Strategy = strategy };

        var ours = Planner.Plan(Snapshot.Of(network), demands, settings);
        var published = Planner.Plan(Snapshot.Of(network), demands, settings with { Solver = SolverChoice.Paper });

        Assert.That(ours.After.MaxUtilization, Is.AtMost(published.After.MaxUtilization + Rounding));
    }

    [Test]
    public void Trees_chosen_for_load_cost_no_flow_rule()
    {
        var network = TestNetworks.Wired([(0, 1), (0, 2), (2, 1)], hostsOn: [0, 1, 1]);
        var demands = new Demands([network.Flow(0, 1, 400e6), network.Flow(0, 2, 400e6)]);

        var plan = Planner.Plan(Snapshot.Of(network), demands, Hybrid);

        Assert.That(plan.After is { MaxUtilization: 0.4, ControlledFlows: 0 });
    }

    [TestCase(5e6, false)]
    [TestCase(50e6, true)]
    public void Installed_routes_move_only_for_the_minimum_gain(double rate, bool moves)
    {
        var network = TestNetworks.Ring(4);
        var demands = new Demands([network.Flow(0, 2, rate, port: 1), network.Flow(0, 2, rate, port: 2)]);
        var shortest = Planner.Plan(Snapshot.Of(network), demands, Hybrid with { Strategy = "shortest" }).Desired;

        Assert.That(Planner.Plan(shortest, demands, Hybrid).ChangeCount, Is.EqualTo(moves ? 1 : 0));
    }

    [Test]
    public void A_large_case_with_few_entries_to_spare_has_an_empty_second_plan()
    {
        var network = Fabrics.Random(30, seed: 1, capacity: 1e9, tableSize: 36);
        var demands = Workloads.Connections(network, 5500, seed: 1);
        var settings = Hybrid with { NewFlows = NewFlows.Report };

        var first = Planner.Plan(Snapshot.Of(network), demands, settings);

        Assert.That(Planner.Plan(first.Desired, demands, settings).ChangeCount, Is.Zero);
    }

    [Test]
    public void Background_load_is_routed_around()
    {
        var network = TestNetworks.Ring(4);
        var background = network.Links.Select(link => link is { From.Switch: 0, To.Switch: 1 } ? 900e6 : 0).ToArray();
        var demands = new Demands([network.Flow(0, 1, 200e6)]) { Background = background };

        var plan = Planner.Plan(Snapshot.Of(network), demands, Hybrid);

        Assert.That(plan.After.MaxUtilization, Is.EqualTo(0.9));
    }

    [Test]
    public void With_no_time_at_all_the_plan_is_still_proven(
        [ValueSource(typeof(Planner), nameof(Planner.StrategyNames))] string strategy,
        [Values] SolverChoice solver
    )
    {
        var network = Fabrics.FatTree(4);
        var demands = Workloads.Connections(network, 60, seed: 1);
        var settings = Report with { Strategy = strategy, Solver = solver };

        var plan = Planner.Plan(Snapshot.Of(network), demands, settings, hurry: new CancellationToken(canceled: true));

        Assert.That(plan.After.UnroutedFlows, Is.Zero);
    }

    [Test]
    public void A_plan_that_is_worked_out_on_several_threads_is_the_same_each_time()
    {
        var network = Fabrics.FatTree(4);
        var demands = Workloads.Connections(network, 6000, seed: 1);
        var settings = new PlanSettings { NewFlows = NewFlows.Report };

        var parallel = Planner.Plan(Snapshot.Of(network), demands, settings);
        var other = Planner.Plan(Snapshot.Of(network), demands, settings);

        Assert.That(other.Changes().SequenceEqual(parallel.Changes()));
        Assert.That(other.After.Utilizations, Is.EqualTo(parallel.After.Utilizations));
    }
}
