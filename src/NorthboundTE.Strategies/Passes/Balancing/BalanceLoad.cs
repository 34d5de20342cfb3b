using NorthboundTE.Core.Settings;
using NorthboundTE.Strategies.Passes.Routing;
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
internal sealed class BalanceLoad(IPass? shapeTrees, IPass placeRules, IPass reroute, Ranking ranking) : IPass
{
    /// <summary>The share by which a measured load may be off. A gain within it would only chase the noise.</summary>
    private const double Noise = 0.02;

    /// <summary>A peak within this factor of the bound is not worth the work of a tighter bound.</summary>
    private const double CloseToBound = 1.02;

    /// <summary>A table with fewer spare entries may have kept a flow from moving.</summary>
    private const int Scarce = 4;

    public RoutingState Run(RoutingState state)
    {
        var best = state.Workload.Installed.IsEmpty ? FromNothing(state.Routes) : FromInstalled(state.Routes);
        var bound = best.Findings.LoadBound;
        if (best.Ledger.PeakUtilization > CloseToBound * bound.Value)
        {
            bound.TightenByFrankWolfe(best.Ledger.Load);
            bound.TightenByLargestFlows();
        }

        best.Findings.MayImprove |= MayGain(best) || ranking.CountingFaults(best) > 0;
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
        var shaped = shapeTrees?.Run(Unplaced(start)).Routes ?? start;
        var best = PlaceAndReroute(Unplaced(shaped));
        if (!best.Ledger.Fits || ranking.CountingFaults(best) > 0)
        {
            // Shortest paths take fewer entries, which counts for more now that they are scarce.
            var shortest = placeRules.Run(Unplaced(start));
            var rerouted = shapeTrees is null ? best : PlaceAndReroute(Unplaced(start));
            var onShortestTrees = ranking.Better(shortest, rerouted, minGain: 0);
            best = ranking.Better(onShortestTrees, best, minGain: 0);
            if (ranking.IsOverloaded(shortest))
            {
                return ranking.Better(best, BalanceBeforeCounting(shaped), minGain: 0);
            }
        }

        return AreCountersInTheWay(best, margin: 0)
            ? ranking.Better(best, BalanceBeforeCounting(shaped), minGain: 0)
            : best;
    }

    private RoutingState FromInstalled(Routes start)
    {
        var problem = start.Workload.Problem;
        var reshaping = problem.HasHiddenTraffic ? null : shapeTrees;
        var best = placeRules.Run(Unplaced(start));
        best.Findings.LoadBound.TightenByLoad(best.Ledger.Load);

        if (AreCountersInTheWay(best, margin: GainWorthMoving(best)) && MayGain(best))
        {
            var shaped = reshaping?.Run(Unplaced(start)).Routes ?? start;
            best = ranking.Better(best, BalanceBeforeCounting(shaped), GainWorthMoving(best));
        }

        // Where new flows are reported, a changed tree shifts many flows' rules, so single flows are tried first.
        if (MayGain(best) && (problem.ReportsNewFlows || reshaping is null))
        {
            best = ranking.Better(best, PlaceAndReroute(Unplaced(start)), GainWorthMoving(best));
        }

        if (MayGain(best) && reshaping is not null)
        {
            var challenger = PlaceAndReroute(reshaping.Run(Unplaced(start)));
            if (!challenger.Ledger.Fits && !problem.ReportsNewFlows)
            {
                challenger = PlaceAndReroute(Unplaced(start));
            }

            best = ranking.Better(best, challenger, GainWorthMoving(best));
        }

        return best;
    }

    private RoutingState PlaceAndReroute(RoutingState unplaced)
    {
        var placed = placeRules.Run(unplaced);
        return placed.Ledger.Fits ? reroute.Run(placed) : placed;
    }

    private bool AreCountersInTheWay(RoutingState state, double margin)
    {
        var ledger = state.Ledger;
        var isAnyTableFull = state.Workload.Graph.Switches.Any(@switch =>
            ledger.EntriesOn(@switch) > 0 && ledger.Spare(@switch) < Scarce
        );
        return ranking.IsOverloaded(state, margin) && isAnyTableFull;
    }

    /// <summary>
    /// Reroutes just enough flows for the limit on utilisation, and counts flows with the entries that are left.
    /// </summary>
    private RoutingState BalanceBeforeCounting(Routes routes)
    {
        var uncounted = new PlaceDefaultRoutes().Run(Unplaced(routes));
        if (uncounted.Ledger.Fits)
        {
            var limit = uncounted.Problem.Settings.MaxUtilization;
            new FlowSearchSolver().Solve(new ReroutingProblem(uncounted, KeepCounted: false) { EnoughPeak = limit });
        }

        var counted = placeRules.Run(Unplaced(uncounted.Routes));
        return counted.Ledger.Fits && counted.UncountedFlows == 0 ? reroute.Run(counted) : counted;
    }
}
