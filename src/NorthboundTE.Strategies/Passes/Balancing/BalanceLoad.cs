using NorthboundTE.Core.Settings;
using NorthboundTE.Strategies.State;

namespace NorthboundTE.Strategies.Passes.Balancing;

/// <summary>
/// Places the rules, and lowers the busiest link by reshaping trees and rerouting flows. It is also what keeps a
/// strategy quiet: installed routes stay unless moving them gains <see cref="PlanSettings.MinGain"/>.
/// </summary>
/// <param name="shapeTrees">Null to take the trees as given.</param>
/// <param name="placeRules">
/// Turns routes into rules that fit, sending rerouted flows back to their trees if need be.
/// </param>
/// <param name="reroute">Moves single flows.</param>
/// <param name="countsFlows">Whether a better balance must not leave more flows uncounted.</param>
internal sealed class BalanceLoad(IPass? shapeTrees, IPass placeRules, IPass reroute, bool countsFlows) : IPass
{
    /// <summary>The utilisation above which relieving a link matters more than counting flows.</summary>
    private const double Congested = 0.7;

    /// <summary>The share by which a measured load may be off. A gain within it would only chase the noise.</summary>
    private const double Noise = 0.02;

    /// <summary>A smaller fall in utilisation is a rounding error.</summary>
    private const double LeastGain = 1e-9;

    /// <summary>A peak within this factor of the bound is not worth the work of a tighter bound.</summary>
    private const double CloseToBound = 1.02;

    public RoutingState Run(RoutingState state)
    {
        var best = state.Workload.Installed.IsEmpty ? FromNothing(state.Routes) : FromInstalled(state.Routes);
        var bound = best.Findings.LoadBound;
        if (best.Ledger.PeakUtilization > CloseToBound * bound.Value)
        {
            bound.TightenByFrankWolfe(best.Ledger.Load);
        }

        best.Findings.MayImprove |= MayGain(best) || CountingFaults(best) > 0;
        return best;
    }

    private static RoutingState Unplaced(Routes routes) => new(routes.Copy());

    private static double GainWorthMoving(RoutingState state)
    {
        var noise = state.Problem.IsMeasured ? Noise * state.Ledger.PeakUtilization : 0;
        return state.Problem.Settings.MinGain + noise;
    }

    private static bool MayGain(RoutingState state)
    {
        var mostGain = state.Ledger.PeakUtilization - state.Findings.LoadBound.Value;
        return mostGain >= GainWorthMoving(state) && !state.Problem.IsOutOfTime;
    }

    private RoutingState FromNothing(Routes start)
    {
        var balanced = PlaceAndReroute(shapeTrees?.Run(Unplaced(start)) ?? Unplaced(start));
        if (balanced.Ledger.Fits && CountingFaults(balanced) == 0)
        {
            return balanced;
        }

        // Shortest paths take fewer entries, which counts for more now that they are scarce.
        var shortest = placeRules.Run(Unplaced(start));
        var rerouted = shapeTrees is null ? balanced : PlaceAndReroute(Unplaced(start));
        return Better(Better(shortest, rerouted, minGain: 0), balanced, minGain: 0);
    }

    private RoutingState FromInstalled(Routes start)
    {
        var problem = start.Workload.Problem;
        var reshaping = problem.HasHiddenTraffic ? null : shapeTrees;
        var best = placeRules.Run(Unplaced(start));
        best.Findings.LoadBound.TightenByLoad(best.Ledger.Load);

        // Where new flows are reported, a changed tree shifts many flows' rules, so single flows are tried first.
        if (MayGain(best) && (problem.ReportsNewFlows || reshaping is null))
        {
            best = Better(best, PlaceAndReroute(Unplaced(start)), GainWorthMoving(best));
        }

        if (MayGain(best) && reshaping is not null)
        {
            var challenger = PlaceAndReroute(reshaping.Run(Unplaced(start)));
            if (!challenger.Ledger.Fits && !problem.ReportsNewFlows)
            {
                challenger = PlaceAndReroute(Unplaced(start));
            }

            best = Better(best, challenger, GainWorthMoving(best));
        }

        return best;
    }

    private RoutingState PlaceAndReroute(RoutingState unplaced)
    {
        var placed = placeRules.Run(unplaced);
        return placed.Ledger.Fits ? reroute.Run(placed) : placed;
    }

    /// <summary>
    /// The number of flows left without a counter. Default routes with no gap in them count for one more, however many
    /// new flows they will hide.
    /// </summary>
    private int CountingFaults(RoutingState state)
    {
        if (!countsFlows)
        {
            return 0;
        }

        return state.UncountedFlows + (state.HidesNewFlows ? 1 : 0);
    }

    /// <summary>Fitting the tables comes first, then counting every flow, and then the busiest link.</summary>
    private RoutingState Better(RoutingState incumbent, RoutingState challenger, double minGain)
    {
        if (incumbent.Ledger.Fits != challenger.Ledger.Fits)
        {
            return incumbent.Ledger.Fits ? incumbent : challenger;
        }

        var incumbentCountsAll = CountingFaults(incumbent) == 0;
        var challengerCountsAll = CountingFaults(challenger) == 0;
        if (incumbentCountsAll != challengerCountsAll)
        {
            return incumbentCountsAll ? incumbent : challenger;
        }

        // Once some flows go uncounted anyway, a real gain on a congested link is worth a few more.
        var peak = incumbent.Ledger.PeakUtilization;
        if (CountingFaults(challenger) > CountingFaults(incumbent))
        {
            if (peak <= Congested)
            {
                return incumbent;
            }

            minGain = Math.Max(minGain, incumbent.Problem.Settings.MinGain);
        }

        var gain = peak - challenger.Ledger.PeakUtilization;
        return gain >= Math.Max(minGain, LeastGain) ? challenger : incumbent;
    }
}
