using NorthboundTE.Strategies.Passes.Tunnels;
using NorthboundTE.Strategies.Paths;

namespace NorthboundTE.Strategies.Papers.Tunnels;

/// <summary>
/// Problem II, algorithm 3: sorts tunnels whose paths are given into few structures, by greedy set cover. A switch
/// covers the tunnels through it, less those that part from the others before reaching it: one prefix could not steer
/// both.
/// </summary>
internal static class BreakPoints
{
    /// <param name="paths">Loop-free, and of one link or more.</param>
    public static List<TunnelPath[]> Cover(Graph graph, IEnumerable<int[]> paths)
    {
        var uncovered = paths.ToHashSet(PathComparer.Instance);
        var through = uncovered.SelectMany(Splits).ToLookup(path => BreakPointOf(graph, path));

        // What a switch covers seldom grows, so its last count serves as its place in the queue.
        var queue = new PriorityQueue<int, (int, int, int)>(
            through.Select(group => (group.Key, Rank(group.Key, [.. group])))
        );
        var structures = new List<TunnelPath[]>();
        while (uncovered.Count > 0 && queue.TryDequeue(out var breakPoint, out var lastRank))
        {
            var covered = Agreeing(graph, through[breakPoint].Where(path => uncovered.Contains(path.Links)));
            var rank = Rank(breakPoint, covered);
            if (rank.CompareTo(lastRank) <= 0)
            {
                structures.Add(covered);
                uncovered.ExceptWith(covered.Select(path => path.Links));
            }

            if (covered.Length > 0)
            {
                queue.Enqueue(breakPoint, rank);
            }
        }

        return structures;
    }

    /// <summary>A path, with each of its switches in turn as the break-point.</summary>
    private static IEnumerable<TunnelPath> Splits(int[] path) =>
        Enumerable.Range(0, path.Length + 1).Select(hop => new TunnelPath(path[..hop], path[hop..], JoinsAt: 0));

    private static int BreakPointOf(Graph graph, TunnelPath path) =>
        path.Trunk.Length > 0 ? graph.From[path.Trunk[0]] : graph.To[path.Feeder[^1]];

    /// <summary>
    /// The less, the better. Of switches that cover as many tunnels, the one that they reach first wins.
    /// </summary>
    private static (int, int, int) Rank(int breakPoint, TunnelPath[] covered) =>
        (-covered.Length, covered.Sum(path => path.Feeder.Length), breakPoint);

    /// <summary>The paths whose feeders leave each switch by the same link as those before them.</summary>
    private static TunnelPath[] Agreeing(Graph graph, IEnumerable<TunnelPath> paths)
    {
        var agreeing = new List<TunnelPath>();
        var linkFrom = new Dictionary<int, int>();
        foreach (var path in paths)
        {
            var feeder = path.Feeder.Skip(1);
            if (feeder.Any(link => linkFrom.GetValueOrDefault(graph.From[link], link) != link))
            {
                continue;
            }

            agreeing.Add(path);
            foreach (var link in feeder)
            {
                linkFrom[graph.From[link]] = link;
            }
        }

        return [.. agreeing];
    }
}
