using NorthboundTE.Strategies.Passes.Counting;
using NorthboundTE.Strategies.State;

namespace NorthboundTE.Strategies.Passes.Bounds;

/// <summary>How a <see cref="FreshAdmission"/> spends table entries.</summary>
internal enum AdmissionStyle
{
    /// <summary>
    /// Default routes with HiFi's control points, so that every new flow of a known pair is reported.
    /// </summary>
    ControlPoints,

    /// <summary>Complete default routes, and a route for each host pair that has several flows off them.</summary>
    PairRoutes,

    /// <summary>
    /// Complete default routes, and flow rules only to meet bounds and to keep links from getting full.
    /// </summary>
    FewestRules,
}

/// <summary>
/// Admits all flows as if nothing were installed, on trees chosen for their bounds. Null for control points where new
/// flows are forwarded.
/// </summary>
/// <param name="pathProgram">If given, it places the flows first.</param>
internal sealed class FreshAdmission(AdmissionStyle style, ISolver<RoutingState, RoutingState>? pathProgram)
    : ISolver<Routes, RoutingState?>
{
    public RoutingState? Solve(Routes routes)
    {
        var problem = routes.Workload.Problem;
        if (style == AdmissionStyle.ControlPoints && !problem.ReportsNewFlows)
        {
            return null;
        }

        BoundedTrees.Reshape(routes, problem.Destinations);
        BoundedTrees.DivertWiderFlows(routes);
        var state = WithDefaultRoutes(routes).WithoutFlows();
        if (pathProgram is not null)
        {
            state = pathProgram.Solve(state);
        }

        var admission = new PricedAdmission(
            state,
            sharesPairs: style == AdmissionStyle.PairRoutes,
            spreadsLoad: style != AdmissionStyle.FewestRules
        );
        return admission.Complete();
    }

    private RoutingState WithDefaultRoutes(Routes routes)
    {
        if (style != AdmissionStyle.ControlPoints)
        {
            return RoutingState.OnDefaultRoutes(routes);
        }

        var problem = ControlPointProblem.For(routes);
        return ScarceControlPoints.Ease(new PricedControlPoints().Solve(problem), problem.Trees);
    }
}
