using NorthboundTE.Core;
using NorthboundTE.Strategies.Problems;

namespace NorthboundTE.Strategies.Planning;

/// <summary>
/// A refusal for lack of table entries. Callers see it as a plain refusal, with <see cref="RoomAdvice"/>.
/// </summary>
internal sealed class NoRoomException(Problem problem, TableOverflow overflow)
    : RefusalException(overflow.Describe(problem))
{
    public Problem Problem => problem;

    /// <summary>The size of table that the fullest switch needs for these rules, its reserve included.</summary>
    public int SizeNeeded
    {
        get
        {
            var lacking = overflow.Needed - problem.Room[overflow.Switch];
            var reserveShare = problem.Settings.ReserveOn(problem.Snapshot);
            return problem.Network.Switches[overflow.Switch].TableSize
                + (int)Math.Ceiling(lacking / (1 - reserveShare));
        }
    }
}
