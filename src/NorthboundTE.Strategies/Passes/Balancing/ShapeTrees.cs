using NorthboundTE.Strategies.Passes.Routing;
using NorthboundTE.Strategies.State;

namespace NorthboundTE.Strategies.Passes.Balancing;

/// <summary>Chooses the trees for load, which costs no extra rule. It places no flow.</summary>
internal sealed class ShapeTrees : IPass
{
    public RoutingState Run(RoutingState state)
    {
        var shaped = TreeSearch.Improve(state.Routes);

        // Each change to an installed tree is a rule to write.
        if (!state.Workload.Installed.IsEmpty)
        {
            shaped = TreeSearch.TakeBackSpareMoves(shaped, original: state.Routes);
        }

        // A flow that its new tree takes the same way is rerouted no longer.
        foreach (var flow in Rerouted.In(shaped))
        {
            shaped.SetPath(flow, shaped.PathOf(flow));
        }

        return new RoutingState(shaped);
    }
}
