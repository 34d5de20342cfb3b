using NorthboundTE.Strategies.State;

namespace NorthboundTE.Strategies.Passes.Routing;

/// <summary>The flows that have left their trees by choice.</summary>
internal static class Rerouted
{
    public static IEnumerable<int> In(Routes routes) => routes.Workload.AllFlows.Where(routes.IsRerouted);

    /// <summary>
    /// Sends the smallest of those that need an entry in an overfull table back to their trees, until it fits. Those
    /// that would miss a bound there go last.
    /// </summary>
    public static RoutingState ReturnUntilFits(RoutingState state)
    {
        if (state.Ledger.Fits)
        {
            return state;
        }

        var inOrder = In(state.Routes)
            .OrderByDescending(flow => state.Workload.IsWithinBounds(flow, state.Routes.TreePathOf(flow)))
            .ThenBy(flow => state.Workload.Weight[flow]);
        foreach (var flow in inOrder)
        {
            var rules = state.RulesFor(flow, state.PathOf(flow));
            if (rules.Exists(@switch => state.Ledger.Spare(@switch) < 0))
            {
                state.Place(flow, state.Routes.TreePathOf(flow));
            }
        }

        return state;
    }
}
