using NorthboundTE.Strategies.Passes.Routing;
using NorthboundTE.Strategies.State;

namespace NorthboundTE.Strategies.Passes.Balancing;

/// <summary>Tells the operator how many flows leave their default routes.</summary>
internal sealed class ReportRerouting : IPass
{
    public RoutingState Run(RoutingState state)
    {
        var rerouted = Rerouted.In(state.Routes).Count();
        state.Findings.Notes.Add($"{rerouted} of {state.Workload.Count} flows leave their default routes");

        // Where no default route is left, the next run reads a rerouted flow's way as the tree's, and writes it so.
        state.Findings.MayImprove |= state.Problem.ReportsNewFlows && rerouted > 0;
        return state;
    }
}
