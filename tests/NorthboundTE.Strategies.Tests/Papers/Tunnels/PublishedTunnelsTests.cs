using NorthboundTE.Core;
using NorthboundTE.Core.Networks;
using NorthboundTE.Core.Traffic;
using NorthboundTE.Strategies.Papers.Tunnels;
using NorthboundTE.Strategies.Passes.Routing;
using NorthboundTE.Strategies.Passes.Tunnels;
using NorthboundTE.Strategies.Problems;
using NorthboundTE.Strategies.State;
using NorthboundTE.Strategies.State.Tunnels;
using NorthboundTE.Testing;
using static NorthboundTE.Strategies.Tests.TestPlans;

namespace NorthboundTE.Strategies.Tests.Papers.Tunnels;

[Parallelizable(ParallelScope.All)]
public class PublishedTunnelsTests
{
    [Test]
    public void The_integer_program_uses_as_few_links_as_brute_force() => Seeds.Each(5, random =>
        {
            var network = TestNetworks.Random(random, 6, 5);
            var flows = network.RandomDemands(random, 4).Flows.Select(flow => flow with { Rate = 300e6 });
            var workload = new Workload(ProblemBuilder.Build(Snapshot.Of(network), new Demands([.. flows]), Report));
            var problem = new TunnelProblem(TreeBuilder.Build(workload, TreeShape.Shortest), goesAlone: null);
            var bundles = problem.Eligible;

            var found = new FewLinksProgram(
                new BundleProblem(workload, problem.HeadroomFor(bundles, []), bundles)
            ).Route();

            var fewest = AllRoutings(network, bundles).Where(KeepsCeiling).Select(LinksUsed).DefaultIfEmpty().Min();
            Assert.That(LinksUsed(found.Values), Is.EqualTo(fewest));
        });

    [Test]
    public void Gateways_are_grouped_by_distance()
    {
        var line = TestNetworks.Wired([.. Enumerable.Range(0, 12).Select(@switch => (@switch, @switch + 1))]);

        var groups = GatewayGroups.Of(line, [0, 1, 2, 6, 7, 11, 12], 3);

        Assert.That(
            groups.GroupBy(pair => pair.Value, pair => pair.Key),
            Is.EquivalentTo(new int[][] { [0, 1, 2], [6, 7], [11, 12] })
        );
    }

    [Test]
    public void Paths_with_a_long_stretch_in_common_share_it_as_their_tunnel()
    {
        var tunnels = PathClusters.Tunnels([
            [1, 2, 3, 4],
            [5, 2, 3, 4],
            [6, 2, 3, 4, 7],
            [10, 11, 12],
            [10, 11, 12],
        ]);

        Assert.That(tunnels, Is.EqualTo(new int[][] { [2, 3, 4], [2, 3, 4], [2, 3, 4], [10, 11, 12], [10, 11, 12] }));
    }

    private static IEnumerable<int[][]> AllRoutings(Network network, Bundle[] bundles)
    {
        IEnumerable<int[][]> routings = [Array.Empty<int[]>()];
        foreach (var bundle in bundles)
        {
            var paths = network.AllPaths(bundle.Ingress, bundle.Egress);
            routings = routings.SelectMany(routing => paths.Select(path => routing.Append(path).ToArray()));
        }

        return routings;
    }

    /// <summary>Two flows of 300 Mbit/s fit under the usual ceiling, and three do not.</summary>
    private static bool KeepsCeiling(int[][] routing) =>
        routing.SelectMany(path => path).CountBy(link => link).All(flows => flows.Value <= 2);

    private static int LinksUsed(IEnumerable<int[]> paths) => paths.SelectMany(path => path).Distinct().Count();
}
