using NorthboundTE.Strategies.Passes;
using NorthboundTE.Strategies.Passes.Bounds;
using NorthboundTE.Strategies.State;

namespace NorthboundTE.Strategies.Papers.FlowStat;

/// <summary>
/// FlowStat's baseline ReWiFlow: a source-destination rule on every hop. A pair that may not share rules has its flows'
/// own instead.
/// </summary>
internal sealed class ReWiFlowPlacement : IPass
{
    public RoutingState Run(RoutingState state)
    {
        var workload = state.Workload;
        var placed = RoutingState.OnDefaultRoutes(state.Routes, EveryHop.AllFlows).WithoutFlows();
        foreach (var flows in workload.Pairs.FlowsOf)
        {
            if (placed.Routes.HasTreePath(flows[0]))
            {
                placed.OfferPathToPair(flows[0], placed.PathOf(flows[0]));
            }

            foreach (var flow in flows)
            {
                placed.Place(flow, placed.PathOf(flow));
            }
        }

        return placed;
    }
}
