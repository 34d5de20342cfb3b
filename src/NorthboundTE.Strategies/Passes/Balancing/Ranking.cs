using NorthboundTE.Core.Settings;
using NorthboundTE.Strategies.Passes.Bounds;
using NorthboundTE.Strategies.State;

namespace NorthboundTE.Strategies.Passes.Balancing;

/// <summary>
/// Says which of two states is better. In order: fitting the tables; meeting bounds; counting the flows that must be;
/// keeping links under <see cref="PlanSettings.MaxUtilization"/>; counting the others; and the busiest link.
/// </summary>
/// <param name="countsFlows">Whether the strategy counts flows at all.</param>
/// <param name="isPublished">The papers' solvers heed no bounds, and count all flows at any load.</param>
internal sealed class Ranking(bool countsFlows, bool isPublished)
{
    /// <summary>
    /// For the papers' solvers: the utilisation above which a few more flows may go uncounted, once some do.
    /// </summary>
    private const double Congested = 0.7;

    /// <summary>A smaller fall in utilisation is a rounding error.</summary>
    private const double LeastGain = 1e-9;

    /// <summary>
    /// The number of flows left without a counter. Default routes with no gap in them count for one more, however many
    /// new flows they will hide.
    /// </summary>
    public int CountingFaults(RoutingState state) =>
        countsFlows ? state.UncountedFlows + (state.HidesNewFlows ? 1 : 0) : 0;

    /// <summary>Whether counters must yield to relieve the busiest link.</summary>
    /// <param name="margin">How far above the limit it may be all the same.</param>
    public bool IsOverloaded(RoutingState state, double margin = 0) =>
        countsFlows
        && !isPublished
        && state.Ledger.PeakUtilization > state.Problem.Settings.MaxUtilization + Math.Max(margin, LeastGain);

    /// <param name="minGain">The fall in utilisation that is worth leaving the incumbent for.</param>
    public RoutingState Better(RoutingState incumbent, RoutingState challenger, double minGain)
    {
        if (incumbent.Ledger.Fits != challenger.Ledger.Fits)
        {
            return incumbent.Ledger.Fits ? incumbent : challenger;
        }

        var byNeeds = isPublished ? 0 : UnmetNeeds(challenger).CompareTo(UnmetNeeds(incumbent));
        if (byNeeds != 0)
        {
            return byNeeds < 0 ? challenger : incumbent;
        }

        var gain = incumbent.Ledger.PeakUtilization - challenger.Ledger.PeakUtilization;
        var gainsEnough = gain >= Math.Max(minGain, LeastGain);
        if (IsOverloaded(incumbent, margin: minGain) && gainsEnough)
        {
            return challenger;
        }

        if (IsOverloaded(challenger) && gain < -LeastGain)
        {
            return incumbent;
        }

        return PrefersForCounting(incumbent, challenger, minGain) ?? gainsEnough ? challenger : incumbent;
    }

    private (int Late, int Uncontrolled) UnmetNeeds(RoutingState state)
    {
        var mustCount = countsFlows && state.Problem.Settings.Control.Count > 0;
        return (LateFlows.In(state.Routes).Length, mustCount ? state.UncountedFlows : 0);
    }

    /// <summary>Whether counting speaks for the challenger; null if it leaves the choice to the load.</summary>
    private bool? PrefersForCounting(RoutingState incumbent, RoutingState challenger, double minGain)
    {
        var faults = CountingFaults(incumbent);
        var challengerFaults = CountingFaults(challenger);
        if ((faults == 0) != (challengerFaults == 0))
        {
            return challengerFaults == 0;
        }

        if (challengerFaults > faults)
        {
            var peak = incumbent.Ledger.PeakUtilization;
            var gain = peak - challenger.Ledger.PeakUtilization;
            return isPublished
                && peak > Congested
                && gain >= Math.Max(Math.Max(minGain, LeastGain), incumbent.Problem.Settings.MinGain);
        }

        // Installed routes do not move for a few more counters.
        var isFirstPlan = incumbent.Workload.Installed.IsEmpty;
        return challengerFaults < faults && isFirstPlan && !isPublished ? true : null;
    }
}
