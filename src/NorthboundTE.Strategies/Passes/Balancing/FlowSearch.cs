using NorthboundTE.Strategies.Paths;
using NorthboundTE.Strategies.State;

namespace NorthboundTE.Strategies.Passes.Balancing;

/// <summary>
/// Our solver for rerouting. It never leaves the peak higher than it was, and keeps only the moves that the peak needs.
/// </summary>
internal sealed class FlowSearchSolver : ISolver<ReroutingProblem, RoutingState>
{
    public RoutingState Solve(ReroutingProblem problem)
    {
        new FlowSearch(problem).Run();
        return problem.State;
    }
}

/// <summary>
/// Local search over single flows. Link prices say which flows have most to gain; each of those then gets the path that
/// is cheapest in <see cref="Congestion"/> and in rules.
/// </summary>
internal sealed class FlowSearch
{
    /// <summary>Low enough that all busy links count, and not only the busiest.</summary>
    private const double FirstExponent = 16;

    /// <summary>Where the second descent starts, with the entries that the first did not need.</summary>
    private const double SecondExponent = 128;

    /// <summary>High enough to tell links apart that differ by less than a thousandth of the peak.</summary>
    private const double LastExponent = 2048;

    /// <summary>Later rounds gain less than raising the exponent does.</summary>
    private const int RoundsPerStep = 8;

    /// <summary>A round that gains less than this share of the peak ends its step.</summary>
    private const double LeastRoundGain = 5e-4;

    /// <summary>Two peaks that differ by less than this share are the same, but for rounding.</summary>
    private const double PeakTolerance = 1e-9;

    /// <summary>More perturbations seldom find anything.</summary>
    private const int MostPerturbations = 120;

    /// <summary>
    /// Links looked at in pricing all perturbations, at most. So large networks, whose flows are seldom lumpy, get few
    /// or none.
    /// </summary>
    private const int WorkInPerturbations = 600_000;

    /// <summary>A peak within this factor of the bound is not worth a perturbation.</summary>
    private const double CloseToBound = 1.003;

    /// <summary>
    /// A perturbation that ends within this factor of the best peak is built on, as a way out of a local optimum.
    /// </summary>
    private const double AcceptedSetback = 1.01;

    /// <summary>Links within this share of the peak have a chance of being taken for the busiest.</summary>
    private const double BusiestLinkJitter = 0.01;

    /// <summary>Pushing more flows at once does little that further perturbations would not.</summary>
    private const int MostFlowsPushed = 3;

    /// <summary>The exponent at which other flows first settle around the pushed ones.</summary>
    private const double LooseExponent = 32;

    /// <summary>The exponent at which all flows then settle.</summary>
    private const double TightExponent = 256;

    private readonly RoutingState _state;
    private readonly Workload _workload;
    private readonly Graph _graph;
    private readonly Ledger _ledger;
    private readonly LoadBound _bound;
    private readonly Congestion _congestion;
    private readonly FlowMover _mover;
    private readonly Dictionary<int, int[]> _startingPaths = [];
    private readonly Stack<FlowPlacement> _movesSinceBest = new();
    private readonly double _enough;
    private double _bestPeak;

    public FlowSearch(ReroutingProblem problem)
    {
        _state = problem.State;
        _enough = problem.EnoughPeak;
        _workload = _state.Workload;
        _graph = _workload.Graph;
        _ledger = _state.Ledger;
        _bound = _state.Findings.LoadBound;
        _congestion = new Congestion(_graph, _ledger.Load);
        _mover = new FlowMover(problem, _congestion);
    }

    private bool IsOutOfTime => _workload.Problem.IsOutOfTime;

    public void Run()
    {
        Descend(FirstExponent);
        TakeBackSpareMoves();
        Descend(SecondExponent);
        TakeBackSpareMoves();
        Perturb();
        TakeBackSpareMoves(_enough);
    }

    private void Descend(double firstExponent)
    {
        _bestPeak = _ledger.PeakUtilization;
        for (var exponent = firstExponent; exponent <= LastExponent; exponent *= 2)
        {
            if (_bound.IsMetBy(_bestPeak) || IsOutOfTime)
            {
                break;
            }

            Settle(exponent, resting: []);
            _bound.TightenByCut(_ledger.Load, margin: 1 / exponent);
            _bound.Tighten(_congestion.Prices);
        }

        ReturnToBest();
    }

