using NorthboundTE.Core;
using NorthboundTE.Core.Settings;
using NorthboundTE.Core.Traffic;
using NorthboundTE.Core.Verification;
using NorthboundTE.Strategies.Paths;
using NorthboundTE.Strategies.Presets;
using NorthboundTE.Strategies.Problems;

namespace NorthboundTE.Strategies.Planning;

/// <summary>Tells the operator how many flows miss their bounds, and why.</summary>
internal static class BoundsReview
{
    public static IEnumerable<string> Warnings(Draft draft, Snapshot desired, Figures figures)
    {
        if (figures.BoundsMissed == 0 || draft.Findings.NamesMissedBounds)
        {
            return [];
        }

        var problem = draft.Problem;
        var dataplane = new Dataplane(desired);
        var finder = new PathFinder(problem.Graph);
        var bounded = draft.Demands.Flows.Where(flow => flow.Terms.HasBounds && flow.Terms.RunsAt(0));
        var late = bounded.Where(flow => !problem.Graph.IsWithin(flow.Terms, dataplane.Walk(flow).Links()));
        var free = problem.Flows.Where((_, index) => problem.FixedPaths[index] is null).Select(HostPair.Of).ToHashSet();
        return from flow in late
            group flow by CauseFor(flow) into alike
            let flows = Phrases.Some(alike.Count(), "flow", alike.First().Describe(problem.Network))
            let miss = alike.Count() == 1 ? "misses" : "miss"
            select $"{flows} {miss} a bound, as {alike.Key}";

        string CauseFor(Flow flow)
        {
            var ingress = problem.Network.SwitchOf(flow.Source);
            if (finder.ShortestWithin(flow.Terms, ingress, problem.Network.SwitchOf(flow.Destination)) is null)
            {
                return "no path is within the bounds";
            }

            if (!free.Contains(HostPair.Of(flow)))
            {
                return "a waypoint or another app's rule dictates the path";
            }

            var keepsBounds =
                problem.Settings.Solver == SolverChoice.Default
                && Catalogue.Papers.Contains(Catalogue.Named(problem.Settings.Strategy));
            return keepsBounds
                ? "no path within the bounds has room in its tables"
                : "this strategy and solver heed no bounds";
        }
    }
}
