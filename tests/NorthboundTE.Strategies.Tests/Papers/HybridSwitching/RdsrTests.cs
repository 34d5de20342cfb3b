using NorthboundTE.Core;
using NorthboundTE.Core.Networks;
using NorthboundTE.Core.Settings;
using NorthboundTE.Core.Traffic;
using NorthboundTE.Core.Verification;
using NorthboundTE.Strategies.Papers.HybridSwitching;
using NorthboundTE.Strategies.Presets;
using NorthboundTE.Strategies.Problems;
using NorthboundTE.Strategies.State;
using NorthboundTE.Testing;
using static NorthboundTE.Strategies.Tests.TestPlans;

namespace NorthboundTE.Strategies.Tests.Papers.HybridSwitching;

[Parallelizable(ParallelScope.All)]
public class RdsrTests
{
    private static readonly PlanSettings Paper = Forward with { Strategy = "hybrid", Solver = SolverChoice.Paper };

    /// <summary>Its first cable joins switches 0 and 1, and the other two go round by switch 2.</summary>
    private static readonly Network Triangle = TestNetworks.Ring(3);

    private static readonly Network WeightedTriangle = Triangle.WithLinks(
        (link, index) => link with { Weight = index < 2 ? 10 : 1 }
    );

    [TestCase(NewFlows.Forward, new[] { 0, 2, 1 })]
    [TestCase(NewFlows.Report, new[] { 0, 1 })]
    public void Default_routes_follow_weights_unless_new_flows_are_reported(NewFlows mode, int[] expected)
    {
        var demands = new Demands([WeightedTriangle.Flow(0, 1)]);
        var problem = ProblemBuilder.Build(Snapshot.Of(WeightedTriangle), demands, Paper with { NewFlows = mode });

        var state = Catalogue.Named("hybrid").Solve(problem);

        Assert.That(state.Workload.SwitchesOn(flow: 0, state.Routes.TreePathOf(0)), Is.EqualTo(expected));
    }

    [Test]
    public void Default_routes_follow_capacity_unless_every_link_has_a_weight()
    {
        var network = Triangle.WithLinks(
            (link, index) => index < 2 ? link with { KnownCapacity = 1e8, Weight = 1e-12 } : link
        );

        var plan = Proven(Snapshot.Of(network), new Demands([network.Flow(1, 2)]), Paper);

        Assert.That(new Dataplane(plan.Desired).SwitchesPassed(network.Flow(0, 1)), Is.EqualTo(new[] { 0, 2, 1 }));
    }

    [TestCase(0.01, 0.4)]
    [TestCase(0.5, 0.8)]
    public void Installed_hop_shortest_routes_move_only_for_the_least_gain(double minGain, double peak)
    {
        // The tables hold default routes alone, so only other trees can relieve the slow cable.
        var network = Triangle.WithLinks((link, index) => link with { KnownCapacity = index < 2 ? 1e9 : 2e9 });
        var weighted = network.WithLinks((link, index) => link with { Weight = index < 2 ? 10 : 1 });
        var empty = Snapshot.Of(weighted).WithTableSizes([3, 3, 3]);
        var demands = new Demands([weighted.Flow(0, 1, 800e6)]);
        var installed = Planner.Plan(empty, demands, Forward with { Strategy = "shortest" }).Desired;

        var plan = Proven(installed, demands, Paper with { MinGain = minGain });

        Assert.That(plan.After.MaxUtilization, Is.EqualTo(peak).Within(Rounding));
        Assert.That(plan.ChangeCount, minGain > 0.4 ? Is.Zero : Is.Positive);
    }

    [Test]
    public void Each_switch_reports_its_own_largest_flows()
    {
        var many = Enumerable.Range(0, 1600).Select(port => Triangle.Flow(0, 1, 1e3 + port, port));
        var small = Enumerable.Range(0, 10).Select(port => Triangle.Flow(1, 2, rate: 1, port));
        var problem = ProblemBuilder.Build(Snapshot.Of(Triangle), new Demands([.. many, .. small]), Paper);

        var rates = RdsrSolver.ReportedFlows(new Workload(problem)).Select(flow => problem.Flows[flow].Rate);

        var expected = many.Skip(100).Concat(small).Select(flow => flow.Rate);
        Assert.That(rates.Order(), Is.EqualTo(expected.Order()));
    }

    [Test]
    public void More_flows_move_than_one_switch_may_report()
    {
        // Each of two switches must send 1,000 of its 2,000 flows round by switch 2.
        var flows = Enumerable
            .Range(0, 2000)
            .SelectMany(port => new[] { Triangle.Flow(0, 1, 4e5, port), Triangle.Flow(1, 0, 4e5, port) });

        var plan = Planner.Plan(Snapshot.Of(Triangle), new Demands([.. flows]), Paper);

        Assert.That(plan.After.MaxUtilization, Is.EqualTo(0.4).Within(0.002));
    }

    [Test]
    public void Plans_on_weighted_networks_are_safe_and_quiet_also_after_a_cut(
        [Values(NewFlows.Forward, NewFlows.Report)] NewFlows mode
    ) => Seeds.Each(6, random =>
        {
            var unweighted = TestNetworks.Random(random, switches: 8, hosts: 6, tableSize: 30);
            var network = unweighted.WithLinks(link => link with { Weight = random.Next(1, 10) });
            var demands = network.RandomDemands(random, 40);
            var settings = Paper with { NewFlows = mode };

            var installed = Proven(Snapshot.Of(network), demands, settings, random).Desired;
            Proven(installed.WithoutCable(network.Links.Count - 1), demands, settings, random);
        });
}
