using NorthboundTE.Strategies.Passes.Counting;
using NorthboundTE.Strategies.State;

namespace NorthboundTE.Strategies.Passes.Balancing;

/// <summary>Which flows should leave their trees, within the entries that are left?</summary>
/// <param name="State">Fits its tables. The solver changes it.</param>
/// <param name="KeepCounted">Whether a flow that has a rule of its own must keep one.</param>
internal sealed record ReroutingProblem(RoutingState State, bool KeepCounted)
{
    /// <summary>A utilisation that is low enough. Our solver then spends no entry on going below it.</summary>
    public double EnoughPeak { get; init; }
}

/// <summary>Takes single flows off the busiest links.</summary>
/// <param name="placeCounters">Null for a strategy that counts no flows.</param>
internal sealed class RerouteFlows(ISolver<ReroutingProblem, RoutingState> solver, IPass? placeCounters = null) : IPass
{
    public RoutingState Run(RoutingState state)
    {
        if (placeCounters is null || state.UncountedFlows == 0)
        {
            return solver.Solve(new ReroutingProblem(state, KeepCounted: placeCounters is not null));
        }

        // Where flows go uncounted anyway, the load has first call on the entries. A rerouted flow is counted too.
        CounterMatching.RemoveAll(state);
        var rerouted = solver.Solve(new ReroutingProblem(state, KeepCounted: false));
        return placeCounters.Run(rerouted);
    }
}
