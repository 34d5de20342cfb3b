using NorthboundTE.Strategies.State;

namespace NorthboundTE.Strategies.Passes.Bounds;

/// <summary>
/// Gives every flow a path within its delay, loss and bandwidth bounds, and a rule of its own. The first attempt mends
/// what is installed with few moves. Only if that leaves something wanting are others tried, and kept if they do
/// better.
/// </summary>
/// <param name="attempts">From the least disturbing on. One that does not suit the problem gives null.</param>
internal sealed class MeetBounds(IReadOnlyList<ISolver<Routes, RoutingState?>> attempts) : IPass
{
    public RoutingState Run(RoutingState state)
    {
        RoutingState? best = null;
        var fewest = default(Flaws);
        foreach (var attempt in attempts)
        {
            if (best is not null && (fewest == default || state.Problem.IsOutOfTime))
            {
                break;
            }

            if (attempt.Solve(state.Routes.Copy()) is not { } candidate)
            {
                continue;
            }

            var flaws = Flaws.Of(candidate);
            if (best is null || flaws.AreFewerThan(fewest))
            {
                best = candidate;
                fewest = flaws;
            }
        }

        return best ?? throw new InvalidOperationException("Some attempt suits every problem.");
    }

    /// <summary>What is wanting, gravest first.</summary>
    /// <param name="HidesNewFlows">New flows should be reported, but those of some known pair are not.</param>
    private readonly record struct Flaws(int Overflow, int Unserved, int Uncounted, bool HidesNewFlows)
    {
        private (int, int, int, bool) InOrder => (Overflow, Unserved, Uncounted, HidesNewFlows);

        public static Flaws Of(RoutingState state)
        {
            var workload = state.Workload;
            var unserved = workload.AllFlows.Count(flow => !state.Serves(flow));
            var hidesNewFlows =
                state.Problem.ReportsNewFlows
                && workload.AllFlows.Any(flow => workload.MustCount[flow] && !state.ReportsNewFlowsLike(flow));
            return new Flaws(state.Ledger.Overflow, unserved, state.UncountedFlows, hidesNewFlows);
        }

        public bool AreFewerThan(Flaws other) => InOrder.CompareTo(other.InOrder) < 0;
    }
}
