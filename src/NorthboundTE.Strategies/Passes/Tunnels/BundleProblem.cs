using NorthboundTE.Strategies.Papers.Tunnels;
using NorthboundTE.Strategies.Paths;
using NorthboundTE.Strategies.State;
using NorthboundTE.Strategies.State.Tunnels;

namespace NorthboundTE.Strategies.Passes.Tunnels;

/// <summary>
/// The paper's Problem I: which paths should these bundles take, so that they share the most rules within the ceiling?
/// </summary>
/// <param name="Headroom">With the load of all other traffic. The solver books the bundles in it.</param>
internal sealed record BundleProblem(Workload Workload, Headroom Headroom, IReadOnlyList<Bundle> Bundles);

/// <summary>A solver's answer. A bundle that it does not mention takes no tunnel.</summary>
/// <param name="Structures">Bundles whose tunnels the solver has sorted into structures itself.</param>
/// <param name="Paths">Bundles that only have a path yet.</param>
internal sealed record BundleRouting(
    IReadOnlyList<IReadOnlyList<RoutedBundle>> Structures,
    Dictionary<Bundle, int[]> Paths
)
{
    /// <summary>
    /// The paper's Problem II: gives each tunnel its ID and rules. It leaves out those that get no ID, or break a
    /// bound.
    /// </summary>
    public TunnelAssignment[] WithIds(Graph graph, int epoch)
    {
        var covers = BreakPoints.Cover(graph, Paths.Values);
        var inCover = covers.SelectMany(paths => paths).ToDictionary(path => path.Links, PathComparer.Instance);
        var ownStructures = Structures.Select(structure => structure.Select(routed => routed.Path).ToArray());
        var tunnels = IdAssignment.Assign(graph.Network, ownStructures.Concat(covers), epoch);

        var covered = Paths.Select(pair => new RoutedBundle(pair.Key, inCover[pair.Value]));
        var assignments =
            from routed in Structures.SelectMany(structure => structure).Concat(covered)
            where tunnels.ContainsKey(routed.Path) && routed.Bundle.Tolerates(routed.Path.Links)
            select new TunnelAssignment(routed.Bundle, tunnels[routed.Path]);
        return [.. assignments];
    }
}

internal sealed record RoutedBundle(Bundle Bundle, TunnelPath Path);
