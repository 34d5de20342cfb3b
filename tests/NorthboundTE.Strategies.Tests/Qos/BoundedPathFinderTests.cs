using NorthboundTE.Core.Networks;
using NorthboundTE.Core.Traffic;
using NorthboundTE.Strategies.Paths;
using NorthboundTE.Testing;

namespace NorthboundTE.Strategies.Tests.Qos;

public class BoundedPathFinderTests
{
    [Test]
    public void It_finds_the_path_that_brute_force_finds_cheapest_within_both_bounds() => Seeds.Each(100, random =>
        {
            var network = WithRandomQuality(TestNetworks.Random(random, 8, 2), random);
            var costs = network
                .Links.Select(_ => random.Next(8) == 0 ? double.PositiveInfinity : random.Next(1, 20))
                .ToArray();
            var terms = new FlowTerms(
                random.Next(4) == 0 ? null : random.Next(5, 25) * 1e-3,
                random.Next(4) == 0 ? null : random.Next(0, 8) * 0.01
            );

            var found = new PathFinder(new Graph(network)).CheapestWithin(terms, 0, 7, (_, link) => costs[link]);

            var allowed = AllPaths(network, 0, 7)
                .Where(path => Quality(network, path) is var (delay, loss) && terms.Allow(delay, loss))
                .ToArray();
            Assert.That(Cost(found), Is.EqualTo(allowed.Append(null).Min(Cost)));
            Assert.That(allowed.Append(null), Has.Member(found));

            double Cost(int[] path) => path?.Sum(link => costs[link]) ?? double.PositiveInfinity;
        });

    internal static Network WithRandomQuality(Network network, Random random) =>
        new(
            network.Switches,
            [
                .. network.Links.Select(link =>
                    link with
                    {
                        Delay = random.Next(0, 10) * 1e-3,
                        Loss = random.Next(0, 4) * 0.01,
                    }
                ),
            ],
            network.Hosts
        );

    internal static IEnumerable<int[]> AllPaths(Network network, int from, int to) =>
        new PathFinder(new Graph(network)).InOrder(from, to, _ => 1);

    internal static (double Delay, double Loss) Quality(Network network, int[] path) =>
        (
            path.Sum(link => network.Links[link].Delay),
            1 - path.Select(link => 1 - network.Links[link].Loss).Aggregate(1.0, (a, b) => a * b)
        );
}
