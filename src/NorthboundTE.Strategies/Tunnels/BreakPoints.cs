using NorthboundTE.Strategies.Routing;

namespace NorthboundTE.Strategies.Tunnels;

/// <summary>
/// Problem II, algorithm 3: sorts tunnels whose paths are given into few structures, by greedy set cover. A switch covers the tunnels
/// through it, less those that part from the others before reaching it: one prefix could not steer both.
/// </summary>
internal static class BreakPoints
{
    /// <param name="paths">Loop-free, and of one link or more.</param>
    public static List<Course[]> Cover(Graph graph, IEnumerable<int[]> paths)
    {
        var uncovered = paths.ToHashSet(PathComparer.Instance);
        var through = uncovered
            .SelectMany(path =>
                Enumerable.Range(0, path.Length + 1).Select(hop => new Course(path[..hop], path[hop..], 0))
            )
            .ToLookup(course => course.Trunk.Length > 0 ? graph.From[course.Trunk[0]] : graph.To[course.Feeder[^1]]);

        // What a switch covers seldom grows, so its last count serves as its place in the queue.
        var queue = new PriorityQueue<int, (int, int, int)>(
            through.Select(courses => (courses.Key, Rank(courses.Key, [.. courses])))
        );
        var structures = new List<Course[]>();
        while (uncovered.Count > 0 && queue.TryDequeue(out var breakPoint, out var rank))
        {
            var covered = Agreeing(graph, through[breakPoint].Where(course => uncovered.Contains(course.Path)));
            if (Rank(breakPoint, covered).CompareTo(rank) <= 0)
            {
                structures.Add(covered);
                uncovered.ExceptWith(covered.Select(course => course.Path));
            }

            if (covered.Length > 0)
            {
                queue.Enqueue(breakPoint, Rank(breakPoint, covered));
            }
        }

        return structures;

        // Of switches that cover as many, the one that tunnels reach first.
        static (int, int, int) Rank(int breakPoint, Course[] covered) =>
            (-covered.Length, covered.Sum(course => course.Feeder.Length), breakPoint);
    }

    private static Course[] Agreeing(Graph graph, IEnumerable<Course> courses)
    {
        var (agreeing, onward) = (new List<Course>(), new Dictionary<int, int>());
        foreach (
            var course in courses.Where(course =>
                course.Feeder.Skip(1).All(link => onward.GetValueOrDefault(graph.From[link], link) == link)
            )
        )
        {
            agreeing.Add(course);
            foreach (var link in course.Feeder.Skip(1))
            {
                onward[graph.From[link]] = link;
            }
        }

        return [.. agreeing];
    }
}
