using NorthboundTE.Strategies.Paths;
using NorthboundTE.Strategies.State;

namespace NorthboundTE.Strategies.Passes.Bounds;

/// <summary>
/// Gives host pairs routes of their own, and takes them away. Such a route is FlowStat's source-destination rules.
/// </summary>
internal static class PairRouting
{
    /// <summary>The path that its pair's route and its tree give a flow, or the one that it is held to.</summary>
    public static int[] UsualPath(this RoutingState state, int flow)
    {
        var workload = state.Workload;
        if (state.PairRouteOf(flow) is not { } route)
        {
            var followsTree = workload.MayMove(flow) && state.Routes.HasTreePath(flow);
            return followsTree ? state.Routes.TreePathOf(flow) : state.PathOf(flow);
        }

        var tree = state.Routes.TreeOf(flow);
        var path = new List<int>();
        var @switch = workload.Ingress[flow];
        for (var link = NextLink(@switch); link != Graph.None; link = NextLink(@switch))
        {
            path.Add(link);
            @switch = workload.Graph.To[link];
        }

        return @switch == workload.Egress(flow) ? [.. path] : state.PathOf(flow);

        int NextLink(int from) => route.LinkFrom.GetValueOrDefault(from, tree[from]);
    }

    /// <summary>
    /// Makes a flow's path the route of its pair, wherever the flow would need rules. Only the pair's first flow may,
    /// as those that are placed rely on what lies beneath.
    /// </summary>
    /// <param name="gap">A switch that gets no rule for the pair.</param>
    public static void OfferPathToPair(this RoutingState state, int flow, int[] path, int gap = Graph.None)
    {
        var workload = state.Workload;
        var isOpen = state.PairRouteOf(flow) is null && workload.Pairs.MayHaveRoute(workload.Pairs.PairOf[flow]);
        if (!isOpen || HasPlacedFlowInPair(state, flow))
        {
            return;
        }

        var needed = state.RulesFor(flow, path);
        var linkFrom = new Dictionary<int, int>();
        foreach (var (@switch, link) in workload.SwitchesOn(flow, path).Zip(path.Append(Graph.None)))
        {
            var isSafe = link == Graph.None || state.Problem.NewFlowsMayTake(link, workload.Egress(flow));
            if (isSafe && @switch != gap && needed.Contains(@switch))
            {
                linkFrom[@switch] = link;
            }
        }

        if (linkFrom.Count > 0)
        {
            state.SetPairRoute(flow, new PairRoute(linkFrom));
        }
    }

    /// <summary>
    /// Gives back a flow's entries and bandwidth, and with the last flow of a pair those of its route.
    /// </summary>
    public static void Unassign(this RoutingState state, int flow)
    {
        state.Unplace(flow);
        if (state.PairRouteOf(flow) is not null && !HasPlacedFlowInPair(state, flow))
        {
            state.SetPairRoute(flow, null);
        }
    }

    /// <summary>
    /// Keeps the installed routes of host pairs that are still safe on these default routes. Only before any flow is
    /// placed.
    /// </summary>
    public static void KeepInstalledPairRoutes(this RoutingState state)
    {
        var pairs = state.Workload.Pairs;
        foreach (var pair in Enumerable.Range(0, pairs.Count).Where(pairs.MayHaveRoute))
        {
            var hosts = pairs.Hosts[pair];
            if (state.Workload.Installed.RouteOf(hosts) is not { } route)
            {
                continue;
            }

            var isSafe =
                state.Problem.ReportsNewFlows
                || route.LinkFrom.Keys.All(@switch => Delivers(state, route, hosts.Destination, @switch));
            if (isSafe)
            {
                state.SetPairRoute(pairs.FlowsOf[pair][0], route);
            }
        }
    }

    private static bool HasPlacedFlowInPair(RoutingState state, int flow)
    {
        var pairs = state.Workload.Pairs;
        return pairs.FlowsOf[pairs.PairOf[flow]].Any(state.IsPlaced);
    }

    /// <summary>Whether a pair's route and the default routes beneath it lead from a switch to the host.</summary>
    private static bool Delivers(RoutingState state, PairRoute route, int destination, int start)
    {
        var graph = state.Workload.Graph;
        var @switch = start;
        for (var hops = 0; hops < graph.SwitchCount; hops++)
        {
            if (!route.LinkFrom.TryGetValue(@switch, out var link))
            {
                if (!state.DefaultsTo(destination).OnSwitch[@switch])
                {
                    return false;
                }

                link = state.Routes.Trees[destination][@switch];
            }

            if (link == Graph.None)
            {
                return true;
            }

            @switch = graph.To[link];
        }

        return false;
    }
}
