using NorthboundTE.Core;
using NorthboundTE.Core.Networks;
using NorthboundTE.Core.Traffic;
using NorthboundTE.Strategies.Yardsticks;
using NorthboundTE.Testing;
using static NorthboundTE.Strategies.Tests.TestPlans;

namespace NorthboundTE.Strategies.Tests.Yardsticks;

public class OptimalLoadTests
{
    /// <summary>The solver's own tolerance, with a margin.</summary>
    private const double Accuracy = 1e-6;

    [Test]
    public void A_flow_is_split_by_capacity_whatever_the_magnitudes(
        [Values(1e3, 1e9, 4e11)] double directCapacity,
        [Values(1e-3, 5e8, 1e14)] double rate
    )
    {
        var triangle = TestNetworks.Wired([(0, 2), (0, 1), (1, 2)]);
        var network = triangle.WithLinks(
            (link, index) => index == 0 ? link with { KnownCapacity = directCapacity } : link
        );
        using var optimum = new OptimalLoad(network);

        var load = optimum.For(new Demands([network.Flow(0, 2, rate)]));

        Assert.That(load * (directCapacity + 1e9) / rate, Is.EqualTo(1).Within(Accuracy));
    }

    [Test]
    public void Each_matrix_gets_its_own_optimum_between_the_planners_bound_and_any_routing([Range(1, 3)] int seed)
    {
        var random = new Random(seed);
        var network = TestNetworks.Random(random, switches: 8, hosts: 10);
        using var reused = new OptimalLoad(network);
        foreach (var flows in new[] { 40, 3, 20 })
        {
            var demands = network.RandomDemands(random, flows);
            var plan = Planner.Plan(Snapshot.Of(network), InSmallParts(network, demands), Forward);
            var reached = Math.Min(plan.After.MaxUtilization, new Ecmp(network).Measure(demands).MaxUtilization);
            using var fresh = new OptimalLoad(network);

            var load = reused.For(demands);

            Assert.That(load, Is.EqualTo(fresh.For(demands)).Within(Accuracy));
            Assert.That(load, Is.InRange((plan.LoadBound ?? 0) - Accuracy, reached + Accuracy));
        }
    }

    [Test]
    public void Traffic_that_crosses_no_link_or_has_no_path_loads_nothing()
    {
        var network = TestNetworks.Wired([(0, 1), (2, 3)], hostsOn: [0, 0, 1, 3]);
        Flow[] idle = [network.Flow(0, 1, 1e9), network.Flow(0, 3, 1e9)];
        using var optimum = new OptimalLoad(network);

        Assert.That(optimum.For(new Demands(idle)), Is.Zero);
        Assert.That(optimum.For(new Demands([.. idle, network.Flow(0, 2, 3e8)])), Is.EqualTo(0.3).Within(Accuracy));
    }

    [Test]
    public void A_program_that_is_out_of_time_gives_nothing_and_the_next_is_solved()
    {
        var network = TestNetworks.Ring(4);
        var demands = new Demands([network.Flow(0, 1, 1e9)]);
        using var optimum = new OptimalLoad(network);

        Assert.That(optimum.For(demands, new CancellationToken(canceled: true)), Is.Null);
        Assert.That(optimum.For(demands), Is.EqualTo(0.5).Within(Accuracy));
    }

    [Test]
    public void A_program_that_is_too_large_is_not_tried()
    {
        var network = TestNetworks.Ring(400);
        using var optimum = new OptimalLoad(network);

        Assert.That(optimum.For(new Demands([network.Flow(0, 1)])), Is.Null);
    }

    /// <summary>The planner splits no flow and its bound counts on that, so it is given the parts as flows.</summary>
    private static Demands InSmallParts(Network network, Demands demands)
    {
        const int Parts = 16;
        var parts = demands.Flows.SelectMany(flow => Enumerable.Repeat(flow, Parts));
        return new Demands([.. parts.Select(Part)]);

        Flow Part(Flow flow, int index) =>
            network.Flow(flow.Source, flow.Destination, flow.Rate / Parts, port: index + 1);
    }
}