    // A few large flows can wedge the search, each unable to move until another has. So some are pushed off the busiest
    // link regardless, and the others settle around them.
    private void Perturb()
    {
        var random = new Random(0);
        var affordable = WorkInPerturbations / (1 + (_graph.SwitchCount * _graph.LinkCount) + _workload.Count);
        var perturbations = Math.Min(Math.Min(MostPerturbations, _workload.Count / 2), affordable);
        _bestPeak = _ledger.PeakUtilization;
        for (var done = 0; done < perturbations && _bestPeak > _bound.Value * CloseToBound && !IsOutOfTime; done++)
        {
            var pushed = PushOffBusiestLink(random);
            Settle(LooseExponent, resting: pushed);
            Settle(TightExponent, resting: []);
            if (_ledger.PeakUtilization > _bestPeak * AcceptedSetback)
            {
                ReturnToBest();
            }
        }

        ReturnToBest();
    }

    private int[] PushOffBusiestLink(Random random)
    {
        var busiest = _graph.Links.MaxBy(link =>
            _ledger.Utilization(link) * (1 + (BusiestLinkJitter * random.NextDouble()))
        );
        var count = random.Next(1, MostFlowsPushed + 1);
        var crossing = _workload.AllFlows.Where(flow =>
            _workload.MayMove(flow) && _state.PathOf(flow).Contains(busiest)
        );
        var likelyLargest = crossing.OrderByDescending(flow =>
            _workload.Weight[flow] * random.NextDouble() * random.NextDouble()
        );
        var pushed = likelyLargest.Take(count).ToArray();

        _congestion.SetExponent(FirstExponent);
        foreach (var flow in pushed)
        {
            Reroute(flow, barredLink: busiest);
        }

        return pushed;
    }

    /// <param name="resting">Flows that stay where they are.</param>
    private void Settle(double exponent, int[] resting)
    {
        for (var round = 0; round < RoundsPerStep && !_bound.IsMetBy(_bestPeak); round++)
        {
            _congestion.SetExponent(exponent);
            var gained = 0.0;
            foreach (var flow in RerouteCandidates.Find(_state, _congestion).Except(resting))
            {
                gained += Reroute(flow);
            }

            if (_ledger.PeakUtilization < _bestPeak * (1 - PeakTolerance))
            {
                _bestPeak = _ledger.PeakUtilization;
                _movesSinceBest.Clear();
            }

            if (gained <= _congestion.WorthOf(LeastRoundGain))
            {
                return;
            }
        }
    }

    /// <summary>Moves a flow to a cheaper path or, at any cost, off a barred link. Returns what was gained.</summary>
    private double Reroute(int flow, int barredLink = Graph.None)
    {
        var path = _state.PathOf(flow);
        if (IsOutOfTime || !_congestion.CrossesHotLink(path))
        {
            return 0;
        }

        var before = _state.PlacementOf(flow);
        if (_mover.FindCheaperPath(flow, barredLink) is not { } cheaper || !_mover.TryMove(flow, cheaper.Path))
        {
            return 0;
        }

        _movesSinceBest.Push(before);
        _startingPaths.TryAdd(flow, path);
        return cheaper.Gain;
    }

    private void ReturnToBest()
    {
        while (_movesSinceBest.TryPop(out var placement))
        {
            _mover.Restore(placement);
        }
    }

    /// <param name="enough">The utilisation up to which links may fill again, if that is above the peak.</param>
    private void TakeBackSpareMoves(double enough = 0)
    {
        var ceiling = Math.Max(enough, _ledger.PeakUtilization * (1 + PeakTolerance));
        int movedBefore;
        do
        {
            movedBefore = _startingPaths.Count;
            var smallestFirst = _startingPaths
                .Keys.OrderBy(flow => _workload.Weight[flow])
                .ThenBy(flow => flow)
                .ToArray();
            foreach (var flow in smallestFirst)
            {
                TakeBack(flow, ceiling);
            }
        } while (_startingPaths.Count < movedBefore);
    }

    private void TakeBack(int flow, double ceiling)
    {
        var start = _startingPaths[flow];
        var joining = start.Except(_state.PathOf(flow));
        var keepsPeak = joining.All(link => _workload.Weight[flow] <= _ledger.Headroom(link, ceiling));
        if (keepsPeak && _workload.IsWithinBounds(flow, start) && _mover.TryMove(flow, start))
        {
            _startingPaths.Remove(flow);
        }
    }
}
