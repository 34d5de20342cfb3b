using NorthboundTE.Strategies.State;

namespace NorthboundTE.Strategies.Passes.Counting;

/// <summary>Gives each flow that no rule names yet a counter, where it has one now if there is room.</summary>
internal sealed class PlaceCounters : IPass
{
    public RoutingState Run(RoutingState state)
    {
        CounterMatching.Assign(state, state.Workload.Installed.SwitchesCounting);
        return state;
    }
}
