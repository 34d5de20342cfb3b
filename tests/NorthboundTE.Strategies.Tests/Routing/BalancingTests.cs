using NorthboundTE.Core;
using NorthboundTE.Core.Networks;
using NorthboundTE.Core.Scenarios;
using NorthboundTE.Core.Settings;
using NorthboundTE.Core.Traffic;
using NorthboundTE.Strategies.Paths;
using NorthboundTE.Testing;

namespace NorthboundTE.Strategies.Tests.Routing;

[Parallelizable(ParallelScope.All)]
public class BalancingTests
{
    private static readonly PlanSettings Hybrid = new() { Strategy = "hybrid", NewFlows = NewFlows.Forward };

    private static IEnumerable<int[]> AllPaths(Network network, int from, int to, int[] visited) =>
        from == to
            ?
            [
                [],
            ]
            : network
                .LinksFrom(from)
                .ToArray()
                .Where(link => !visited.Contains(network.Links[link].To.Switch))
                .SelectMany(link =>
                    AllPaths(network, network.Links[link].To.Switch, to, [.. visited, from])
                        .Select(rest => (int[])[link, .. rest])
                );

    [Test]
    public void Paths_come_in_order_and_none_is_missed([Range(1, 10)] int seed)
    {
        var network = TestNetworks.Random(new Random(seed), 6, 2);

        var paths = new PathFinder(new Graph(network)).InOrder(0, 5, _ => 1).ToArray();

        Assert.That(paths.Select(path => path.Length), Is.Ordered);
        Assert.That(paths, Is.EquivalentTo(AllPaths(network, 0, 5, [])));
    }

    [Test]
    public void The_bound_and_the_result_bracket_the_optimum_by_brute_force([Range(1, 15)] int seed)
    {
        var random = new Random(seed);
        var network = TestNetworks.Random(random, 5, 4);
        var demands = network.RandomDemands(random, 5);
        IEnumerable<double[]> loads = [new double[network.Links.Count]];
        foreach (var flow in demands.Flows)
        {
            var paths = AllPaths(network, network.SwitchOf(flow.Source), network.SwitchOf(flow.Destination), [])
                .ToArray();
            loads = loads.SelectMany(load =>
                paths.Select(path =>
                    load.Select((share, link) => share + (path.Contains(link) ? flow.Rate / 1e9 : 0)).ToArray()
                )
            );
        }

        var optimum = loads.Min(load => load.Max());
        var plan = Planner.Plan(Snapshot.Of(network), demands, Hybrid);

        Assert.That(plan.LoadBound, Is.LessThanOrEqualTo(optimum + 1e-9));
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

        Assert.That(Peak(SolverChoice.Default), Is.LessThanOrEqualTo(Peak(SolverChoice.Paper) + 1e-9));

        double Peak(SolverChoice solver) =>
            Planner
                .Plan(Snapshot.Of(network), demands, Hybrid with { Strategy = strategy, Solver = solver })
                .After.MaxUtilization;
    }

    [Test]
    public void Trees_chosen_for_load_cost_no_flow_rule()
    {
        var network = TestNetworks.Wired([(0, 1), (0, 2), (2, 1)], hostsOn: [0, 1, 1]);
        var demands = new Demands([network.Flow(0, 1, 400e6), network.Flow(0, 2, 400e6)]);

        Assert.That(
            Planner.Plan(Snapshot.Of(network), demands, Hybrid).After is { MaxUtilization: 0.4, ControlledFlows: 0 }
        );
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
        var (demands, settings) = (
            Workloads.Connections(network, 5500, seed: 1),
            Hybrid with
            {
                NewFlows = NewFlows.Report,
            }
        );

        var first = Planner.Plan(Snapshot.Of(network), demands, settings);

        Assert.That(Planner.Plan(first.Desired, demands, settings).ChangeCount, Is.Zero);
    }

    [Test]
    public void Background_load_is_routed_around()
    {
        var network = TestNetworks.Ring(4);
        var background = network.Links.Select(link => link is { From.Switch: 0, To.Switch: 1 } ? 900e6 : 0).ToArray();

        var plan = Planner.Plan(
            Snapshot.Of(network),
            new Demands([network.Flow(0, 1, 200e6)]) { Background = background },
            Hybrid
        );

        Assert.That(plan.After.MaxUtilization, Is.EqualTo(0.9));
    }

    [Test]
    public void With_no_time_at_all_the_plan_is_still_proven(
        [ValueSource(typeof(Planner), nameof(Planner.StrategyNames))] string strategy,
        [Values] SolverChoice solver
    )
    {
        var network = Fabrics.FatTree(4);
        var settings = new PlanSettings
        {
            Strategy = strategy,
            Solver = solver,
            NewFlows = NewFlows.Report,
        };

        var plan = Planner.Plan(
            Snapshot.Of(network),
            Workloads.Connections(network, 60, seed: 1),
            settings,
            hurry: new CancellationToken(canceled: true)
        );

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

        Assert.That(
            other
                .Stages.SelectMany(stage => stage.Changes)
                .SequenceEqual(parallel.Stages.SelectMany(stage => stage.Changes))
        );
        Assert.That(other.After.Utilizations, Is.EqualTo(parallel.After.Utilizations));
    }
}
