namespace NorthboundTE.Strategies.Routing;

/// <summary>
/// Chooses the default trees for load, which costs no extra rule. A move points one switch at another neighbour and takes along
/// all that passes it; moves that lower the <see cref="Congestion"/> are kept, as it is sharpened step by step.
/// </summary>
internal sealed class TreeSearch
{
    private const int SweepsPerStep = 6;

    /// <summary>A move must be worth this share of the peak.</summary>
    private const double LeastGain = 2e-6;

    private readonly Routes _routes;
    private readonly Graph _graph;
    private readonly Problem _problem;
    private readonly Congestion _congestion;
    private readonly (int Host, double[] Through)[] _trees;
    private readonly double[] _toGo;
    private readonly int[] _marks;
    private readonly List<int> _leaving = [];
    private readonly List<int> _joining = [];
    private int _mark;

    private TreeSearch(Routes routes)
    {
        (_routes, _graph, _problem) = (routes, routes.Workload.Graph, routes.Workload.Problem);
        _congestion = new Congestion(_graph, routes.Load());
        _trees =
        [
            .. _problem
                .Destinations.Where(host => _problem.MayReshapeTree(host) && routes.Workload.FlowsTo[host].Length > 0)
                .Select(host => (host, routes.Through(host))),
        ];
        (_toGo, _marks) = (new double[_graph.SwitchCount], new int[_graph.SwitchCount]);
    }

    /// <param name="frugal">The trees are installed, so take back each move that the peak does not need.</param>
    public static Routes Improve(Routes start, LoadBound bound, bool frugal)
    {
        var search = new TreeSearch(start.Copy());
        var (best, bestPeak) = (start, search._congestion.Peak);
        for (
            var sharpness = 8.0;
            sharpness <= 1024 && !bound.IsMetBy(bestPeak) && !search._problem.Hurry.IsCancellationRequested;
            sharpness *= 2
        )
        {
            search.Settle(sharpness);
            if (search._congestion.Peak < bestPeak)
            {
                (best, bestPeak) = (search._routes.Copy(), search._congestion.Peak);
            }

            bound.TightenByCut(search._congestion.Load, 1 / sharpness);
            bound.Tighten(search._congestion.Prices);
        }

        return frugal ? new TreeSearch(best.Copy()).TakeBackSpareMoves(start) : best;
    }

    private void Settle(double sharpness)
    {
        for (var sweep = 0; sweep < SweepsPerStep && !_problem.Hurry.IsCancellationRequested; sweep++)
        {
            _congestion.Focus(sharpness);
            if (_trees.Sum(tree => Sweep(tree.Host, tree.Through)) < _congestion.Worth(1e-3))
            {
                return;
            }
        }
    }

    /// <summary>Gives each switch of one tree its best move, and returns what was gained.</summary>
    private double Sweep(int host, double[] through)
    {
        var (tree, prices, gained) = (_routes.Trees[host], _congestion.Prices, 0.0);
        if (!CrossesHotLink(tree, through))
        {
            return 0;
        }

        var hops = _problem.Network.HopsTo(_routes.Workload.Root[host]);
        var least = _congestion.Worth(LeastGain);
        Array.Fill(_toGo, double.NaN);
        for (var at = 0; at < tree.Length; at++)
        {
            if (tree[at] == Graph.None)
            {
                continue;
            }

            // Prices overstate the gain, as costs are convex, so they safely rule out most neighbours.
            // A switch that nothing passes takes its cheapest way for free, so that others may find it useful.
            var (toGo, idle) = (ToGo(tree, at), through[at] < 1e-6);
            var (best, bestGain) = (Graph.None, idle ? toGo * 0.01 : least);
            foreach (var link in _graph.Out[at])
            {
                var next = _graph.To[link];
                if (
                    link == tree[at]
                    || (_problem.ReportsNewFlows && hops[next] >= hops[at])
                    || (tree[next] == Graph.None && hops[next] != 0)
                )
                {
                    continue;
                }

                var hope = (toGo - prices[link] - ToGo(tree, next)) * (idle ? 1 : through[at]);
                if (
                    hope > bestGain
                    && Trace(tree, at, link)
                    && (idle ? hope : Gain(through[at])) is var gain
                    && gain > bestGain
                )
                {
                    (best, bestGain) = (link, gain);
                }
            }

            if (best != Graph.None && Trace(tree, at, best))
            {
                Move(tree, through, at, best);
                gained += idle ? 0 : bestGain;
                Array.Fill(_toGo, double.NaN);
            }
        }

        return gained;
    }

    private bool CrossesHotLink(int[] tree, double[] through)
    {
        for (var at = 0; at < tree.Length; at++)
        {
            if (through[at] > 0 && _congestion.IsHot(tree[at]))
            {
                return true;
            }
        }

        return false;
    }

    private double ToGo(int[] tree, int at) =>
        tree[at] == Graph.None ? 0
        : double.IsNaN(_toGo[at]) ? _toGo[at] = _congestion.Prices[tree[at]] + ToGo(tree, _graph.To[tree[at]])
        : _toGo[at];

    /// <summary>Lists the links that a move would leave and join, up to where the two ways meet. False if it would close a loop.</summary>
    private bool Trace(int[] tree, int from, int link)
    {
        _leaving.Clear();
        _joining.Clear();
        _marks[from] = ++_mark;
        for (var at = from; tree[at] != Graph.None; at = _graph.To[tree[at]])
        {
            _marks[_graph.To[tree[at]]] = _mark;
        }

        _joining.Add(link);
        var meeting = _graph.To[link];
        for (; _marks[meeting] != _mark; meeting = _graph.To[tree[meeting]])
        {
            _joining.Add(tree[meeting]);
        }

        for (var at = from; at != meeting; at = _graph.To[tree[at]])
        {
            _leaving.Add(tree[at]);
        }

        return meeting != from;
    }

    private double Gain(double weight)
    {
        var cost = 0.0;
        foreach (var link in _leaving)
        {
            cost += _congestion.CostOf(link, -weight);
        }

        foreach (var link in _joining)
        {
            cost += _congestion.CostOf(link, weight);
        }

        return -cost;
    }

    private void Move(int[] tree, double[] through, int at, int link)
    {
        var weight = through[at];
        Shift(_leaving, -weight);
        Shift(_joining, weight);
        tree[at] = link;

        void Shift(List<int> links, double by)
        {
            foreach (var shifted in links)
            {
                _congestion.Add(shifted, by);
                through[_graph.From[shifted]] = Math.Max(0, through[_graph.From[shifted]] + by);
            }
        }
    }

    private Routes TakeBackSpareMoves(Routes start)
    {
        var ceiling = _congestion.Peak * (1 + 1e-9);
        _congestion.Focus(1);
        for (var undone = true; undone; )
        {
            undone = false;
            foreach (var (host, through) in _trees)
            {
                var (tree, original) = (_routes.Trees[host], start.Trees[host]);
                foreach (var at in Enumerable.Range(0, tree.Length).Where(at => tree[at] != original[at]))
                {
                    if (
                        Trace(tree, at, original[at])
                        && _joining.TrueForAll(link =>
                            _congestion.Load[link] + through[at] <= ceiling * _graph.Capacity[link]
                        )
                    )
                    {
                        Move(tree, through, at, original[at]);
                        undone = true;
                    }
                }
            }
        }

        return _routes;
    }
}
