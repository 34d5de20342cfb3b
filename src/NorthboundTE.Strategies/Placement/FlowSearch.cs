using NorthboundTE.Strategies.Routing;

namespace NorthboundTE.Strategies.Placement;

/// <summary>
/// Takes single flows off the busiest links, within the table entries that are left. Link prices say which flows have most to gain;
/// each of those then gets the path that is cheapest in <see cref="Congestion"/> and in rules.
/// </summary>
internal sealed class FlowSearch
{
    private const int RoundsPerStep = 8;

    /// <summary>A rule must be worth this share of the peak.</summary>
    private const double RuleCost = 1e-5;

    /// <summary>Links looked at in one round, at most. Work, not time, is rationed, so that the plan is the same on any machine.</summary>
    private const int WorkPerRound = 1_500_000;

    private const int MostShakes = 120;

    /// <summary>Links looked at in pricing all shakes, at most; so large networks, whose flows are seldom lumpy, get few or none.</summary>
    private const int WorkInShakes = 600_000;

    private readonly Layout _layout;
    private readonly Routes _routes;
    private readonly Workload _workload;
    private readonly Graph _graph;
    private readonly Congestion _congestion;
    private readonly PathFinder _finder;
    private readonly bool _keepControlled;
    private readonly Dictionary<int, int[]> _startingPaths = [];
    private readonly Stack<(int Flow, int[] Path, int Counter)> _sinceBest = new();
    private double _bestPeak;

    private FlowSearch(Layout layout, bool keepControlled)
    {
        (_layout, _routes, _workload, _graph, _keepControlled) = (
            layout,
            layout.Routes,
            layout.Routes.Workload,
            layout.Routes.Workload.Graph,
            keepControlled
        );
        _congestion = new Congestion(_graph, _routes.Load());
        _finder = new PathFinder(_graph);
    }

    private CancellationToken Hurry => _workload.Problem.Hurry;

    /// <summary>Never leaves the peak higher than it was, and keeps only the moves that the peak needs.</summary>
    public static void Improve(Layout layout, LoadBound bound, bool keepControlled)
    {
        var search = new FlowSearch(layout, keepControlled);

        // Taking back spare moves frees entries, which a second, sharper pass may put to better use.
        foreach (var bluntest in (double[])[16, 128])
        {
            search.Anneal(bluntest, bound);
            search.TakeBackSpareMoves();
        }

        search.Shake(bound);
        search.TakeBackSpareMoves();
    }

    private void Anneal(double bluntest, LoadBound bound)
    {
        _bestPeak = _congestion.Peak;
        for (
            var sharpness = bluntest;
            sharpness <= 2048 && !bound.IsMetBy(_bestPeak) && !Hurry.IsCancellationRequested;
            sharpness *= 2
        )
        {
            Settle(sharpness, bound);
            bound.TightenByCut(_congestion.Load, 1 / sharpness);
            bound.Tighten(_congestion.Prices);
        }

        ReturnToBest();
    }

    // A few large flows can wedge the search, each unable to move until another has. So push one off the busiest link regardless,
    // and let the others settle around it.
    private void Shake(LoadBound bound)
    {
        var random = new Random(0);
        var shakes = Math.Min(
            Math.Min(MostShakes, _workload.Count / 2),
            WorkInShakes / (1 + (_graph.SwitchCount * _graph.LinkCount) + _workload.Count)
        );
        for (
            _bestPeak = _congestion.Peak;
            shakes > 0 && _bestPeak > bound.Value * 1.003 && !Hurry.IsCancellationRequested;
            shakes--
        )
        {
            var busiest = Enumerable
                .Range(0, _graph.LinkCount)
                .MaxBy(link => _congestion.Load[link] / _graph.Capacity[link] * (1 + (0.01 * random.NextDouble())));
            var crossing = Enumerable
                .Range(0, _workload.Count)
                .Where(flow => _workload.MayMove(flow) && _routes.PathOf(flow).Contains(busiest));
            var pushed = crossing
                .OrderByDescending(flow => _workload.Weight[flow] * random.NextDouble() * random.NextDouble())
                .Take(random.Next(1, 4))
                .ToArray();
            _congestion.Focus(16);
            Array.ForEach(pushed, flow => Reroute(flow, barred: busiest));
            Settle(32, bound, resting: pushed);
            Settle(256, bound);
            if (_congestion.Peak > _bestPeak * 1.01)
            {
                ReturnToBest();
            }
        }

        ReturnToBest();
    }

    private void Settle(double sharpness, LoadBound bound, int[]? resting = null)
    {
        for (var (round, gained) = (0, true); gained && round < RoundsPerStep && !bound.IsMetBy(_bestPeak); round++)
        {
            _congestion.Focus(sharpness);
            gained = Hopefuls().Except(resting ?? []).Sum(flow => Reroute(flow)) > _congestion.Worth(5e-4);
            if (_congestion.Peak < _bestPeak * (1 - 1e-9))
            {
                _bestPeak = _congestion.Peak;
                _sinceBest.Clear();
            }
        }
    }

