using NorthboundTE.Strategies.State;

namespace NorthboundTE.Strategies.Passes.Counting;

/// <summary>
/// Our answer to HiFi's WEI-B: what to do when the tables cannot hold a control point for every flow.
/// </summary>
internal static class ScarceControlPoints
{
    /// <summary>
    /// The shares of all leaves that go first in a packing. Which is best depends on how scarce entries are.
    /// </summary>
    private static readonly double[] EarlyLeafShares = [0.05, 0.1, 0.15, 0.2, 0.3, 1];

    /// <summary>
    /// Gives up control points on overfull switches until they fit. Little is lost, since the entries that this frees
    /// go to counters for the same flows, on top of the default route.
    /// </summary>
    public static RoutingState Ease(RoutingState state, FlowTree[] trees)
    {
        if (state.Ledger.Fits)
        {
            return state;
        }

        var entriesByHost = trees.ToDictionary(tree => tree.Destination, tree => state.EntriesOf(tree.Destination));
        foreach (var @switch in state.Workload.Graph.Switches.Where(@switch => state.Ledger.Spare(@switch) < 0))
        {
            var controlled = entriesByHost.Keys.Where(host =>
                entriesByHost[host][@switch] > 1 && !state.DefaultsTo(host).OnSwitch[@switch]
            );
            foreach (var host in controlled.OrderByDescending(host => entriesByHost[host][@switch]))
            {
                if (state.Ledger.Spare(@switch) >= 0)
                {
                    break;
                }

                var defaults = state.DefaultsTo(host).Copy();
                defaults.OnSwitch[@switch] = state.Routes.Trees[host].Spans(@switch);
                state.SetDefaults(host, defaults);
            }
        }

        return state;
    }

    /// <summary>The placement, of this one and some packings, under which most flows can be counted.</summary>
    public static RoutingState BestPacking(RoutingState eased, FlowTree[] trees)
    {
        var best = eased;
        var fewestUncounted = UncountableFlows(eased);
        if (fewestUncounted == 0)
        {
            return eased;
        }

        var leafSizes = trees.SelectMany(tree => tree.Passing.Where((_, node) => tree.IsLeaf(node))).Order().ToArray();
        var thresholds = EarlyLeafShares.Select(share => leafSizes[(int)(share * (leafSizes.Length - 1))]);
        foreach (var threshold in thresholds.Distinct())
        {
            var packed = Ease(PackSmallestFirst(eased.Routes.Copy(), trees, threshold), trees);
            var uncounted = packed.Ledger.Fits ? UncountableFlows(packed) : int.MaxValue;
            if (uncounted < fewestUncounted)
            {
                best = packed;
                fewestUncounted = uncounted;
            }
        }

        return best;
    }

    private static int UncountableFlows(RoutingState state)
    {
        CounterMatching.Assign(state, preferredSwitches: _ => []);
        var uncounted = state.UncountedFlows;
        CounterMatching.RemoveAll(state);
        return uncounted;
    }

    /// <summary>
    /// For tables that are far too small. Then every entry is in use, and each default route is a flow uncounted. A
    /// control point saves one whatever its size, so the smallest go first, as long as they fit and count no flow
    /// twice.
    /// </summary>
    /// <param name="earlyLeafSize">
    /// Leaves up to this many flows go before all else. Inner nodes come next, since each leaf taken rules out those on
    /// its way.
    /// </param>
    private static RoutingState PackSmallestFirst(Routes routes, FlowTree[] trees, int earlyLeafSize)
    {
        var switchCount = routes.Workload.Graph.SwitchCount;
        var ledger = RoutingState.OnDefaultRoutes(routes).Ledger;
        var packings = trees.ToDictionary(tree => tree.Destination, tree => new TreePacking(tree));
        var nodes =
            from packing in packings.Values
            from node in Enumerable.Range(0, packing.Tree.Nodes.Length)
            orderby Turn(packing.Tree, node), packing.Tree.Passing[node]
            select (packing, node);
        foreach (var (packing, node) in nodes)
        {
            var @switch = packing.Tree.Nodes[node].Switch;
            var addedEntries = packing.Tree.Passing[node] - 1;
            if (addedEntries <= ledger.Spare(@switch) && packing.MayChoose(node))
            {
                packing.Choose(node);
                ledger.AddEntries(@switch, addedEntries);
            }
        }

        return RoutingState.Placing(routes, DefaultsTo);

        int Turn(FlowTree tree, int node)
        {
            if (!tree.IsLeaf(node))
            {
                return 1;
            }

            return tree.Passing[node] <= earlyLeafSize ? 0 : 2;
        }

        DefaultRoutes DefaultsTo(int host) =>
            packings.TryGetValue(host, out var packing)
                ? packing.Tree.DefaultsAround(packing.IsChosen, switchCount)
                : new DefaultRoutes(switchCount);
    }

    private sealed class TreePacking(FlowTree tree)
    {
        private readonly bool[] _isChosen = new bool[tree.Nodes.Length];
        private readonly bool[] _isFedByChosen = new bool[tree.Nodes.Length];

        public FlowTree Tree => tree;

        public bool IsChosen(int node) => _isChosen[node];

        /// <summary>Whether no flow through a node has a control point yet.</summary>
        public bool MayChoose(int node) => !_isFedByChosen[node] && !tree.WayToRoot(node).Any(IsChosen);

        public void Choose(int node)
        {
            _isChosen[node] = true;
            foreach (var onWay in tree.WayToRoot(node))
            {
                _isFedByChosen[onWay] = true;
            }
        }
    }
}
