using NorthboundTE.Strategies.Passes.Bounds;
using NorthboundTE.Strategies.Paths;
using NorthboundTE.Strategies.State;

namespace NorthboundTE.Strategies.Passes.Shortening;

/// <summary>
/// Makes paths as short as the busiest link allows: first whole trees, which costs no rule, and then single flows. It
/// touches only what is not installed so, since length alone is no reason to rewrite a rule.
/// </summary>
/// <param name="placeRules">Turns routes into rules that fit.</param>
/// <param name="countsFlows">Whether every flow has a rule anyway. If not, none gets one for a shorter path.</param>
internal sealed class ShortenPaths(IPass placeRules, bool countsFlows) : IPass
{
    /// <summary>A link may exceed the peak by this factor and still count as within it, for rounding.</summary>
    private const double PeakTolerance = 1 + 1e-9;

    public RoutingState Run(RoutingState state)
    {
        if (!state.Ledger.Fits || state.Problem.IsOutOfTime)
        {
            return state;
        }

        var lengths = LinkLengths.Of(state.Workload.Graph);
        var ceiling = state.Ledger.PeakUtilization * PeakTolerance;

        // Where new flows are reported, trees have the fewest hops already.
        var areTreesShortest = state.Problem.ReportsNewFlows && lengths.Distinct().Count() <= 1;
        if (!areTreesShortest && TreeShortening.Run(state.Routes, lengths, ceiling) is { } routes)
        {
            var shortened = placeRules.Run(new RoutingState(routes));
            state = CostsNothing(shortened, state, ceiling) ? shortened : state;
        }

        new FlowShortening(state, lengths, ceiling, countsFlows).Run();
        return state;
    }

    private bool CostsNothing(RoutingState shortened, RoutingState original, double ceiling)
    {
        var countsAsMany = !countsFlows || shortened.UncountedFlows <= original.UncountedFlows;
        var reportsAsMany = original.HidesNewFlows || !shortened.HidesNewFlows;
        var meetsAsMany = LateFlows.In(shortened.Routes).Length <= LateFlows.In(original.Routes).Length;
        return shortened.Ledger.Fits
            && shortened.Ledger.PeakUtilization <= ceiling
            && countsAsMany
            && reportsAsMany
            && meetsAsMany;
    }
}
