using NorthboundTE.Strategies.State;

namespace NorthboundTE.Strategies.Passes.Routing;

/// <summary>
/// The first pass of every strategy. It keeps the installed trees as far as they still work, and completes them with
/// short, lightly loaded paths. It places no flow.
/// </summary>
/// <param name="keepsFlowPaths">Whether a rerouted flow keeps the path on which it is delivered now.</param>
internal sealed class RepairRoutes(TreeShape shape, bool keepsFlowPaths = false) : IPass
{
    public RoutingState Run(RoutingState state)
    {
        var routes = TreeBuilder.Build(state.Workload, shape);
        if (keepsFlowPaths)
        {
            KeepFlowPaths(routes);
        }

        return new RoutingState(routes);
    }

    private static void KeepFlowPaths(Routes routes)
    {
        var workload = routes.Workload;
        foreach (var flow in workload.AllFlows.Where(workload.Installed.HasOwnRules))
        {
            if (workload.MayMove(flow) && workload.Installed.PathOf(flow) is { } path)
            {
                routes.SetPath(flow, path);
            }
        }
    }
}
