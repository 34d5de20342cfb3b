using NorthboundTE.Strategies.Paths;
using NorthboundTE.Strategies.Problems;
using NorthboundTE.Strategies.State;

namespace NorthboundTE.Strategies.Passes.Balancing;

/// <summary>
/// Local search over trees. A move points one switch at another neighbour, and takes along all that passes it. Moves
/// that lower the <see cref="Congestion"/> are kept, while its exponent doubles step by step.
/// </summary>
internal sealed class TreeSearch
{
    /// <summary>Low enough that all busy links count, and not only the busiest.</summary>
    private const double FirstExponent = 8;

    /// <summary>High enough to tell links apart that differ by a thousandth of the peak.</summary>
    private const double LastExponent = 1024;

    /// <summary>Later sweeps gain less than raising the exponent does.</summary>
    private const int SweepsPerStep = 6;

    /// <summary>A sweep that gains less than this share of the peak ends its step.</summary>
    private const double LeastSweepGain = 1e-3;

    /// <summary>A move must be worth this share of the peak.</summary>
    private const double LeastMoveGain = 2e-6;

    /// <summary>A switch that sends fewer bit/s than this along a tree sends only rounding errors.</summary>
    private const double IdleLoad = 1e-6;

    /// <summary>The share of its price that an idle switch must save by a move, so that ties do not flap.</summary>
    private const double LeastIdleSaving = 0.01;

    /// <summary>A link may exceed the peak by this factor and still count as within it, for rounding.</summary>
    private const double PeakTolerance = 1 + 1e-9;

    private readonly Routes _start;
    private readonly Graph _graph;
    private readonly Problem _problem;
    private readonly Ledger _ledger;
    private readonly Congestion _congestion;
    private readonly MovableTree[] _trees;
    private readonly double[] _priceToRoot;
    private readonly int[] _marks;
    private readonly List<int> _leaving = [];
    private readonly List<int> _joining = [];
    private int _mark;

    private TreeSearch(Routes start)
    {
        var workload = start.Workload;
        _start = start;
        _graph = workload.Graph;
        _problem = workload.Problem;
        _ledger = new Ledger(_problem);
        foreach (var destination in _problem.Destinations)
        {
            start.BookLoad(destination, _ledger);
        }

        _congestion = new Congestion(_graph, _ledger.Load);
        var movable = _problem.Destinations.Where(host =>
            _problem.MayReshapeTree(host) && workload.FlowsTo[host].Length > 0
        );
        _trees =
        [
            .. movable.Select(host => new MovableTree(host, start.Trees[host].CopyLinks(), start.TreeLoad(host))),
        ];
        _priceToRoot = new double[_graph.SwitchCount];
        _marks = new int[_graph.SwitchCount];
    }

    /// <summary>The routes with the lowest peak that the search meets. It tightens the load bound on the way.</summary>
    public static Routes Improve(Routes start)
    {
        var search = new TreeSearch(start);
        var bound = start.Workload.Findings.LoadBound;
        var best = start;
        var bestPeak = search._ledger.PeakUtilization;
        for (var exponent = FirstExponent; exponent <= LastExponent; exponent *= 2)
        {
            if (bound.IsMetBy(bestPeak) || search._problem.IsOutOfTime)
            {
                break;
            }

            search.Settle(exponent);
            if (search._ledger.PeakUtilization < bestPeak)
            {
                best = search.ToRoutes();
                bestPeak = search._ledger.PeakUtilization;
            }

            bound.TightenByCut(search._ledger.Load, margin: 1 / exponent);
            bound.Tighten(search._congestion.Prices);
        }

        return best;
    }

    /// <summary>Points each switch back at its original neighbour, wherever that does not raise the peak.</summary>
    public static Routes TakeBackSpareMoves(Routes improved, Routes original)
    {
        var search = new TreeSearch(improved);
        var ceiling = search._ledger.PeakUtilization * PeakTolerance;
        int takenBack;
        do
        {
            takenBack = 0;
            foreach (var tree in search._trees)
            {
                takenBack += search.TakeBack(tree, original.Trees[tree.Host], ceiling);
            }
        } while (takenBack > 0);
        return search.ToRoutes();
    }

    private Routes ToRoutes()
    {
        var routes = _start.Copy();
        foreach (var tree in _trees)
        {
            routes.Trees[tree.Host] = new RouteTree(_graph, _start.Trees[tree.Host].Root, [.. tree.Links]);
        }

        return routes;
    }

    private void Settle(double exponent)
    {
        for (var sweep = 0; sweep < SweepsPerStep && !_problem.IsOutOfTime; sweep++)
        {
            _congestion.SetExponent(exponent);
            var gained = 0.0;
            foreach (var tree in _trees)
            {
                gained += Sweep(tree);
            }

            if (gained < _congestion.WorthOf(LeastSweepGain))
            {
                return;
            }
        }
    }

    /// <summary>Gives each switch of one tree its best move, and returns what was gained.</summary>
    private double Sweep(MovableTree tree)
    {
        if (!CrossesHotLink(tree))
        {
            return 0;
        }

        var gained = 0.0;
        ForgetPrices();
        for (var @switch = 0; @switch < tree.Links.Length; @switch++)
        {
            if (tree.Links[@switch] == Graph.None)
            {
                continue;
            }

            var (link, gain) = BestMove(tree, @switch);
            if (link != Graph.None)
            {
                ListChangedLinks(tree.Links, @switch, link);
                Move(tree, @switch, link);
                ForgetPrices();
                gained += gain;
            }
        }

        return gained;
    }

