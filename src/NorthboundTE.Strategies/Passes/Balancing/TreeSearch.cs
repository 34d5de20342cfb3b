using System.Runtime.InteropServices;
using NorthboundTE.Strategies.Paths;
using NorthboundTE.Strategies.Problems;
using NorthboundTE.Strategies.State;

namespace NorthboundTE.Strategies.Passes.Balancing;

/// <summary>
/// Local search over trees. Moves that lower the <see cref="Congestion"/> and the length of paths are kept, while its
/// exponent doubles step by step.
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

    private readonly Graph _graph;
    private readonly Problem _problem;
    private readonly MovableTrees _trees;
    private readonly Ledger _ledger;
    private readonly Congestion _congestion;
    private readonly double[] _priceToRoot;
    private readonly double[] _lengthToRoot;

    /// <summary>What each link's length costs for one flow.</summary>
    private readonly double[] _lengths;

    private TreeSearch(Routes start)
    {
        _graph = start.Workload.Graph;
        _problem = start.Workload.Problem;
        _trees = new MovableTrees(start);
        _ledger = _trees.Ledger;
        _congestion = new Congestion(_graph, _ledger.Load);
        _priceToRoot = new double[_graph.SwitchCount];
        _lengthToRoot = new double[_graph.SwitchCount];
        _lengths = LinkLengths.CostsFor(_graph, start.Workload.Count);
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
                best = search._trees.ToRoutes();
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
            foreach (var tree in search._trees.All)
            {
                takenBack += search.TakeBack(tree, original.Trees[tree.Host], ceiling);
            }
        } while (takenBack > 0);
        return search._trees.ToRoutes();
    }

    private void Settle(double exponent)
    {
        for (var sweep = 0; sweep < SweepsPerStep && !_problem.IsOutOfTime; sweep++)
        {
            _congestion.SetExponent(exponent);
            var gained = 0.0;
            foreach (var tree in _trees.All)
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
                _trees.ListMove(tree, link);
                _trees.Move(tree);
                _congestion.Refresh(CollectionsMarshal.AsSpan(_trees.Leaving));
                _congestion.Refresh(CollectionsMarshal.AsSpan(_trees.Joining));
                ForgetPrices();
                gained += gain;
            }
        }

        return gained;
    }

    /// <summary>The link is <see cref="Graph.None"/> if no move is worth making.</summary>
    private (int Link, double Gain) BestMove(MovableTree tree, int @switch)
    {
        var links = tree.Links;
        var sent = tree.Sent;
        var presentPrice = PriceToRoot(links, @switch);

        // A switch that sends nothing takes its cheapest way for free, so that others may find it useful.
        var isIdle = sent[@switch] < IdleLoad;
        var bestLink = Graph.None;
        var bestGain = isIdle ? presentPrice * LeastIdleSaving : _congestion.WorthOf(LeastMoveGain);
        foreach (var link in _graph.Out[@switch])
        {
            if (!_trees.IsAlternative(tree, link))
            {
                continue;
            }

            // Prices overstate the gain, as costs are convex, so they safely rule out most neighbours.
            var next = _graph.To[link];
            var saving = presentPrice - _congestion.Prices[link] - PriceToRoot(links, next);
            var shorterBy = _lengthToRoot[@switch] - _lengths[link] - _lengthToRoot[next];
            var lengthSaved = _congestion.LengthWeight * tree.Flows[@switch] * shorterBy;
            var mostGain = isIdle ? saving : (saving * sent[@switch]) + lengthSaved;
            if (mostGain <= bestGain || !_trees.ListMove(tree, link))
            {
                continue;
            }

            var gain = isIdle ? mostGain : GainOfListedMove(sent[@switch]) + lengthSaved;
            if (gain > bestGain && _trees.KeepsBounds(tree))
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

    /// <summary>Notes the length of the way too.</summary>
    private double PriceToRoot(int[] links, int @switch)
    {
        var link = links[@switch];
        if (link == Graph.None)
        {
            _lengthToRoot[@switch] = 0;
            return 0;
        }

        if (double.IsNaN(_priceToRoot[@switch]))
        {
            _priceToRoot[@switch] = _congestion.Prices[link] + PriceToRoot(links, _graph.To[link]);
            _lengthToRoot[@switch] = _lengths[link] + _lengthToRoot[_graph.To[link]];
        }

        return _priceToRoot[@switch];
    }

    private double GainOfListedMove(double rate)
    {
        var cost = 0.0;
        foreach (var link in _trees.Leaving)
        {
            cost += _congestion.CostOf(link, -rate);
        }

        foreach (var link in _trees.Joining)
        {
            cost += _congestion.CostOf(link, rate);
        }

        return -cost;
    }

    /// <summary>Returns the number of moves taken back.</summary>
    private int TakeBack(MovableTree tree, RouteTree original, double ceiling)
    {
        var takenBack = 0;
        for (var @switch = 0; @switch < tree.Links.Length; @switch++)
        {
            if (tree.Links[@switch] == original[@switch] || !_trees.ListMove(tree, original[@switch]))
            {
                continue;
            }

            if (_trees.FitsUnder(tree, ceiling) && _trees.KeepsBounds(tree))
            {
                _trees.Move(tree);
                takenBack++;
            }
        }

        return takenBack;
    }
}