    private void ReturnToBest()
    {
        while (_sinceBest.TryPop(out var move))
        {
            Shift(move.Flow, _routes.PathOf(move.Flow), move.Path);
            _layout.Release(move.Flow);
            _layout.Route(move.Flow, move.Path);
            _layout.SetCounter(move.Flow, move.Counter);
        }
    }

    /// <summary>The flows on hot links, by what they would save at today's prices on their cheapest path.</summary>
    private IEnumerable<int> Hopefuls()
    {
        var (prices, least) = (_congestion.Prices, _congestion.Worth(RuleCost));
        var roots = _workload.Problem.Destinations.GroupBy(host => _workload.Root[host]).ToArray();
        var hopes = _workload
            .Map(roots, hosts =>
            {
                var (found, cheapest) = (new List<(int Flow, double Hope)>(), (double[]?)null);
                foreach (var host in hosts)
                {
                    var treePrices = new double?[_graph.SwitchCount];
                    foreach (var flow in _workload.FlowsTo[host])
                    {
                        var ingress = _workload.Ingress[flow];
                        var price = _routes.OwnPaths[flow] is { } path
                            ? HotPrice(path)
                            : treePrices[ingress] ??= HotPrice(_routes.TreePath(host, ingress));
                        if (price * _workload.Weight[flow] > least)
                        {
                            cheapest ??= new PathFinder(_graph).DistancesTo(hosts.Key, prices);
                            if (
                                (price - cheapest[ingress]) * _workload.Weight[flow] is var hope
                                && hope > least
                                && _workload.MayMove(flow)
                            )
                            {
                                found.Add((flow, hope));
                            }
                        }
                    }
                }

                return found;
            })
            .SelectMany(found => found);
        return hopes
            .OrderByDescending(pair => pair.Hope)
            .Take(WorkPerRound / (_graph.LinkCount + 1))
            .Select(pair => pair.Flow);

        double HotPrice(int[] path) => Array.Exists(path, _congestion.IsHot) ? path.Sum(link => prices[link]) : 0;
    }

    /// <summary>Moves a flow to a cheaper path or, at any cost, off a barred link. Returns what was gained.</summary>
    private double Reroute(int flow, int barred = Graph.None)
    {
        var (path, counter, weight) = (_routes.PathOf(flow), _layout.CounterOf(flow), _workload.Weight[flow]);
        if (Hurry.IsCancellationRequested || !Array.Exists(path, _congestion.IsHot))
        {
            return 0;
        }

        var (egress, ruleCost) = (_workload.Egress(flow), _congestion.Worth(RuleCost));
        _congestion.Add(path, -weight);
        _layout.Release(flow);
        var cost = CostOf(path);
        var better = _finder.Cheapest(_workload.Ingress[flow], egress, StepCost, cost - (ruleCost / 2));
        var gain = better is null ? 0 : cost - CostOf(better);
        _layout.Route(flow, path);
        _layout.SetCounter(flow, counter);
        _congestion.Add(path, weight);
        if (better is null || !TryMove(flow, better))
        {
            return 0;
        }

        _sinceBest.Push((flow, path, counter));
        _startingPaths.TryAdd(flow, path);
        return gain;

        double CostOf(int[] links) =>
            links.Select((link, hop) => StepCost(hop == 0 ? Graph.None : links[hop - 1], link)).Sum();

        double StepCost(int arrival, int link) =>
            link == barred
                ? double.PositiveInfinity
                : _congestion.CostOf(link, weight)
                    + Rule(_graph.From[link], arrival, link)
                    + (_graph.To[link] == egress ? Rule(egress, link, Graph.None) : 0);

        // An entry is the dearer the fewer are left.
        double Rule(int at, int arrival, int link) =>
            !_layout.NeedsRule(flow, at, arrival, link) ? 0
            : _layout.Spare(at) is > 0 and var spare ? ruleCost * (1 + (16.0 / spare))
            : double.PositiveInfinity;
    }

    private void TakeBackSpareMoves()
    {
        var ceiling = _congestion.Peak * (1 + 1e-9);
        for (var undone = true; undone; )
        {
            undone = false;
            foreach (
                var (flow, start) in _startingPaths
                    .OrderBy(pair => _workload.Weight[pair.Key])
                    .ThenBy(pair => pair.Key)
                    .ToArray()
            )
            {
                var joining = start.Except(_routes.PathOf(flow));
                if (
                    joining.All(link =>
                        _congestion.Load[link] + _workload.Weight[flow] <= ceiling * _graph.Capacity[link]
                    ) && TryMove(flow, start)
                )
                {
                    undone = _startingPaths.Remove(flow);
                }
            }
        }
    }

    private bool TryMove(int flow, int[] path)
    {
        var old = _routes.PathOf(flow);
        var moved = _layout.TryMove(flow, path, _keepControlled);
        Shift(flow, old, moved ? path : old);
        return moved;
    }

    private void Shift(int flow, int[] from, int[] to)
    {
        _congestion.Add(from, -_workload.Weight[flow]);
        _congestion.Add(to, _workload.Weight[flow]);
    }
}
