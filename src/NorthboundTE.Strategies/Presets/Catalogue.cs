using NorthboundTE.Core;
using NorthboundTE.Core.Settings;
using NorthboundTE.Strategies.Papers.FlowStat;
using NorthboundTE.Strategies.Papers.Hifi;
using NorthboundTE.Strategies.Passes;
using NorthboundTE.Strategies.Passes.Balancing;
using NorthboundTE.Strategies.Passes.Bounds;
using NorthboundTE.Strategies.Passes.Counting;
using NorthboundTE.Strategies.Passes.Routing;
using NorthboundTE.Strategies.Passes.Shortening;
using NorthboundTE.Strategies.Passes.Tunnels;
using NorthboundTE.Strategies.State;

namespace NorthboundTE.Strategies.Presets;

/// <summary>
/// Every strategy, as a short list of passes. A new one needs a list and a line here, and nothing else.
/// </summary>
internal static class Catalogue
{
    /// <summary>The choices of <c>--strategy</c> that implement a paper, each with all three solvers.</summary>
    public static IReadOnlyList<Strategy> Papers { get; } =
    [
        new("hifi", Hifi, mergesRoutes: true),
        new("hybrid", Hybrid, mergesRoutes: true),
        new("qos", Qos),
        new("tunnels", Tunnels),
    ];

    /// <summary>The other choices of <c>--strategy</c>: shortest paths, with no flow rerouted.</summary>
    public static IReadOnlyList<Strategy> Baselines { get; } =
    [new("shortest", Shortest), new("exact", Exact), new("edge", Edge)];

    /// <summary>
    /// The papers' further baselines, which only a comparison runs, and with <see cref="SolverChoice.Paper"/>.
    /// </summary>
    public static IReadOnlyList<Strategy> Rivals { get; } = [new("devoflow", DevoFlow), new("rewiflow", ReWiFlow)];

    public static IReadOnlyList<string> Names { get; } =
    [.. Papers.Concat(Baselines).Select(strategy => strategy.Name)];

    /// <exception cref="InputException">No strategy has this name.</exception>
    public static Strategy Named(string name)
    {
        var found = Papers
            .Concat(Baselines)
            .FirstOrDefault(strategy => strategy.Name.Equals(name, StringComparison.OrdinalIgnoreCase));
        return found
            ?? throw new InputException($"there is no strategy '{name}'; choose one of {string.Join(", ", Names)}");
    }

    /// <summary>
    /// Default routes almost everywhere, yet every flow passes one rule of its own. The entries that are left go to
    /// balancing load.
    /// </summary>
    private static IPass[] Hifi(Solvers solvers)
    {
        var placeRules = new Sequence(
            new PlaceControlPoints(solvers.ControlPoints),
            solvers.IfOurs(new AdmitLateFlows()),
            solvers.Counters
        );
        var reroute = new RerouteFlows(solvers.HifiRerouting, solvers.Counters);
        return
        [
            new RepairRoutes(solvers.TreeShape, keepsFlowPaths: true),
            solvers.IfOurs(new RouteWithinBounds()),
            new BalanceLoad(solvers.ShapeTrees, placeRules, reroute, new Ranking(countsFlows: true, !solvers.AreOurs)),
            solvers.IfOurs(new ShortenPaths(placeRules, countsFlows: true)),
            new ReportCounting(),
            new KeepHiddenRoutes(),
        ];
    }

    /// <summary>
    /// Default routes carry everything, and the largest flows get rules only where their path leaves them.
    /// </summary>
    private static IPass[] Hybrid(Solvers solvers) => HybridSwitching(solvers, EveryHop.NoFlow);

    /// <summary>As hybrid switching, but a rerouted flow has a rule on every hop.</summary>
    private static IPass[] DevoFlow(Solvers solvers) => HybridSwitching(solvers, EveryHop.ReroutedFlows);

    private static IPass[] HybridSwitching(Solvers solvers, EveryHop everyHop)
    {
        var placeRules = new Sequence(new PlaceDefaultRoutes(everyHop), solvers.IfOurs(new AdmitLateFlows()));
        var reroute = new RerouteFlows(solvers.HybridRerouting);
        var ranking = new Ranking(countsFlows: false, !solvers.AreOurs);
        return
        [
            new RepairRoutes(solvers.HybridTreeShape, keepsFlowPaths: true),
            solvers.IfOurs(new RouteWithinBounds()),
            new BalanceLoad(solvers.ShapeHybridTrees, placeRules, reroute, ranking),
            solvers.IfOurs(new ShortenPaths(placeRules, countsFlows: false)),
            new ReportRerouting(),
            new KeepHiddenRoutes(),
        ];
    }

    /// <summary>
    /// Every flow takes a path within its delay, loss and bandwidth bounds, and passes one rule of its own.
    /// </summary>
    private static IPass[] Qos(Solvers solvers) =>
        [new RepairRoutes(TreeShape.Free), new MeetBounds(solvers.Admission), new ReportBounds()];

    /// <summary>Traffic travels in tunnels that share their rules.</summary>
    private static IPass[] Tunnels(Solvers solvers)
    {
        var tunnels = new Sequence(new RepairRoutes(TreeShape.Shortest), new BuildTunnels(solvers.Tunnels));
        return [solvers.AreOurs ? new PinLateFlows(tunnels) : tunnels];
    }

    /// <summary>Default routes alone.</summary>
    private static IPass[] Shortest(Solvers _) =>
        [new RepairRoutes(TreeShape.FirstShortest), new PlaceDefaultRoutes(), new KeepHiddenRoutes()];

    /// <summary>A rule for each flow on every hop.</summary>
    private static IPass[] Exact(Solvers _) =>
        [new RepairRoutes(TreeShape.Shortest), new PlaceDefaultRoutes(EveryHop.AllFlows)];

    /// <summary>A rule for each flow on its last hop.</summary>
    private static IPass[] Edge(Solvers _) => [new RepairRoutes(TreeShape.Shortest), new PrestoPlacement()];

    /// <summary>A rule for each host pair on every hop, whatever the bounds.</summary>
    private static IPass[] ReWiFlow(Solvers _) => [new RepairRoutes(TreeShape.FirstShortest), new ReWiFlowPlacement()];
}
