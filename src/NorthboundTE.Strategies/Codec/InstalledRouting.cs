using NorthboundTE.Core;
using NorthboundTE.Core.Networks;
using NorthboundTE.Core.Rules;
using NorthboundTE.Core.Verification;
using NorthboundTE.Strategies.Codec.Tunnels;
using NorthboundTE.Strategies.Paths;
using NorthboundTE.Strategies.Problems;
using NorthboundTE.Strategies.State;

namespace NorthboundTE.Strategies.Codec;

/// <summary>
/// The last run's <see cref="RoutingState"/>, read back from its rules as far as they still work. This is all the
/// memory that we have. <see cref="RuleEncoder"/> is its other half.
/// </summary>
internal sealed class InstalledRouting
{
    private readonly Workload _workload;
    private readonly Problem _problem;
    private readonly Graph _graph;
    private readonly Dictionary<int, InstalledHost> _hosts;
    private readonly NextHop[]?[] _flowRules;
    private readonly int[]?[] _paths;
    private InstalledTunnels? _tunnels;
    private Dataplane? _dataplane;

    public InstalledRouting(Workload workload)
    {
        _workload = workload;
        _problem = workload.Problem;
        _graph = workload.Graph;
        _flowRules = new NextHop[workload.Count][];
        _paths = new int[workload.Count][];

        var routed = _problem.Destinations.Where(host => RulesTo(host).Any()).ToArray();
        _hosts = routed.Zip(workload.Map(routed, DecodeHost)).ToDictionary();
    }

    /// <summary>Whether no host has a rule that only forwards.</summary>
    public bool IsEmpty => _hosts.Count == 0;

    public InstalledTunnels Tunnels => _tunnels ??= new InstalledTunnels(_workload);

    /// <summary>Walks packets through these rules, and no others.</summary>
    public Dataplane Dataplane =>
        _dataplane ??= new Dataplane(Snapshot.Of(_problem.Network).With(_problem.Installed.Rules));

    /// <summary>Null for a host with no rule that only forwards.</summary>
    public InstalledHost? To(int destination) => _hosts.GetValueOrDefault(destination);

    public bool HasOwnRules(int flow) => _flowRules[flow] is not null;

    /// <summary>The switches on which a flow has rules of its own.</summary>
    public IEnumerable<int> SwitchesCounting(int flow) => _flowRules[flow]?.Select(hop => hop.Switch) ?? [];

    /// <summary>The path on which default routes and a flow's own rules deliver it, if they do.</summary>
    public int[]? PathOf(int flow) => _paths[flow];

    /// <summary>
    /// The path on which rules of any kind deliver a flow, if it is one that we could choose. Slower than
    /// <see cref="PathOf"/>, as it walks a packet.
    /// </summary>
    public int[]? WalkedPathOf(int flow)
    {
        var journey = Dataplane.Walk(_problem.Flows[flow]);
        if (journey.Fate != Fate.Delivered)
        {
            return null;
        }

        var path = journey.Links();
        var switches = _workload.SwitchesOn(flow, path);
        var isLoopFree = switches.Distinct().Count() == switches.Length;
        return isLoopFree && path.All(_graph.MayUse) ? path : null;
    }

    /// <summary>
    /// The route of a host pair, if it has one whose every rule leads somewhere that its new flows may go.
    /// </summary>
    public PairRoute? RouteOf(HostPair pair)
    {
        if (To(pair.Destination) is not { } host || !host.PairRules.TryGetValue(pair.Source, out var hops))
        {
            return null;
        }

        var egress = _workload.SwitchOf[pair.Destination];
        return hops.TrueForAll(IsSound)
            ? new PairRoute(hops.ToDictionary(hop => hop.Switch, hop => Math.Max(hop.Link, Graph.None)))
            : null;

        bool IsSound(NextHop hop) =>
            hop.Link == ForwardingRule.Delivers
            || (hop.Switch != egress && _graph.MayUse(hop.Link) && _problem.NewFlowsMayTake(hop.Link, egress));
    }

    /// <summary>A block has its leader's routes, and the flows of all its hosts.</summary>
    private IEnumerable<ForwardingRule> RulesTo(int destination)
    {
        if (_problem.Blocks.Of(destination) is not { } block)
        {
            return _problem.Installed.To(destination);
        }

        return block
            .Hosts.SelectMany(_problem.Installed.To)
            .Where(rule => rule.Host == destination || rule.Purpose == RulePurpose.Flow);
    }

