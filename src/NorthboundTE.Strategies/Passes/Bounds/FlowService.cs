using NorthboundTE.Strategies.State;

namespace NorthboundTE.Strategies.Passes.Bounds;

/// <summary>What a state gives one placed flow.</summary>
internal static class FlowService
{
    /// <summary>Whether a flow's path is within its bounds, and no link of it is over capacity.</summary>
    public static bool Serves(this RoutingState state, int flow)
    {
        var path = state.PathOf(flow);
        return state.Workload.IsWithinBounds(flow, path) && state.Ledger.HasBandwidth(path);
    }

    public static bool LacksCounter(this RoutingState state, int flow) =>
        state.Workload.MustCount[flow] && !state.IsCounted(flow);

    /// <summary>
    /// Whether a new flow between this flow's hosts would meet a gap in the shared routes, and so be reported.
    /// </summary>
    public static bool ReportsNewFlowsLike(this RoutingState state, int flow) =>
        state.RulesFor(flow, state.UsualPath(flow)).Count > 0;
}
