namespace NorthboundTE.Strategies.Routing;

/// <summary>Dijkstra's and Yen's algorithms, with buffers kept between searches; one for each thread. A path is its links in order.</summary>
internal sealed class PathFinder(Graph graph)
{
    private readonly PriorityQueue<int, double> _frontier = new();
    private readonly double[] _distance = new double[graph.SwitchCount];
    private readonly int[] _via = new int[graph.SwitchCount];

    /// <summary>The cost of taking <paramref name="link"/> after <paramref name="arrival"/> (<see cref="Graph.None"/> at the start). Infinity bars it.</summary>
    public delegate double StepCost(int arrival, int link);

    /// <summary>The cheapest path, or null if none costs less than <paramref name="limit"/>.</summary>
    public int[]? Cheapest(int source, int target, StepCost cost, double limit = double.PositiveInfinity)
    {
        Start(source, limit);
        while (_frontier.TryDequeue(out var at, out var distance) && at != target)
        {
            if (distance <= _distance[at])
            {
                foreach (var link in graph.Out[at])
                {
                    if (distance < _distance[graph.To[link]])
                    {
                        Relax(graph.To[link], link, distance + cost(_via[at], link));
                    }
                }
            }
        }

        if (source != target && _via[target] == Graph.None)
        {
            return null;
        }

        var path = new Stack<int>();
        for (var at = target; at != source; at = graph.From[_via[at]])
        {
            path.Push(_via[at]);
        }

        return [.. path];
    }

    public int[]? Shortest(int source, int target) => Cheapest(source, target, (_, _) => 1);

    /// <summary>
    /// A path that begins with the links of <paramref name="after"/>, and then passes some switches in turn. It takes no
    /// link twice in one direction, since the link's far switch could not tell the two visits apart.
    /// </summary>
    public int[]? Through(int[] switches, int[] after)
    {
        var links = after.ToList();
        foreach (var (from, to) in switches.Zip(switches.Skip(1)))
        {
            if (Cheapest(from, to, (_, link) => links.Contains(link) ? double.PositiveInfinity : 1) is not { } leg)
            {
                return null;
            }

            links.AddRange(leg);
        }

        return [.. links];
    }

    /// <summary>The cost of the cheapest path from every switch to one. The next search overwrites the result.</summary>
    public double[] DistancesTo(int target, double[] linkCosts)
    {
        Start(target, double.PositiveInfinity);
        while (_frontier.TryDequeue(out var at, out var distance))
        {
            if (distance <= _distance[at])
            {
                foreach (var link in graph.In[at])
                {
                    Relax(graph.From[link], link, distance + linkCosts[link]);
                }
            }
        }

        return _distance;
    }

    /// <summary>After <see cref="DistancesTo"/>: the first link of a switch's cheapest path.</summary>
    public int LinkFrom(int @switch) => _via[@switch];

    /// <summary>The loop-free paths from the cheapest up, each found only when asked for.</summary>
    public IEnumerable<int[]> InOrder(int source, int target, Func<int, double> cost)
    {
        var found = new List<int[]>();
        var candidates = new List<int[]>();
        for (
            var path = Cheapest(source, target, (_, link) => cost(link));
            path is not null;
            path = candidates.MinBy(links => links.Sum(cost))
        )
        {
            yield return path;
            found.Add(path);
            candidates.Remove(path);
            for (var shared = 0; shared < path.Length; shared++)
            {
                var stem = path[..shared];
                var taken = found
                    .Where(other => other.AsSpan().StartsWith(stem))
                    .Select(other => other[stem.Length])
                    .ToHashSet();
                var behind = stem.Select(link => graph.From[link]).ToHashSet();
                var spur = Cheapest(graph.From[path[shared]], target, (_, link) =>
                    taken.Contains(link) || behind.Contains(graph.To[link]) ? double.PositiveInfinity : cost(link)
                );
                if (spur is not null && !candidates.Exists(other => other.SequenceEqual([.. stem, .. spur])))
                {
                    candidates.Add([.. stem, .. spur]);
                }
            }
        }
    }

    private void Start(int origin, double limit)
    {
        Array.Fill(_distance, limit);
        Array.Fill(_via, Graph.None);
        _frontier.Clear();
        _frontier.Enqueue(origin, _distance[origin] = 0);
    }

    private void Relax(int reached, int link, double distance)
    {
        if (distance < _distance[reached])
        {
            (_distance[reached], _via[reached]) = (distance, link);
            _frontier.Enqueue(reached, distance);
        }
    }
}
