using NorthboundTE.Core.Networks;
using NorthboundTE.Strategies.Routing;

namespace NorthboundTE.Strategies.Tunnels;

/// <summary>
/// Problem I as published (algorithm 1). Gateways are grouped by distance, and traffic within a group takes no tunnel. Between two groups,
/// bundles are routed over few links and their paths clustered; each then rides its cluster's tunnel as far as the ceiling allows.
/// </summary>
internal static class PublishedRouting
{
    /// <summary>The number of groups that does best in the paper's simulations.</summary>
    private const int GroupCount = 3;

    /// <summary>Books the load of the bundles that it gives a path.</summary>
    public static Dictionary<Bundle, int[]> Route(Network network, Headroom headroom, IReadOnlyList<Bundle> bundles)
    {
        var groupOf = Groups(
            network,
            [.. bundles.SelectMany(bundle => new[] { bundle.Ingress, bundle.Egress }).Distinct().Order()],
            GroupCount
        );
        var (router, routed) = (new FewLinks(headroom), new Dictionary<Bundle, int[]>());
        foreach (
            var between in bundles
                .GroupBy(bundle => (From: groupOf[bundle.Ingress], To: groupOf[bundle.Egress]))
                .Where(pair => pair.Key.From != pair.Key.To)
        )
        {
            var paths = between.Select(router.Route).ToArray();
            foreach (var (bundle, path, tunnel) in between.Zip(paths, PathClusters.Tunnels(paths)))
            {
                var riding = Riding(headroom.Graph, bundle.Ingress, path, tunnel);
                headroom.Add(path, -bundle.Rate);
                routed[bundle] = headroom.Admits(riding, bundle.Rate) ? riding : path;
                headroom.Add(routed[bundle], bundle.Rate);
            }
        }

        return routed;
    }

    /// <summary>Hierarchical clustering, by the mean number of hops between two groups' gateways.</summary>
    public static Dictionary<int, int> Groups(Network network, int[] gateways, int count)
    {
        var members = gateways.Select(gateway => new List<int> { gateway }).ToArray();
        var hops = gateways
            .Select(a => gateways.Select(b => (double)network.HopsTo(a)[b] + network.HopsTo(b)[a]).ToArray())
            .ToArray();
        for (var left = Enumerable.Range(0, gateways.Length).ToList(); left.Count > count; )
        {
            var (kept, merged) = left.SelectMany((a, index) => left.Skip(index + 1).Select(b => (A: a, B: b)))
                .MinBy(pair => hops[pair.A][pair.B] / members[pair.A].Count / members[pair.B].Count);
            left.Remove(merged);
            left.ForEach(other => hops[other][kept] = hops[kept][other] += hops[merged][other]);
            members[kept].AddRange(members[merged]);
            members[merged].Clear();
        }

        return members.SelectMany((group, number) => group.Select(gateway => (gateway, number))).ToDictionary();
    }

    /// <summary>The path, with the tunnel in place of its stretch from the first switch that they share to the last.</summary>
    private static int[] Riding(Graph graph, int ingress, int[] path, int[] tunnel)
    {
        var shared = path.Select(link => graph.To[link])
            .Prepend(ingress)
            .Select(
                (at, hop) =>
                    (
                        OnPath: hop,
                        InTunnel: tunnel.Length > 0 && graph.To[tunnel[^1]] == at
                            ? tunnel.Length
                            : Array.FindIndex(tunnel, link => graph.From[link] == at)
                    )
            )
            .Where(place => place.InTunnel >= 0)
            .ToArray();
        return shared is [var on, .., var off] && on.InTunnel < off.InTunnel
            ? [.. path[..on.OnPath], .. tunnel[on.InTunnel..off.InTunnel], .. path[off.OnPath..]]
            : path;
    }
}
