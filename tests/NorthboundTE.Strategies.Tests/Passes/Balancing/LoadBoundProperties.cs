using NorthboundTE.Core;
using NorthboundTE.Core.Networks;
using NorthboundTE.Core.Settings;
using NorthboundTE.Core.Traffic;
using NorthboundTE.Core.Verification;
using NorthboundTE.Testing;
using static NorthboundTE.Strategies.Tests.TestPlans;

namespace NorthboundTE.Strategies.Tests.Passes.Balancing;

[Parallelizable(ParallelScope.All)]
public class LoadBoundProperties
{
    private static readonly double[] Capacities = [200e6, 400e6, 1e9, 2.5e9];

    [Test]
    public void The_bound_never_exceeds_the_optimum_by_brute_force(
        [Values("hifi", "hybrid")] string strategy,
        [Values(NewFlows.Report, NewFlows.Forward)] NewFlows mode,
        [Values] bool withWaypoint
    ) => Seeds.Each(20, random =>
        {
            var network = TestNetworks.Random(random, 5, 4).WithLinks(link => WithRandomCapacity(link, random));
            var demands = network.RandomDemands(random, 6);
            var via = random.Next(network.Switches.Count);
            var waypoint = new Waypoint(new TrafficSelector(From: "h1"), network.Switches[via].Name);
            var settings = new PlanSettings
            {
                Strategy = strategy,
                NewFlows = mode,
                Waypoints = withWaypoint ? [waypoint] : [],
            };

            var plan = Proven(Snapshot.Of(network), demands, settings, random);

            var dataplane = new Dataplane(plan.Desired);
            var optimum = BruteForce.LeastPeakUtilization(network, demands.Flows, PathsOf);
            Assert.That(plan.LoadBound ?? 0, Is.AtMost(optimum + Rounding));
            Assert.That(plan.LoadBound is not null || withWaypoint, "a bound is claimed");

            // The bound takes a waypoint's path as given.
            int[][] PathsOf(Flow flow) =>
                withWaypoint && flow.Source == 0 ? [dataplane.Walk(flow).Links()] : network.AllPaths(flow);
        });

    private static Link WithRandomCapacity(Link link, Random random) =>
        link with
        {
            KnownCapacity = Capacities[random.Next(Capacities.Length)],
        };
}
