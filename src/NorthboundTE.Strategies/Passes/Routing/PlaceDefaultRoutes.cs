using NorthboundTE.Strategies.Paths;
using NorthboundTE.Strategies.State;

namespace NorthboundTE.Strategies.Passes.Routing;

/// <summary>
/// Places every flow on complete default routes. A flow gets rules of its own only where its path leaves them.
/// </summary>
internal sealed class PlaceDefaultRoutes(EveryHop everyHop = EveryHop.NoFlow) : IPass
{
    public RoutingState Run(RoutingState state)
    {
        var routes = state.Routes;
        var placed = RoutingState.Placing(routes, destination => DefaultsTo(destination, routes), everyHop);
        placed.HidesNewFlows = state.Problem.ReportsNewFlows && everyHop != EveryHop.AllFlows;
        return Rerouted.ReturnUntilFits(placed);
    }

    // An installed route that by now only rerouted flows use is still cheaper than their own rules.
    private static DefaultRoutes DefaultsTo(int destination, Routes routes)
    {
        var workload = routes.Workload;
        var defaults = DefaultRoutes.Complete(routes, destination);
        if (!workload.Problem.ReportsNewFlows || workload.Installed.To(destination) is not { } installed)
        {
            return defaults;
        }

        var tree = routes.Trees[destination];
        foreach (var @switch in workload.Graph.Switches.Where(@switch => tree[@switch] != Graph.None))
        {
            defaults.OnSwitch[@switch] |=
                installed.Defaults.OnSwitch[@switch] && installed.Links[@switch] == tree[@switch];
        }

        return defaults;
    }
}
