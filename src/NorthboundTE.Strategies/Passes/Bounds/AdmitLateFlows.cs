using NorthboundTE.Strategies.State;

namespace NorthboundTE.Strategies.Passes.Bounds;

/// <summary>Finds a way round full tables for the flows whose first path within their bounds had no room.</summary>
internal sealed class AdmitLateFlows : IPass
{
    public RoutingState Run(RoutingState state)
    {
        var graph = state.Workload.Graph;
        foreach (var flow in LateFlows.In(state.Routes))
        {
            if (state.Workload.CheapestWithinBounds(flow, (arrival, link) => CostOf(flow, arrival, link)) is { } path)
            {
                state.TryMove(flow, path, keepCounted: false);
            }
        }

        return state;

        double CostOf(int flow, int arrival, int link)
        {
            var @switch = graph.From[link];
            if (!state.NeedsRule(flow, @switch, arrival, link))
            {
                return 0;
            }

            return state.Ledger.Spare(@switch) > 0 ? 1 : double.PositiveInfinity;
        }
    }
}
