using NorthboundTE.Core.Networks;
using NorthboundTE.Core.Traffic;

namespace NorthboundTE.Strategies.Tests;

/// <summary>Paths and their quality, worked out with no help from the code under test.</summary>
internal static class TestPaths
{
    /// <summary>Every path that passes no switch twice.</summary>
    public static int[][] AllPaths(this Network network, int from, int to) => [.. PathsAvoiding(network, from, to, [])];

    public static int[][] AllPaths(this Network network, Flow flow) =>
        network.AllPaths(network.SwitchOf(flow.Source), network.SwitchOf(flow.Destination));

    public static double DelayOf(this Network network, int[] path) => path.Sum(link => network.Links[link].Delay);

    public static double LossOf(this Network network, int[] path) =>
        1 - path.Aggregate(1.0, (surviving, link) => surviving * (1 - network.Links[link].Loss));

    public static Network WithLinks(this Network network, Func<Link, Link> change) =>
        network.WithLinks((link, _) => change(link));

    public static Network WithLinks(this Network network, Func<Link, int, Link> change) =>
        new(network.Switches, [.. network.Links.Select(change)], network.Hosts);

    /// <summary>Each link gets a delay of up to 9 ms, and loses up to 3%.</summary>
    public static Network WithRandomQuality(this Network network, Random random) =>
        network.WithLinks(link => link with { Delay = random.Next(0, 10) * 1e-3, Loss = random.Next(0, 4) * 0.01 });

    private static IEnumerable<int[]> PathsAvoiding(Network network, int from, int to, int[] visited)
    {
        if (from == to)
        {
            yield return [];
            yield break;
        }

        foreach (var link in network.LinksFrom(from).ToArray())
        {
            var next = network.Links[link].To.Switch;
            if (visited.Contains(next))
            {
                continue;
            }

            foreach (var rest in PathsAvoiding(network, next, to, [.. visited, from]))
            {
                yield return [link, .. rest];
            }
        }
    }
}
