using NorthboundTE.Core.Settings;
using NorthboundTE.Strategies.Passes.Routing;
using NorthboundTE.Strategies.State;

namespace NorthboundTE.Strategies.Passes.Counting;

/// <summary>
/// Where should each host's default routes have gaps, so that every flow meets one? A gap is a control point: each flow
/// has a rule of its own there, and a new flow is reported.
/// </summary>
/// <param name="Routes">The solver takes them over.</param>
internal sealed record ControlPointProblem(Routes Routes, FlowTree[] Trees)
{
    public static ControlPointProblem For(Routes routes) => new(routes, FlowTree.AllOf(routes));
}

/// <summary>
/// Places every flow on default routes with control points. Installed ones stay while they work. Where new flows are
/// forwarded there can be no gaps, and it places complete default routes.
/// </summary>
internal sealed class PlaceControlPoints(ISolver<ControlPointProblem, RoutingState> solver) : IPass
{
    /// <summary>
    /// An installed placement that works is replaced only by one that needs at most this share of its entries, or the
    /// square of it in a crowded table.
    /// </summary>
    private const double WorthReplacing = 0.75;

    public RoutingState Run(RoutingState state)
    {
        if (!state.Problem.ReportsNewFlows)
        {
            return new PlaceDefaultRoutes().Run(state);
        }

        var problem = ControlPointProblem.For(state.Routes);
        var placed = state.Workload.Installed.IsEmpty ? FromNothing(problem) : FromInstalled(problem);
        placed.HidesNewFlows = !ControlsAll(placed, problem.Trees);
        return placed;
    }

    /// <summary>Whether to do what the paper does not: mend, tidy and pack an earlier placement.</summary>
    private static bool Refines(ControlPointProblem problem) =>
        problem.Routes.Workload.Problem.Settings.Solver == SolverChoice.Default;

    private static bool ControlsAll(RoutingState state, FlowTree[] trees) =>
        trees.All(tree => tree.IsControlledBy(state.DefaultsTo(tree.Destination)));

    private static bool Works(RoutingState state, FlowTree[] trees) => state.Ledger.Fits && ControlsAll(state, trees);

    /// <summary>
    /// Whether some flows must have their own paths, for a bound or for the load, even at the cost of control points.
    /// </summary>
    private static bool AreNeeded(List<int> rerouted, RoutingState without)
    {
        var isOverloaded = without.Ledger.PeakUtilization > without.Problem.Settings.MaxUtilization;
        return isOverloaded || rerouted.Exists(flow => !without.Workload.IsWithinBounds(flow, without.PathOf(flow)));
    }

    /// <summary>The best that can be done with a placement that does not work.</summary>
    private static RoutingState ControlMost(RoutingState overfull, ControlPointProblem problem)
    {
        var eased = ScarceControlPoints.Ease(overfull, problem.Trees);
        Rerouted.ReturnUntilFits(eased);
        var countsAnyFlow = eased.Problem.Settings.Control.Count == 0;
        return Refines(problem) && countsAnyFlow ? ScarceControlPoints.BestPacking(eased, problem.Trees) : eased;
    }

    /// <summary>The installed control points, mended for the hosts whose flows or routes have changed.</summary>
    private static RoutingState KeepInstalled(ControlPointProblem problem, bool mustControl)
    {
        var routes = problem.Routes.Copy();
        var state = RoutingState.Placing(routes, destination => InstalledControlPoints.On(routes, destination));
        var mendsAllFaults = mustControl && Refines(problem);
        foreach (var tree in problem.Trees)
        {
            var lacksControl = mendsAllFaults && !tree.IsControlledBy(state.DefaultsTo(tree.Destination));
            if (lacksControl || !IsIntact(routes, tree))
            {
                InstalledControlPoints.Mend(state, tree, mustControl);
            }
        }

        foreach (var tree in problem.Trees)
        {
            if (mendsAllFaults && tree.Nodes.Any(node => state.Ledger.Spare(node.Switch) < 0))
            {
                InstalledControlPoints.Mend(state, tree, mustControl);
            }
        }

        return state;
    }

