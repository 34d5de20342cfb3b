using NorthboundTE.Strategies.Passes;
using NorthboundTE.Strategies.Passes.Bounds;
using NorthboundTE.Strategies.Passes.Routing;
using NorthboundTE.Strategies.State;

namespace NorthboundTE.Strategies.Papers.FlowStat;

/// <summary>
/// FlowStat as published, from empty tables. The paper has no default routes, so there are only those that forwarding
/// new flows takes.
/// </summary>
/// <param name="onlySmallCases">Whether to give null for a case in which it would be slow.</param>
internal sealed class FlowStatSolver(bool onlySmallCases = false) : ISolver<Routes, RoutingState?>
{
    /// <summary>Up to this many flows, its three path searches for each cost too little to notice.</summary>
    private const int SmallCase = 2_000;

    public RoutingState? Solve(Routes given)
    {
        var workload = given.Workload;
        if (onlySmallCases && workload.Count > SmallCase)
        {
            return null;
        }

        var routes = TreeBuilder.Build(workload, TreeShape.Shortest);
        BoundedTrees.DivertWiderFlows(routes);
        var state = workload.Problem.ReportsNewFlows
            ? new RoutingState(routes)
            : RoutingState.OnDefaultRoutes(routes).WithoutFlows();
        return new FlowStatAdmission(state).Complete();
    }
}
