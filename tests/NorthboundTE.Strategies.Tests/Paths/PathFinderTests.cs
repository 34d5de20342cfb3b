using NorthboundTE.Core.Traffic;
using NorthboundTE.Strategies.Paths;
using NorthboundTE.Testing;

namespace NorthboundTE.Strategies.Tests.Paths;

public class PathFinderTests
{
    [Test]
    public void It_finds_the_path_that_brute_force_finds_cheapest_within_both_bounds() => Seeds.Each(100, random =>
        {
            var network = TestNetworks.Random(random, 8, 2).WithRandomQuality(random);
            var costs = network.Links.Select(_ => RandomCost(random)).ToArray();
            var bounds = RandomBounds(random);

            var found = new PathFinder(new Graph(network)).CheapestWithin(bounds, 0, 7, (_, link) => costs[link]);

            var allowed = network
                .AllPaths(0, 7)
                .Where(path => bounds.Allow(network.DelayOf(path), network.LossOf(path)));
            int[][] answers = [.. allowed, null];
            Assert.That(Cost(found), Is.EqualTo(answers.Min(Cost)));
            Assert.That(answers, Has.Member(found));

            double Cost(int[] path) => path?.Sum(link => costs[link]) ?? double.PositiveInfinity;
        });

    [Test]
    public void Paths_come_in_order_and_none_is_missed([Range(1, 10)] int seed)
    {
        var network = TestNetworks.Random(new Random(seed), 6, 2);

        var paths = new PathFinder(new Graph(network)).InOrder(0, 5, _ => 1).ToArray();

        Assert.That(paths.Select(path => path.Length), Is.Ordered);
        Assert.That(paths, Is.EquivalentTo(network.AllPaths(0, 5)));
    }

    private static double RandomCost(Random random) =>
        random.Next(8) == 0 ? double.PositiveInfinity : random.Next(1, 20);

    private static FlowTerms RandomBounds(Random random)
    {
        double? delay = random.Next(4) == 0 ? null : random.Next(5, 25) * 1e-3;
        double? loss = random.Next(4) == 0 ? null : random.Next(0, 8) * 0.01;
        return new FlowTerms(delay, loss);
    }
}
