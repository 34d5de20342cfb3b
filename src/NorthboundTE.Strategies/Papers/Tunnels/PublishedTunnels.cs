using NorthboundTE.Strategies.Passes;
using NorthboundTE.Strategies.Passes.Tunnels;
using NorthboundTE.Strategies.Paths;
using NorthboundTE.Strategies.State.Tunnels;

namespace NorthboundTE.Strategies.Papers.Tunnels;

/// <summary>
/// Problem I as published (algorithm 1). Gateways are grouped by distance, and traffic within a group takes no tunnel.
/// Between two groups, bundles are routed over few links and their paths clustered; each then rides its cluster's
/// tunnel as far as the ceiling allows.
/// </summary>
/// <param name="onlySmallCases">Whether to give null for a case in which it would be slow.</param>
internal sealed class PublishedTunnels(bool onlySmallCases = false) : ISolver<BundleProblem, BundleRouting?>
{
    /// <summary>The number of groups that does best in the paper's simulations.</summary>
    private const int GroupCount = 3;

    /// <summary>Up to this many bundles, clustering their paths costs too little to notice.</summary>
    private const int SmallCase = 500;

    public BundleRouting? Solve(BundleProblem problem)
    {
        var (workload, headroom, bundles) = problem;
        if (onlySmallCases && bundles.Count > SmallCase)
        {
            return null;
        }

        var gateways = bundles.Select(bundle => bundle.Ingress).Union(bundles.Select(bundle => bundle.Egress)).Order();
        var groupOf = GatewayGroups.Of(workload.Problem.Network, [.. gateways], GroupCount);
        var byGroups = bundles.GroupBy(bundle => (From: groupOf[bundle.Ingress], To: groupOf[bundle.Egress]));

        var router = new FewLinks(headroom);
        var routed = new Dictionary<Bundle, int[]>();
        foreach (var between in byGroups.Where(groups => groups.Key.From != groups.Key.To))
        {
            var paths = between.Select(router.Route).ToArray();
            foreach (var (bundle, path, tunnel) in between.Zip(paths, PathClusters.Tunnels(paths)))
            {
                var riding = Riding(workload.Graph, bundle.Ingress, path, tunnel);
                headroom.Add(path, -bundle.Rate);
                routed[bundle] = headroom.Admits(riding, bundle.Rate) ? riding : path;
                headroom.Add(routed[bundle], bundle.Rate);
            }
        }

        return new BundleRouting([], routed);
    }

    /// <summary>
    /// The path, with the tunnel in place of its stretch from the first switch that they share to the last.
    /// </summary>
    private static int[] Riding(Graph graph, int ingress, int[] path, int[] tunnel)
    {
        if (tunnel.Length == 0)
        {
            return path;
        }

        var onPath = graph.SwitchesOn(ingress, path);
        var onTunnel = graph.SwitchesOn(graph.From[tunnel[0]], tunnel);
        var shared = onPath.Intersect(onTunnel).ToArray();
        if (shared is not [var first, .., var last])
        {
            return path;
        }

        var enters = onTunnel.IndexOf(first);
        var leaves = onTunnel.IndexOf(last);
        return enters < leaves
            ? [.. path[..onPath.IndexOf(first)], .. tunnel[enters..leaves], .. path[onPath.IndexOf(last)..]]
            : path;
    }
}
