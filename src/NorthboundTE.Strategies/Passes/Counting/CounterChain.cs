using NorthboundTE.Strategies.Paths;
using NorthboundTE.Strategies.State;

namespace NorthboundTE.Strategies.Passes.Counting;

/// <summary>
/// Moves of counters along their own paths that free an entry on a full switch. The first goes to a switch with room,
/// and each later one to the switch that the one before has left.
/// </summary>
internal sealed record CounterChain(IReadOnlyList<(int Flow, int Switch)> Moves, int FreedSwitch)
{
    /// <summary>
    /// The shortest chain that frees an entry on one of some switches, by breadth-first search, or null.
    /// </summary>
    /// <param name="countersOn">The flows whose counter is on a switch.</param>
    /// <param name="choicesOf">The switches on a flow's path.</param>
    /// <param name="deadEnds">
    /// If given, the switches known to lead to no room. A search that fails adds to them.
    /// </param>
    public static CounterChain? Find(
        RoutingState state,
        int[] switches,
        Func<int, IEnumerable<int>> countersOn,
        Func<int, int[]> choicesOf,
        bool[]? deadEnds = null
    )
    {
        var starts = Array.FindAll(switches, @switch => deadEnds?[@switch] != true);
        if (starts.Length == 0)
        {
            return null;
        }

        var reachedBy = starts.ToDictionary(@switch => @switch, _ => Graph.None);
        var frontier = new Queue<int>(starts);
        while (frontier.TryDequeue(out var full))
        {
            foreach (var flow in countersOn(full))
            {
                foreach (var @switch in choicesOf(flow))
                {
                    if (deadEnds?[@switch] == true || reachedBy.ContainsKey(@switch))
                    {
                        continue;
                    }

                    reachedBy[@switch] = flow;
                    if (state.Ledger.Spare(@switch) > 0)
                    {
                        return TraceBack(state, reachedBy, @switch);
                    }

                    frontier.Enqueue(@switch);
                }
            }
        }

        foreach (var @switch in reachedBy.Keys)
        {
            deadEnds?[@switch] = true;
        }

        return null;
    }

    private static CounterChain TraceBack(RoutingState state, Dictionary<int, int> reachedBy, int withRoom)
    {
        var moves = new List<(int Flow, int Switch)>();
        var freed = withRoom;
        while (reachedBy[freed] != Graph.None)
        {
            var flow = reachedBy[freed];
            moves.Add((flow, freed));
            freed = state.CounterOf(flow);
        }

        return new CounterChain(moves, freed);
    }
}
