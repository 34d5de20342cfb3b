using NorthboundTE.Core.Traffic;

namespace NorthboundTE.Strategies.Paths;

/// <summary>
/// The cost of taking <paramref name="link"/> after <paramref name="arrival"/>, which is <see cref="Graph.None"/> at
/// the first switch. Infinity bars the link.
/// </summary>
internal delegate double StepCost(int arrival, int link);

/// <summary>
/// The path service: cheapest paths by any cost, with or without delay and loss bounds. A path is its links in order.
/// Buffers are kept between searches, so each thread needs a finder of its own.
/// </summary>
internal sealed class PathFinder(Graph graph)
{
    private readonly PriorityQueue<int, double> _frontier = new();
    private readonly double[] _distance = new double[graph.SwitchCount];
    private readonly int[] _via = new int[graph.SwitchCount];
    private BoundedSearch? _boundedSearch;

    /// <summary>
    /// The cheapest path by Dijkstra's algorithm, or null if none costs less than <paramref name="limit"/>.
    /// </summary>
    public int[]? Cheapest(int source, int target, StepCost cost, double limit = double.PositiveInfinity)
    {
        Start(source, limit);
        while (_frontier.TryDequeue(out var reached, out var distance) && reached != target)
        {
            if (distance > _distance[reached])
            {
                continue;
            }

            foreach (var link in graph.Out[reached])
            {
                var next = graph.To[link];
                if (distance < _distance[next])
                {
                    Relax(next, link, distance + cost(_via[reached], link));
                }
            }
        }

        var isFound = source == target || _via[target] != Graph.None;
        return isFound ? TraceBack(source, target) : null;
    }

    /// <summary>The cheapest path within a flow's delay and loss bounds, or null if none has a finite cost.</summary>
    public int[]? CheapestWithin(FlowTerms bounds, int source, int target, StepCost cost)
    {
        var unbounded = Cheapest(source, target, cost);
        if (unbounded is null || graph.IsWithin(bounds, unbounded))
        {
            return unbounded;
        }

        _boundedSearch ??= new BoundedSearch(graph, this);
        return _boundedSearch.Cheapest(source, target, bounds, cost);
    }

    /// <summary>The path with the fewest hops, or null.</summary>
    public int[]? Shortest(int source, int target) => Cheapest(source, target, (_, _) => 1);

    /// <summary>The path with the fewest hops within a flow's delay and loss bounds, or null.</summary>
    public int[]? ShortestWithin(FlowTerms bounds, int source, int target) =>
        CheapestWithin(bounds, source, target, (_, _) => 1);

    /// <summary>
    /// A path that begins with the links of <paramref name="after"/>, and then passes some switches in turn. It takes
    /// no link twice in one direction, since the link's far switch could not tell the two visits apart.
    /// </summary>
    public int[]? Through(int[] switches, int[] after)
    {
        var links = after.ToList();
        foreach (var (from, to) in switches.Zip(switches.Skip(1)))
        {
            var leg = Cheapest(from, to, (_, link) => links.Contains(link) ? double.PositiveInfinity : 1);
            if (leg is null)
            {
                return null;
            }

            links.AddRange(leg);
        }

        return [.. links];
    }

    /// <summary>
    /// The cost of the cheapest path from every switch to one. The next search overwrites the result.
    /// </summary>
    public double[] DistancesTo(int target, double[] linkCosts)
    {
        Start(target, double.PositiveInfinity);
        while (_frontier.TryDequeue(out var reached, out var distance))
        {
            if (distance > _distance[reached])
            {
                continue;
            }

            foreach (var link in graph.In[reached])
            {
                Relax(graph.From[link], link, distance + linkCosts[link]);
            }
        }

        return _distance;
    }

    /// <summary>After <see cref="DistancesTo"/>: the first link of a switch's cheapest path.</summary>
    public int LinkFrom(int @switch) => _via[@switch];

    /// <summary>For each switch, whether usable links lead from it to the target.</summary>
    public bool[] Reaching(int target)
    {
        var distances = DistancesTo(target, new double[graph.LinkCount]);
        return Array.ConvertAll(distances, double.IsFinite);
    }

    /// <summary>
    /// The loop-free paths from the cheapest up, by Yen's algorithm. Each is found only when asked for.
    /// </summary>
    public IEnumerable<int[]> InOrder(int source, int target, Func<int, double> cost)
    {
        var found = new List<int[]>();
        var candidates = new List<int[]>();
        var path = Cheapest(source, target, (_, link) => cost(link));
        while (path is not null)
        {
            yield return path;
            found.Add(path);
            candidates.Remove(path);
            for (var shared = 0; shared < path.Length; shared++)
            {
                var deviation = Deviation(path, shared, found, target, cost);
                if (deviation is not null && !candidates.Contains(deviation, PathComparer.Instance))
                {
                    candidates.Add(deviation);
                }
            }

            path = candidates.MinBy(links => links.Sum(cost));
        }
    }

    /// <summary>
    /// The cheapest path that shares so many links with another, and then leaves all paths found so far.
    /// </summary>
    private int[]? Deviation(int[] path, int shared, List<int[]> found, int target, Func<int, double> cost)
    {
        var stem = path[..shared];
        var takenLinks = found
            .Where(other => other.AsSpan().StartsWith(stem))
            .Select(other => other[shared])
            .ToHashSet();
        var passedSwitches = stem.Select(link => graph.From[link]).ToHashSet();
        var spur = Cheapest(graph.From[path[shared]], target, SpurCost);
        return spur is null ? null : [.. stem, .. spur];

        double SpurCost(int arrival, int link)
        {
            var isBarred = takenLinks.Contains(link) || passedSwitches.Contains(graph.To[link]);
            return isBarred ? double.PositiveInfinity : cost(link);
        }
    }

    private void Start(int origin, double limit)
    {
        Array.Fill(_distance, limit);
        Array.Fill(_via, Graph.None);
        _distance[origin] = 0;
        _frontier.Clear();
        _frontier.Enqueue(origin, 0);
    }

    private void Relax(int reached, int link, double distance)
    {
        if (distance < _distance[reached])
        {
            _distance[reached] = distance;
            _via[reached] = link;
            _frontier.Enqueue(reached, distance);
        }
    }

    private int[] TraceBack(int source, int target)
    {
        var path = new Stack<int>();
        for (var @switch = target; @switch != source; @switch = graph.From[_via[@switch]])
        {
            path.Push(_via[@switch]);
        }

        return [.. path];
    }
}
