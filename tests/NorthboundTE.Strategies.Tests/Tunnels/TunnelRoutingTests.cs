using NorthboundTE.Core;
using NorthboundTE.Core.Networks;
using NorthboundTE.Core.Rules;
using NorthboundTE.Core.Traffic;
using NorthboundTE.Strategies.Codec.Tunnels;
using NorthboundTE.Strategies.Papers.Tunnels;
using NorthboundTE.Strategies.Passes.Routing;
using NorthboundTE.Strategies.Passes.Tunnels;
using NorthboundTE.Strategies.Paths;
using NorthboundTE.Strategies.Problems;
using NorthboundTE.Strategies.State;
using NorthboundTE.Strategies.State.Tunnels;
using NorthboundTE.Testing;

namespace NorthboundTE.Strategies.Tests.Tunnels;

[Parallelizable(ParallelScope.All)]
public class TunnelRoutingTests
{
    [Test]
    public void The_integer_program_uses_as_few_links_as_brute_force() => Seeds.Each(5, random =>
        {
            var network = TestNetworks.Random(random, 6, 5);
            var demands = new Demands([
                .. network.RandomDemands(random, 4).Flows.Select(flow => flow with { Rate = 300e6 }),
            ]);
            var site = new TunnelProblem(
                TreeBuilder.Build(
                    new Workload(ProblemBuilder.Build(Snapshot.Of(network), demands, TunnelPlans.Settings)),
                    TreeShape.Shortest
                ),
                goesAlone: null
            );
            IEnumerable<int[][]> routings =
            [
                [],
            ];
            foreach (
                var paths in site.Eligible.Select(bundle =>
                    new PathFinder(site.Workload.Graph).InOrder(bundle.Ingress, bundle.Egress, _ => 1).ToArray()
                )
            )
            {
                routings = routings.SelectMany(routing => paths.Select(path => (int[][])[.. routing, path]));
            }

            var found = new FewLinksProgram(
                new BundleProblem(site.Workload, site.HeadroomFor(site.Eligible, []), site.Eligible)
            ).Route();

            var fewest = routings
                .Where(routing => routing.SelectMany(path => path).CountBy(link => link).All(flows => flows.Value <= 2))
                .Select(LinksUsed)
                .DefaultIfEmpty()
                .Min();
            Assert.That(LinksUsed(found.Values), Is.EqualTo(fewest));

            static int LinksUsed(IEnumerable<int[]> paths) => paths.SelectMany(path => path).Distinct().Count();
        });

    [Test]
    public void Gateways_are_grouped_by_distance()
    {
        var line = TestNetworks.Wired([.. Enumerable.Range(0, 12).Select(at => (at, at + 1))]);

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

    [TestCase(0, "011", 5, "62:70:70:00:00:05")]
    [TestCase(15, "1111111111111111110", 4095, "62:7F:FF:FF:DF:FF")]
    public void A_tag_has_its_stored_form_and_reads_back(int epoch, string digits, int exit, string address)
    {
        var tag = new TunnelTag(new TunnelId(epoch, digits), exit);
        var tagging = new Rule(11, Match.Any, new Treatment(new SetEthDst(tag.Mac), new Output(1)));

        Assert.That(MacAddress.TryParse(address, out var mac) && mac == tag.Mac, tag.Mac.ToString());
        Assert.That(TunnelTag.SetBy(tagging), Is.EqualTo(tag));
    }
}
