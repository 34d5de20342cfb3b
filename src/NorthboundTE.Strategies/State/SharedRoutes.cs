using NorthboundTE.Strategies.Paths;

namespace NorthboundTE.Strategies.State;

/// <summary>The flows that have a rule on every hop, whatever the default routes do.</summary>
internal enum EveryHop
{
    NoFlow,
    ReroutedFlows,
    AllFlows,
}

/// <summary>What the flows to one host take, counters aside.</summary>
/// <param name="Defaults">The default routes that are worth writing.</param>
/// <param name="Entries">The entries on each switch.</param>
/// <param name="FlowsWithoutRule">The number of flows that should be counted, and whose path needs no rule.</param>
internal sealed record HostTally(DefaultRoutes Defaults, int[] Entries, int FlowsWithoutRule);

/// <summary>
/// The rules that flows share, in two layers: default routes, and above them routes for host pairs. A flow needs a rule
/// of its own on each hop where these would not send it along its path.
/// </summary>
internal sealed class SharedRoutes(Routes routes)
{
    private readonly Workload _workload = routes.Workload;
    private readonly Graph _graph = routes.Workload.Graph;
    private readonly DefaultRoutes?[] _defaults = new DefaultRoutes[routes.Trees.Length];
    private readonly Dictionary<int, PairRoute> _pairRoutes = [];

    public EveryHop EveryHop { get; set; }

    /// <summary>By the pair's index in <see cref="Workload.Pairs"/>.</summary>
    public IReadOnlyDictionary<int, PairRoute> PairRoutes => _pairRoutes;

    public DefaultRoutes DefaultsTo(int destination) =>
        _defaults[destination] ??= new DefaultRoutes(_graph.SwitchCount);

    public void SetDefaults(int destination, DefaultRoutes defaults) => _defaults[destination] = defaults;

    public PairRoute? PairRouteOf(int flow) =>
        _pairRoutes.Count == 0 ? null : _pairRoutes.GetValueOrDefault(_workload.Pairs.PairOf[flow]);

    public void SetPairRouteOf(int flow, PairRoute? route)
    {
        var pair = _workload.Pairs.PairOf[flow];
        if (route is null)
        {
            _pairRoutes.Remove(pair);
        }
        else
        {
            _pairRoutes[pair] = route;
        }
    }

    /// <summary>
    /// Whether a flow needs a rule to leave by <paramref name="link"/>, or to its host for <see cref="Graph.None"/>.
    /// </summary>
    public bool NeedsRule(int flow, int @switch, int arrival, int link)
    {
        if (PairRouteOf(flow) is { } route && route.LinkFrom.TryGetValue(@switch, out var pairLink))
        {
            return pairLink != link;
        }

        return routes.TreeOf(flow)[@switch] != link
            || !DefaultsTo(_workload.Destination[flow]).Covers(@switch, arrival)
            || IgnoresDefaults(flow);
    }

    /// <summary>Fills a list with the switches on which a flow needs rules to take a path.</summary>
    public void ListRules(int flow, int[] path, List<int> switches) =>
        ListRules(flow, path, DefaultsTo(_workload.Destination[flow]), used: null, switches);

    /// <summary>What the placed flows to a host would take on these default routes.</summary>
    public HostTally Tally(int destination, DefaultRoutes defaults, bool[] isPlaced)
    {
        var entries = new int[_graph.SwitchCount];
        var used = new DefaultRoutes(_graph.SwitchCount);
        var switches = new List<int>();
        var flowsWithoutRule = 0;
        foreach (var group in GroupsOfLikeFlows(destination, isPlaced))
        {
            ListRules(group.Sample, routes.PathOf(group.Sample), defaults, used, switches);
            foreach (var @switch in switches)
            {
                entries[@switch] += group.Count;
            }

            if (switches.Count == 0)
            {
                flowsWithoutRule += group.ToCount;
            }
        }

        // Where new flows are forwarded, they depend on the routes that no known flow uses.
        var kept = _workload.Problem.ReportsNewFlows ? used : defaults;
        kept.AddEntriesTo(entries, _workload, destination);
        return new HostTally(kept, entries, flowsWithoutRule);
    }

    /// <summary>Whether all that matters to a flow's rules is where it enters and which host it goes to.</summary>
    public bool IsPlain(int flow) =>
        routes.OwnPaths[flow] is null && !IgnoresDefaults(flow) && PairRouteOf(flow) is null;

    // Plain flows from one switch need the same rules, so a million flows take only a few thousand walks.
    private IEnumerable<LikeFlows> GroupsOfLikeFlows(int destination, bool[] isPlaced)
    {
        var byIngress = new LikeFlows[_graph.SwitchCount];
        foreach (var flow in _workload.FlowsTo[destination])
        {
            if (!isPlaced[flow])
            {
                continue;
            }

            var toCount = _workload.MustCount[flow] ? 1 : 0;
            if (IsPlain(flow))
            {
                var ingress = _workload.Ingress[flow];
                var group = byIngress[ingress];
                byIngress[ingress] = new LikeFlows(flow, group.Count + 1, group.ToCount + toCount);
            }
            else
            {
                yield return new LikeFlows(flow, 1, toCount);
            }
        }

        foreach (var group in byIngress)
        {
            if (group.Count > 0)
            {
                yield return group;
            }
        }
    }

    /// <param name="used">If given, receives the default routes that the flow follows.</param>
    private void ListRules(int flow, int[] path, DefaultRoutes defaults, DefaultRoutes? used, List<int> switches)
    {
        var tree = routes.TreeOf(flow);
        var pairRoute = PairRouteOf(flow);
        var ignoresDefaults = IgnoresDefaults(flow) || (EveryHop == EveryHop.ReroutedFlows && !tree.Contains(path));
        switches.Clear();
        for (var hop = 0; hop <= path.Length; hop++)
        {
            var arrival = hop == 0 ? Graph.None : path[hop - 1];
            var link = hop < path.Length ? path[hop] : Graph.None;
            var @switch = hop == 0 ? _workload.Ingress[flow] : _graph.To[arrival];
            if (pairRoute is not null && pairRoute.LinkFrom.TryGetValue(@switch, out var pairLink))
            {
                if (pairLink != link)
                {
                    switches.Add(@switch);
                }
            }
            else if (ignoresDefaults || tree[@switch] != link || !defaults.Covers(@switch, arrival))
            {
                switches.Add(@switch);
            }
            else if (defaults.OnSwitch[@switch])
            {
                used?.OnSwitch[@switch] = true;
            }
            else
            {
                used?.OnArrival.Add(arrival);
            }
        }
    }

    // A wider flow's rules outrank the default routes, so where it has left its tree a narrower one cannot rely on
    // them.
    private bool IgnoresDefaults(int flow)
    {
        if (EveryHop == EveryHop.AllFlows)
        {
            return true;
        }

        return _workload.WiderFlows.Count > 0
            && _workload.WiderFlows.TryGetValue(flow, out var wider)
            && wider.Any(HasOwnPath);
    }

    private bool HasOwnPath(int flow) => routes.OwnPaths[flow] is not null;

    /// <param name="ToCount">How many of the flows should pass a rule of their own.</param>
    private readonly record struct LikeFlows(int Sample, int Count, int ToCount);
}
