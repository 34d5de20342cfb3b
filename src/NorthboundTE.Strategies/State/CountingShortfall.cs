using NorthboundTE.Strategies.Problems;

namespace NorthboundTE.Strategies.State;

/// <summary>Some flows that should be counted pass no rule of their own.</summary>
/// <param name="FullSwitch">A switch whose table is in the way.</param>
internal sealed record CountingShortfall(int Flows, int FullSwitch)
{
    /// <summary>Null if every flow that should be counted is.</summary>
    public static CountingShortfall? In(RoutingState state)
    {
        if (state.UncountedFlows == 0)
        {
            return null;
        }

        var ledger = state.Ledger;
        var writable = state.Workload.Graph.Switches.Where(@switch => state.Problem.Network.Switches[@switch].Writable);
        return new CountingShortfall(state.UncountedFlows, writable.MinBy(SpareIfInUse));

        int SpareIfInUse(int @switch) =>
            ledger.EntriesOn(@switch) == 0 && ledger.Spare(@switch) > 0 ? int.MaxValue : ledger.Spare(@switch);
    }

    public string Describe(Problem problem)
    {
        var which = problem.Settings.Control.Count == 0 ? "flows" : "flows that must be controlled";
        var @switch = problem.Network.Switches[FullSwitch];
        return $"{Flows} {which} have no rule of their own, "
            + $"as tables such as {@switch.Name}'s ({@switch.TableSize}) are full";
    }
}
