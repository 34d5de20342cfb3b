using NorthboundTE.Strategies.Papers.Tunnels;
using NorthboundTE.Strategies.State.Tunnels;

namespace NorthboundTE.Strategies.Passes.Tunnels;

/// <summary>
/// Our solver for tunnels. A structure costs one rule for each link that it uses, so instead of finding structures
/// among finished paths, this builds them, one after another. Bundles that would break the ceiling wait for the next.
/// Those that no structure takes are routed over few links.
/// </summary>
internal sealed class StructureSolver : ISolver<BundleProblem, BundleRouting?>
{
    /// <summary>More trials seldom find a better structure.</summary>
    private const int MostTrials = 48;

    /// <summary>One trial for each order in which feeders are grown.</summary>
    private const int LeastTrials = 2;

    /// <summary>
    /// Links looked at for one structure, roughly. Work, not time, is rationed, so that the plan is the same on any
    /// machine.
    /// </summary>
    private const int MostWork = 2_000_000;

    /// <summary>Placing a bundle takes about as long as looking at so many links.</summary>
    private const long WorkPerBundle = 50;

    /// <summary>A structure that takes a smaller share of the waiting bundles ends the search.</summary>
    private const double LeastShare = 0.01;

    public BundleRouting Solve(BundleProblem problem)
    {
        var structures = new List<IReadOnlyList<RoutedBundle>>();
        var waiting = problem.Bundles.OrderByDescending(bundle => bundle.Rate).ToArray();
        while (waiting.Length > 0 && (structures.Count == 0 || !problem.Workload.Problem.IsOutOfTime))
        {
            var structure = BestOfTrials(problem.Headroom, waiting, seed: structures.Count * MostTrials).Routed;
            if (structure.Count <= LeastShare * waiting.Length)
            {
                break;
            }

            structures.Add(structure);
            foreach (var (bundle, path) in structure)
            {
                problem.Headroom.Add(path.Links, bundle.Rate);
            }

            waiting = [.. waiting.Except(structure.Select(routed => routed.Bundle))];
        }

        return new BundleRouting(structures, new FewLinks(problem.Headroom).RouteLargestFirst(waiting));
    }

    /// <param name="bundles">The largest first.</param>
    private static Structure BestOfTrials(Headroom headroom, Bundle[] bundles, int seed)
    {
        var graph = headroom.Graph;
        var ingresses = bundles.Select(bundle => bundle.Ingress).Distinct().ToArray();
        var egresses = bundles.Select(bundle => bundle.Egress).Distinct().ToArray();
        var workPerTrial =
            ((long)(ingresses.Length + egresses.Length) * graph.LinkCount) + (WorkPerBundle * bundles.Length);
        var trials = (int)Math.Clamp(MostWork / workPerTrial, LeastTrials, MostTrials);
        var breakPoints = CentralSwitches(headroom, ingresses, egresses, smallestRate: bundles[^1].Rate)
            .Take((trials + 1) / 2)
            .ToArray();

        var structures = Enumerable.Range(0, trials).AsParallel().AsOrdered().Select(Build).ToArray();
        return structures.MinBy(structure => structure.Score)!;

        Structure Build(int trial)
        {
            var breakPoint = breakPoints[trial % breakPoints.Length];
            var typicalRate = bundles[bundles.Length / 2].Rate;
            var structure = new Structure(headroom.Copy(), breakPoint, typicalRate, new Random(seed + trial));
            structure.GrowTrunks(egresses);

            // Each break-point is tried with the farthest feeder first, and then with the nearest.
            var direction = trial < breakPoints.Length ? -1L : 1;
            structure.GrowFeeders(ingresses.OrderBy(ingress => direction * graph.Network.HopsTo(breakPoint)[ingress]));
            foreach (var bundle in bundles)
            {
                structure.Add(bundle);
            }

            return structure;
        }
    }

    /// <summary>The switches in the order in which they are tried as break-points.</summary>
    private static IEnumerable<int> CentralSwitches(
        Headroom headroom,
        int[] ingresses,
        int[] egresses,
        double smallestRate
    )
    {
        var graph = headroom.Graph;
        return graph
            .Switches.Where(@switch => graph.Out[@switch].Length > 0)
            .OrderBy(@switch => graph.Out[@switch].Max(headroom.On) < smallestRate)
            .ThenBy(HopsThrough)
            .ThenByDescending(@switch => graph.Out[@switch].Sum(headroom.On));

        long HopsThrough(int @switch) =>
            ingresses.Sum(ingress => (long)graph.Network.HopsTo(@switch)[ingress])
            + egresses.Sum(egress => (long)graph.Network.HopsTo(egress)[@switch]);
    }
}
