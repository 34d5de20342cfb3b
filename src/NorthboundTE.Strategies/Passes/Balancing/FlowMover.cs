using NorthboundTE.Strategies.Paths;
using NorthboundTE.Strategies.State;

namespace NorthboundTE.Strategies.Passes.Balancing;

/// <summary>
/// Prices the paths of single flows in congestion, length and rules, and moves flows while keeping the prices current.
/// </summary>
internal sealed class FlowMover(ReroutingProblem problem, Congestion congestion)
{
    /// <summary>A rule must be worth this share of the peak.</summary>
    public const double RuleCost = 1e-5;

    /// <summary>With this many entries left on a switch, a rule there costs double.</summary>
    private const double ScarceEntries = 16;

    private readonly RoutingState _state = problem.State;
    private readonly Workload _workload = problem.State.Workload;
    private readonly Graph _graph = problem.State.Workload.Graph;
    private readonly double[] _lengthCosts = LinkLengths.CostsFor(
        problem.State.Workload.Graph,
        problem.State.Workload.Count
    );

    /// <summary>Null if no path is cheaper than the flow's own by at least half a rule.</summary>
    public (int[] Path, double Gain)? FindCheaperPath(int flow, int barredLink)
    {
        var placement = _state.PlacementOf(flow);
        var present = _state.PathOf(flow);
        var egress = _workload.Egress(flow);
        var rate = _workload.Weight[flow];
        var ruleCost = congestion.WorthOf(RuleCost);

        // Every path is priced on a network without the flow.
        _state.Unplace(flow);
        congestion.Refresh(present);
        var presentCost = CostOf(present);
        var limit = presentCost - (ruleCost / 2);
        var cheaper = _workload.Finder.Cheapest(_workload.Ingress[flow], egress, CostOfStep, limit);
        if (cheaper is not null && !_workload.IsWithinBounds(flow, cheaper))
        {
            var bounded = _workload.CheapestWithinBounds(flow, CostOfStep);
            cheaper = bounded is not null && CostOf(bounded) < limit ? bounded : null;
        }

        var gain = cheaper is null ? 0 : presentCost - CostOf(cheaper);
        _state.Set(placement);
        congestion.Refresh(present);
        return cheaper is null ? null : (cheaper, gain);

        double CostOf(int[] path)
        {
            var cost = 0.0;
            for (var hop = 0; hop < path.Length; hop++)
            {
                cost += CostOfStep(hop == 0 ? Graph.None : path[hop - 1], path[hop]);
            }

            return cost;
        }

        double CostOfStep(int arrival, int link)
        {
            if (link == barredLink)
            {
                return double.PositiveInfinity;
            }

            var length = congestion.LengthWeight * _lengthCosts[link];
            var cost = congestion.CostOf(link, rate) + length + CostOfRule(_graph.From[link], arrival, link);
            return _graph.To[link] == egress ? cost + CostOfRule(egress, link, Graph.None) : cost;
        }

        double CostOfRule(int @switch, int arrival, int link)
        {
            if (!_state.NeedsRule(flow, @switch, arrival, link))
            {
                return 0;
            }

            var spare = _state.Ledger.Spare(@switch);
            return spare > 0 ? ruleCost * (1 + (ScarceEntries / spare)) : double.PositiveInfinity;
        }
    }

    /// <summary>False if the tables have no room.</summary>
    public bool TryMove(int flow, int[] path)
    {
        var present = _state.PathOf(flow);
        var moved = _state.TryMove(flow, path, problem.KeepCounted);
        congestion.Refresh(present);
        congestion.Refresh(path);
        return moved;
    }

    public void Restore(FlowPlacement placement)
    {
        var present = _state.PathOf(placement.Flow);
        _state.Set(placement);
        congestion.Refresh(present);
        congestion.Refresh(_state.PathOf(placement.Flow));
    }
}
