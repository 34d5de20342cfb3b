using NorthboundTE.Strategies.Paths;

namespace NorthboundTE.Strategies.Papers.Tunnels;

/// <summary>
/// Problem I, algorithm 1, lines 8 to 14: k-means over paths, with links as features, for the k that needs the fewest
/// rules.
/// </summary>
internal static class PathClusters
{
    /// <summary>Clusters of paths settle within a few iterations, or go round in circles.</summary>
    private const int MostIterations = 10;

    /// <summary>
    /// Each k that is tried exceeds the last by this fraction of it, or by 1. Closer values differ too little to be
    /// worth a run each.
    /// </summary>
    private const int StepDivisor = 8;

    /// <summary>For each path, the tunnel of its cluster.</summary>
    public static int[][] Tunnels(int[][] paths)
    {
        var distinct = paths.Distinct(PathComparer.Instance).Count();
        var seeds = FarApart(paths).Take(distinct).ToArray();
        var clusterings = ClusterCounts(distinct).Select(count => KMeans(paths, seeds[..count]));
        return clusterings.MinBy(tunnels => Rules(paths, tunnels))!;
    }

    private static IEnumerable<int> ClusterCounts(int most)
    {
        for (var count = 1; count <= most; count += Math.Max(1, count / StepDivisor))
        {
            yield return count;
        }
    }

    /// <summary>
    /// Equation 2: a rule for each link of a tunnel, and one for each link of a path that is not in its tunnel.
    /// </summary>
    private static int Rules(int[][] paths, int[][] tunnels)
    {
        var inTunnels = tunnels.Distinct(PathComparer.Instance).Sum(tunnel => tunnel.Length);
        return inTunnels + paths.Zip(tunnels, LinksOutside).Sum();
    }

    private static int[][] KMeans(int[][] paths, int[][] centroids)
    {
        for (var iteration = 1; ; iteration++)
        {
            var nearest = Array.ConvertAll(paths, path => centroids.MinBy(centroid => Distance(path, centroid))!);
            var clusters = paths.Zip(nearest).GroupBy(pair => pair.Second, pair => pair.First);
            var moved = clusters.Select(cluster => Centroid([.. cluster])).ToArray();
            if (iteration == MostIterations || moved.SequenceEqual(centroids, PathComparer.Instance))
            {
                return nearest;
            }

            centroids = moved;
        }
    }

    /// <summary>
    /// The links that most of a cluster shares need not form a path, so its tunnel is their longest run in any member.
    /// </summary>
    private static int[] Centroid(int[][] cluster)
    {
        var uses = cluster.SelectMany(path => path).CountBy(link => link);
        var common = uses.Where(link => 2 * link.Value >= cluster.Length).Select(link => link.Key).ToHashSet();
        var runs =
            from path in cluster
            from start in Enumerable.Range(0, path.Length)
            select path.Skip(start).TakeWhile(common.Contains).ToArray();
        return runs.MaxBy(run => run.Length)!;
    }

    /// <summary>The longest path, and then always the one farthest from all before it.</summary>
    private static IEnumerable<int[]> FarApart(int[][] paths)
    {
        var next = paths.MaxBy(path => path.Length)!;
        var distances = Array.ConvertAll(paths, _ => int.MaxValue);
        while (true)
        {
            yield return next;
            for (var index = 0; index < paths.Length; index++)
            {
                distances[index] = Math.Min(distances[index], Distance(paths[index], next));
            }

            next = paths[Array.IndexOf(distances, distances.Max())];
        }
    }

    private static int Distance(int[] first, int[] second) => LinksOutside(first, second) + LinksOutside(second, first);

    private static int LinksOutside(int[] path, int[] other)
    {
        var count = 0;
        foreach (var link in path)
        {
            if (!other.Contains(link))
            {
                count++;
            }
        }

        return count;
    }
}
