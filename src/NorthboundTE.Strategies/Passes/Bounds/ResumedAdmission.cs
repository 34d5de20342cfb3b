using NorthboundTE.Strategies.Passes.Counting;
using NorthboundTE.Strategies.State;

namespace NorthboundTE.Strategies.Passes.Bounds;

/// <summary>
/// Starts from the installed rules, and admits only the flows that they do not serve. Null if nothing is installed.
/// </summary>
/// <param name="extendsDefaults">Whether new flows get default routes where those are optional.</param>
internal sealed class ResumedAdmission(Func<RoutingState, Admission> admission, bool extendsDefaults)
    : ISolver<Routes, RoutingState?>
{
    public RoutingState? Solve(Routes routes)
    {
        var workload = routes.Workload;
        if (workload.Installed.IsEmpty)
        {
            return null;
        }

        var paths = workload.AllFlows.Select(workload.Installed.WalkedPathOf).ToArray();
        KeepPaths(routes, paths);
        var state = OnInstalledDefaults(routes, paths).WithoutFlows();
        state.KeepInstalledPairRoutes();
        foreach (var flow in workload.AllFlows.Where(workload.MayMove))
        {
            if (paths[flow] is { } path)
            {
                state.Place(flow, path);
            }
        }

        return admission(state).Complete();
    }

    private void KeepPaths(Routes routes, int[]?[] paths)
    {
        var workload = routes.Workload;
        if (extendsDefaults)
        {
            BoundedTrees.Reshape(routes, workload.Problem.Destinations.Where(HasNothingInstalled));
        }

        foreach (var flow in workload.AllFlows)
        {
            if (paths[flow] is { } path && workload.Problem.FixedPaths[flow] is null)
            {
                routes.SetPath(flow, path);
            }
        }

        BoundedTrees.DivertWiderFlows(routes);

        bool HasNothingInstalled(int host) =>
            workload.Installed.To(host) is null && workload.FlowsTo[host].All(flow => paths[flow] is null);
    }

    private RoutingState OnInstalledDefaults(Routes routes, int[]?[] paths)
    {
        var workload = routes.Workload;
        if (!workload.Problem.ReportsNewFlows)
        {
            return RoutingState.OnDefaultRoutes(routes);
        }

        var state = RoutingState.Placing(routes, destination => InstalledControlPoints.On(routes, destination));
        foreach (var destination in workload.Problem.Destinations)
        {
            if (extendsDefaults && workload.FlowsTo[destination].Any(flow => paths[flow] is null))
            {
                InstalledControlPoints.Mend(state, new FlowTree(routes, destination), mustControl: true);
            }
        }

        return state;
    }
}
