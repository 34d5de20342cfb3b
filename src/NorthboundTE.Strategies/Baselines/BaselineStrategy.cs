using NorthboundTE.Strategies.Placement;
using NorthboundTE.Strategies.Routing;

namespace NorthboundTE.Strategies.Baselines;

/// <summary>Shortest paths with no flow rerouted: what the other strategies are measured against.</summary>
internal sealed class BaselineStrategy(TreeShape shape, Func<Routes, Layout> place) : IStrategy
{
    /// <summary>Default routes alone.</summary>
    public static BaselineStrategy Shortest { get; } =
        new(TreeShape.FirstShortest, routes => Layout.OfDefaultRoutes(routes));

    /// <summary>A rule for each flow on every hop.</summary>
    public static BaselineStrategy Exact { get; } =
        new(TreeShape.Shortest, routes => Layout.OfDefaultRoutes(routes, EveryHop.AllFlows));

    /// <summary>A rule for each flow on its last hop, as in Presto.</summary>
    public static BaselineStrategy Edge { get; } = new(TreeShape.Shortest, AtEgress);

    public Proposal Solve(Problem problem)
    {
        var workload = new Workload(problem);
        return new Proposal(place(TreeBuilder.Build(workload, new Recollection(workload), shape)).ToRules())
        {
            HidesFlows = this == Shortest,
        };
    }

    private static Layout AtEgress(Routes routes)
    {
        var workload = routes.Workload;
        var layout = new Layout(routes, destination =>
        {
            var defaults = Layout.Spanning(routes, destination);
            defaults.Everywhere[workload.Root[destination]] &= !workload.Problem.ReportsNewFlows;
            return defaults;
        });
        foreach (
            var flow in Enumerable
                .Range(0, workload.Problem.ReportsNewFlows ? 0 : workload.Count)
                .Where(flow => !layout.IsControlled(flow))
        )
        {
            layout.SetCounter(flow, workload.Egress(flow));
        }

        return layout;
    }
}