    /// <summary>The link is <see cref="Graph.None"/> if no move is worth making.</summary>
    private (int Link, double Gain) BestMove(MovableTree tree, int @switch)
    {
        var (host, links, sent) = tree;
        var root = _start.Trees[host].Root;
        var hops = _problem.Network.HopsTo(root);
        var presentPrice = PriceToRoot(links, @switch);

        // A switch that sends nothing takes its cheapest way for free, so that others may find it useful.
        var isIdle = sent[@switch] < IdleLoad;
        var bestLink = Graph.None;
        var bestGain = isIdle ? presentPrice * LeastIdleSaving : _congestion.WorthOf(LeastMoveGain);
        foreach (var link in _graph.Out[@switch])
        {
            var next = _graph.To[link];
            var isInTree = links[next] != Graph.None || next == root;
            if (link == links[@switch] || !isInTree || (_problem.ReportsNewFlows && hops[next] >= hops[@switch]))
            {
                continue;
            }

            // Prices overstate the gain, as costs are convex, so they safely rule out most neighbours.
            var saving = presentPrice - _congestion.Prices[link] - PriceToRoot(links, next);
            var mostGain = isIdle ? saving : saving * sent[@switch];
            if (mostGain <= bestGain || !ListChangedLinks(links, @switch, link))
            {
                continue;
            }

            var gain = isIdle ? mostGain : GainOfListedMove(sent[@switch]);
            if (gain > bestGain)
            {
                bestLink = link;
                bestGain = gain;
            }
        }

        return (bestLink, isIdle ? 0 : bestGain);
    }

    private bool CrossesHotLink(MovableTree tree)
    {
        for (var @switch = 0; @switch < tree.Links.Length; @switch++)
        {
            if (tree.Sent[@switch] > 0 && _congestion.IsHot(tree.Links[@switch]))
            {
                return true;
            }
        }

        return false;
    }

    private void ForgetPrices() => Array.Fill(_priceToRoot, double.NaN);

    private double PriceToRoot(int[] links, int @switch)
    {
        var link = links[@switch];
        if (link == Graph.None)
        {
            return 0;
        }

        if (double.IsNaN(_priceToRoot[@switch]))
        {
            _priceToRoot[@switch] = _congestion.Prices[link] + PriceToRoot(links, _graph.To[link]);
        }

        return _priceToRoot[@switch];
    }

    /// <summary>
    /// Lists the links that a move would leave and join, up to where the two ways meet. False if it would close a loop.
    /// </summary>
    private bool ListChangedLinks(int[] links, int from, int newLink)
    {
        _mark++;
        _marks[from] = _mark;
        for (var @switch = from; links[@switch] != Graph.None; @switch = _graph.To[links[@switch]])
        {
            _marks[_graph.To[links[@switch]]] = _mark;
        }

        _joining.Clear();
        _joining.Add(newLink);
        var meeting = _graph.To[newLink];
        while (_marks[meeting] != _mark)
        {
            _joining.Add(links[meeting]);
            meeting = _graph.To[links[meeting]];
        }

        _leaving.Clear();
        for (var @switch = from; @switch != meeting; @switch = _graph.To[links[@switch]])
        {
            _leaving.Add(links[@switch]);
        }

        return meeting != from;
    }

    private double GainOfListedMove(double rate)
    {
        var cost = 0.0;
        foreach (var link in _leaving)
        {
            cost += _congestion.CostOf(link, -rate);
        }

        foreach (var link in _joining)
        {
            cost += _congestion.CostOf(link, rate);
        }

        return -cost;
    }

    /// <summary>Makes the move whose links were listed last.</summary>
    private void Move(MovableTree tree, int @switch, int link)
    {
        var rate = tree.Sent[@switch];
        AddLoad(tree, _leaving, -rate);
        AddLoad(tree, _joining, rate);
        tree.Links[@switch] = link;
    }

    private void AddLoad(MovableTree tree, List<int> links, double rate)
    {
        foreach (var link in links)
        {
            _ledger.AddLoad(link, rate);
            _congestion.Refresh(link);
            var sender = _graph.From[link];
            tree.Sent[sender] = Math.Max(0, tree.Sent[sender] + rate);
        }
    }

    /// <summary>Returns the number of moves taken back.</summary>
    private int TakeBack(MovableTree tree, RouteTree original, double ceiling)
    {
        var takenBack = 0;
        for (var @switch = 0; @switch < tree.Links.Length; @switch++)
        {
            if (tree.Links[@switch] == original[@switch] || !ListChangedLinks(tree.Links, @switch, original[@switch]))
            {
                continue;
            }

            var rate = tree.Sent[@switch];
            if (_joining.TrueForAll(link => rate <= _ledger.Headroom(link, ceiling)))
            {
                Move(tree, @switch, original[@switch]);
                takenBack++;
            }
        }

        return takenBack;
    }

    /// <param name="Links">The link out of each switch.</param>
    /// <param name="Sent">The bit/s that each switch sends over it.</param>
    private sealed record MovableTree(int Host, int[] Links, double[] Sent);
}
