using NorthboundTE.Strategies.Routing;

namespace NorthboundTE.Strategies.Tunnels;

/// <summary>Problem I, algorithm 1, lines 8 to 14: k-means over paths, with links as features, for the k that needs the fewest rules.</summary>
internal static class PathClusters
{
    private const int MostIterations = 10;

    /// <summary>For each path, the tunnel of its cluster.</summary>
    public static int[][] Tunnels(int[][] paths)
    {
        var distinct = paths.Distinct(PathComparer.Instance).Count();
        var seeds = FarApart(paths).Take(distinct).ToArray();
        return ClusterCounts(distinct)
            .Select(count => KMeans(paths, seeds[..count]))
            .MinBy(tunnels => Rules(paths, tunnels))!;
    }

    // Every k up to 16; beyond that, neighbouring values differ too little to be worth a run each.
    private static IEnumerable<int> ClusterCounts(int most)
    {
        for (var count = 1; count <= most; count += Math.Max(1, count / 8))
        {
            yield return count;
        }
    }

    /// <summary>Equation 2: a rule for each link of a tunnel, and one for each link of a path that is not in its tunnel.</summary>
    private static int Rules(int[][] paths, int[][] tunnels) =>
        tunnels.Distinct(PathComparer.Instance).Sum(tunnel => tunnel.Length) + paths.Zip(tunnels, Outside).Sum();

    private static int[][] KMeans(int[][] paths, int[][] centroids)
    {
        for (var iteration = 1; ; iteration++)
        {
            int[][] nearest = [.. paths.Select(path => centroids.MinBy(centroid => Distance(path, centroid))!)];
            int[][] moved =
            [
                .. paths
                    .Zip(nearest)
                    .GroupBy(pair => pair.Second, pair => pair.First)
                    .Select(cluster => Centroid([.. cluster])),
            ];
            if (iteration == MostIterations || moved.SequenceEqual(centroids, PathComparer.Instance))
            {
                return nearest;
            }

            centroids = moved;
        }
    }

    /// <summary>The links that most of a cluster shares need not form a path, so its tunnel is their longest run in any member.</summary>
    private static int[] Centroid(int[][] cluster)
    {
        var common = cluster
            .SelectMany(path => path)
            .CountBy(link => link)
            .Where(uses => 2 * uses.Value >= cluster.Length)
            .Select(uses => uses.Key)
            .ToHashSet();
        return cluster
            .SelectMany(path => path.Select((_, start) => path.Skip(start).TakeWhile(common.Contains).ToArray()))
            .MaxBy(run => run.Length)!;
    }

    /// <summary>The longest path, and then always the one farthest from all before it.</summary>
    private static IEnumerable<int[]> FarApart(int[][] paths)
    {
        var distances = paths.Select(path => (int.MaxValue / 2) + path.Length).ToArray();
        while (true)
        {
            var next = paths[Array.IndexOf(distances, distances.Max())];
            yield return next;
            distances = [.. distances.Zip(paths, (distance, path) => Math.Min(distance, Distance(path, next)))];
        }
    }

    private static int Distance(int[] a, int[] b) => Outside(a, b) + Outside(b, a);

    private static int Outside(int[] path, int[] other)
    {
        var count = 0;
        foreach (var link in path)
        {
            count += other.AsSpan().Contains(link) ? 0 : 1;
        }

        return count;
    }
}