    private InstalledHost DecodeHost(int destination)
    {
        var host = new InstalledHost(_graph.SwitchCount);
        var hopsByFlow = new Dictionary<Match, NextHop[]>();
        foreach (var rule in RulesTo(destination))
        {
            switch (rule.Purpose)
            {
                case RulePurpose.DefaultRoute:
                    host.Defaults.OnSwitch[rule.Switch] = true;
                    host.Links[rule.Switch] = rule.Link;
                    break;
                case RulePurpose.PortRoute:
                    DecodePortRoute(rule, host);
                    break;
                case RulePurpose.PairRoute:
                    DecodePairRule(rule, host);
                    break;
                case RulePurpose.Flow:
                    var earlier = hopsByFlow.GetValueOrDefault(rule.Rule.Match) ?? [];
                    hopsByFlow[rule.Rule.Match] = [.. earlier, new NextHop(rule.Switch, rule.Link)];
                    host.FlowRuleCounts[rule.Switch]++;
                    break;
            }
        }

        DecodeFlows(destination, host, hopsByFlow);
        host.LikelyLinks.AddRange(LikelyLinks(destination, host));
        return host;
    }

    private void DecodePortRoute(ForwardingRule rule, InstalledHost host)
    {
        if (rule.Rule.Match.InPort is not { } port)
        {
            return;
        }

        var arrival = _graph.LinkInto(new SwitchPort(rule.Switch, port));
        if (arrival != Graph.None)
        {
            host.Defaults.OnArrival.Add(arrival);
            host.Links[rule.Switch] = rule.Link;
        }
    }

    private void DecodePairRule(ForwardingRule rule, InstalledHost host)
    {
        var match = rule.Rule.Match;
        if (_problem.Hosts.SourceOf(match) is { } source && match.Equals(_problem.Hosts.Between(source, rule.Host)))
        {
            host.PairRules.TryAdd(source, []);
            host.PairRules[source].Add(new NextHop(rule.Switch, rule.Link));
        }
    }

    private void DecodeFlows(int destination, InstalledHost host, Dictionary<Match, NextHop[]> hopsByFlow)
    {
        var defaultPaths = new Dictionary<int, int[]?>();
        foreach (var flow in _workload.FlowsTo[destination])
        {
            var ingress = _workload.Ingress[flow];
            if (hopsByFlow.TryGetValue(_workload.Key[flow], out var ownHops))
            {
                _flowRules[flow] = ownHops;
                _paths[flow] = Follow(ingress, host, ownHops);
                continue;
            }

            if (!defaultPaths.TryGetValue(ingress, out var path))
            {
                path = Follow(ingress, host, []);
                defaultPaths[ingress] = path;
            }

            _paths[flow] = path;
        }
    }

    // At a control point no default route says where the tree went, but most flows there still follow it.
    private IEnumerable<int> LikelyLinks(int destination, InstalledHost host)
    {
        var flowsByLink = new Dictionary<int, int>();
        foreach (var flow in _workload.FlowsTo[destination])
        {
            foreach (var (@switch, link) in _flowRules[flow] ?? [])
            {
                if (link >= 0 && host.Links[@switch] == Graph.None)
                {
                    flowsByLink[link] = flowsByLink.GetValueOrDefault(link) + 1;
                }
            }
        }

        return flowsByLink.Keys.OrderByDescending(link => flowsByLink[link]).ThenBy(link => link);
    }

    /// <summary>Null unless the rules deliver the packet.</summary>
    private int[]? Follow(int ingress, InstalledHost host, NextHop[] ownHops)
    {
        var path = new List<int>();
        var @switch = ingress;
        var arrival = Graph.None;
        while (path.Count < _graph.SwitchCount)
        {
            var link = host.Defaults.Covers(@switch, arrival) ? host.Links[@switch] : Graph.None;
            foreach (var hop in ownHops)
            {
                if (hop.Switch == @switch)
                {
                    link = hop.Link;
                }
            }

            if (!_graph.MayUse(link))
            {
                return link == ForwardingRule.Delivers ? [.. path] : null;
            }

            path.Add(link);
            arrival = link;
            @switch = _graph.To[link];
        }

        return null;
    }
}