    /// <summary>Whether the installed rules deliver every flow to a host on its path.</summary>
    private static bool IsIntact(Routes routes, FlowTree tree)
    {
        var workload = routes.Workload;
        return workload
            .FlowsTo[tree.Destination]
            .All(flow => workload.Installed.PathOf(flow) is { } path && path.SequenceEqual(routes.PathOf(flow)));
    }

    // A cheap test that spares most runs a placement from nothing: none does with less than an entry for each flow.
    private static bool MayBeWasteful(RoutingState state, FlowTree[] trees)
    {
        var switchesInUse = trees.SelectMany(tree => tree.Nodes).DistinctBy(node => node.Switch).Count();
        var leastOnFullest = state.Workload.MustCount.Count(true) / (double)switchesInUse;
        return state.Ledger.Entries.DefaultIfEmpty().Max() * WorthReplacing > leastOnFullest;
    }

    private static bool IsMuchLeaner(Ledger fresh, Ledger installed)
    {
        var savesEntries = fresh.TotalEntries <= WorthReplacing * installed.TotalEntries;
        var isCrowded = installed.PeakFill >= InstalledControlPoints.Crowded;
        return savesEntries || (isCrowded && fresh.PeakFill <= WorthReplacing * WorthReplacing * installed.PeakFill);
    }

    private RoutingState FromNothing(ControlPointProblem problem)
    {
        var fresh = PlaceAfresh(problem);
        return Works(fresh, problem.Trees) ? fresh : ControlMost(fresh, problem);
    }

    private RoutingState FromInstalled(ControlPointProblem problem)
    {
        var kept = KeepInstalled(problem, mustControl: true);
        if (Works(kept, problem.Trees))
        {
            return Refines(problem) ? KeptOrLeaner(kept, problem) : kept;
        }

        var fresh = PlaceAfresh(problem);
        if (Works(fresh, problem.Trees))
        {
            return fresh;
        }

        // Not every flow can be controlled, so the placement that changes least will do.
        var eased = ScarceControlPoints.Ease(KeepInstalled(problem, mustControl: false), problem.Trees);
        Rerouted.ReturnUntilFits(eased);
        var mayKeep = Refines(problem) || problem.Trees.All(tree => IsIntact(problem.Routes, tree));
        return eased.Ledger.Fits && mayKeep ? eased : ControlMost(fresh, problem);
    }

    private RoutingState KeptOrLeaner(RoutingState kept, ControlPointProblem problem)
    {
        if (!MayBeWasteful(kept, problem.Trees))
        {
            return kept;
        }

        var fresh = PlaceAfresh(problem);
        return fresh.Ledger.Fits && IsMuchLeaner(fresh.Ledger, kept.Ledger) ? fresh : kept;
    }

    /// <summary>
    /// Places as if nothing were installed. Rerouted flows then take their paths again where there is room, or all of
    /// them if they are needed, which may overfill tables.
    /// </summary>
    private RoutingState PlaceAfresh(ControlPointProblem problem)
    {
        var routes = problem.Routes;
        var rerouted = Rerouted.In(routes).OrderByDescending(flow => routes.Workload.Weight[flow]).ToArray();
        var onTrees = routes.Copy();
        foreach (var flow in rerouted)
        {
            onTrees.OwnPaths[flow] = null;
        }

        var state = solver.Solve(problem with { Routes = onTrees });
        var refused = new List<int>();
        foreach (var flow in rerouted)
        {
            if (!state.TryMove(flow, routes.PathOf(flow), keepCounted: false))
            {
                refused.Add(flow);
            }
        }

        if (Refines(problem) && AreNeeded(refused, state))
        {
            foreach (var flow in refused)
            {
                state.Place(flow, routes.PathOf(flow));
            }
        }

        return state;
    }
}
