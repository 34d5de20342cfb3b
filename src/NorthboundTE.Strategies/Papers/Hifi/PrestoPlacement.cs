using NorthboundTE.Strategies.Passes;
using NorthboundTE.Strategies.State;

namespace NorthboundTE.Strategies.Papers.Hifi;

/// <summary>HiFi's baseline Presto: default routes, and a rule for each flow on its last hop.</summary>
internal sealed class PrestoPlacement : IPass
{
    public RoutingState Run(RoutingState state)
    {
        var routes = state.Routes;
        var workload = state.Workload;
        if (state.Problem.ReportsNewFlows)
        {
            return RoutingState.Placing(routes, destination => WithGapAtEgress(routes, destination));
        }

        var placed = RoutingState.OnDefaultRoutes(routes);
        foreach (var flow in workload.AllFlows.Where(flow => !placed.IsCounted(flow)))
        {
            placed.SetCounter(flow, workload.Egress(flow));
        }

        return placed;
    }

    private static DefaultRoutes WithGapAtEgress(Routes routes, int destination)
    {
        var defaults = DefaultRoutes.Complete(routes, destination);
        defaults.OnSwitch[routes.Trees[destination].Root] = false;
        return defaults;
    }
}
