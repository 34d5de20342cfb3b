using NorthboundTE.Strategies.State;

namespace NorthboundTE.Strategies.Passes.Bounds;

/// <summary>
/// Shapes new trees for their flows' bounds, and gives each flow that would still miss one a path of its own, off its
/// tree at as few switches as can be. It places no flow.
/// </summary>
internal sealed class RouteWithinBounds : IPass
{
    /// <summary>Among paths that need as many rules, the shortest wins.</summary>
    private const double HopCost = 0.01;

    public RoutingState Run(RoutingState state)
    {
        var routes = state.Routes;
        var workload = routes.Workload;
        if (!workload.HasBounds)
        {
            return state;
        }

        BoundedTrees.Reshape(routes, state.Problem.Destinations.Where(host => workload.Installed.To(host) is null));
        BoundedTrees.DivertWiderFlows(routes);
        foreach (var flow in LateFlows.In(routes))
        {
            var tree = routes.TreeOf(flow);
            var path = workload.CheapestWithinBounds(flow, (_, link) =>
                HopCost + (tree[workload.Graph.From[link]] == link ? 0 : 1)
            );
            if (path is not null)
            {
                routes.SetPath(flow, path);
            }
        }

        return new RoutingState(routes);
    }
}
