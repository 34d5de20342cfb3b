using NorthboundTE.Strategies.State;

namespace NorthboundTE.Strategies.Papers.Programs;

/// <summary>A flow as a program's solution routes it.</summary>
/// <param name="Paths">The present path comes first.</param>
/// <param name="Shares">How much of the flow takes each path.</param>
internal sealed record SplitFlow(int Flow, int[][] Paths, double[] Shares);

/// <summary>Randomised rounding of split flows to one path each, with RDSR's table repair.</summary>
internal static class PathRounding
{
    // The paper's repair drops first the moves that the relaxation was least sure of. Admitting from the other end
    // never overfills a table, and repeating it lets a move use the entries that a later one frees.
    public static void Apply(RoutingState state, IEnumerable<SplitFlow> flows, bool keepCounted, bool isInteger)
    {
        var random = new Random(0);
        var moves = new List<Move>();
        foreach (var (flow, paths, shares) in flows)
        {
            var drawn = Draw(shares, isInteger ? 0.5 : random.NextDouble());
            if (drawn > 0)
            {
                moves.Add(new Move(flow, paths[drawn], ShareStaying: shares[0]));
            }
        }

        var waiting = moves.OrderBy(move => move.ShareStaying).ToList();
        int waitingBefore;
        do
        {
            waitingBefore = waiting.Count;
            waiting = MakeMoves(state, waiting, keepCounted);
        } while (waiting.Count < waitingBefore);
    }

    /// <summary>The index of the share in which a point between 0 and 1 falls.</summary>
    private static int Draw(double[] shares, double point)
    {
        for (var index = 0; index < shares.Length; index++)
        {
            point -= shares[index];
            if (point < 0)
            {
                return index;
            }
        }

        return 0;
    }

    /// <summary>Returns the moves that found no room.</summary>
    private static List<Move> MakeMoves(RoutingState state, List<Move> moves, bool keepCounted)
    {
        var refused = new List<Move>();
        foreach (var move in moves)
        {
            if (!state.TryMove(move.Flow, move.Path, keepCounted))
            {
                refused.Add(move);
            }
        }

        return refused;
    }

    private sealed record Move(int Flow, int[] Path, double ShareStaying);
}
