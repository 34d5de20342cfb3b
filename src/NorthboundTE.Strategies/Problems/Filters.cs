using NorthboundTE.Core;
using NorthboundTE.Core.Networks;
using NorthboundTE.Core.Rules;
using NorthboundTE.Core.Traffic;
using NorthboundTE.Core.Verification;
using NorthboundTE.Strategies.Codec;
using NorthboundTE.Strategies.Paths;

namespace NorthboundTE.Strategies.Problems;

/// <summary>
/// What other apps' rules mean for routing. A rule in the middle of the network acts on the traffic that happens to
/// pass it, so whatever it may concern keeps its present path: it neither leaves a filter behind nor runs into one.
/// </summary>
internal sealed class Filters
{
    private readonly Network _network;
    private readonly HostMatches _hosts;
    private readonly InstalledRules _installed;
    private readonly bool _reportsNewFlows;
    private readonly Policies _policies;
    private readonly Lazy<Dataplane> _present;
    private readonly Lazy<FloodTree> _floodTree;
    private readonly Lazy<HashSet<(int Switch, Match Match)>> _dropsAndPunts;

    public Filters(Snapshot snapshot, HostMatches hosts, InstalledRules installed, bool reportsNewFlows)
    {
        _network = snapshot.Network;
        _hosts = hosts;
        _installed = installed;
        _reportsNewFlows = reportsNewFlows;
        _policies = new Policies(snapshot);
        _present = new(() => new Dataplane(snapshot));
        _floodTree = new(() => new FloodTree(snapshot));
        _dropsAndPunts = new(() => DropsAndPuntsIn(snapshot));
        FixedTrees = [.. Enumerable.Range(0, _network.Hosts.Count).Select(FixedTree)];
    }

    /// <summary>
    /// For each host, the tree that new flows take now, or null if no policy cares which way they go.
    /// </summary>
    public int[]?[] FixedTrees { get; }

    /// <summary>A rule about this host's traffic that ours would outrank, so that we can write none for it.</summary>
    public Policy? Outranked(int destination)
    {
        var onWritableSwitches = _policies.To(destination).Where(policy => _network.Switches[policy.Switch].Writable);
        return onWritableSwitches.FirstOrDefault(policy => policy.Entry.Rule.Priority <= Priorities.FiveTuple);
    }

    /// <summary>The way that a flow goes now, if it may meet another app's rule.</summary>
    public Journey? WalkIfConcerned(Flow flow) =>
        _policies.MayMeet(flow.Packet(_hosts), flow.Destination) ? Walk(flow) : null;

    /// <summary>The way that a flow goes now.</summary>
    public Journey Walk(Flow flow) => _present.Value.Walk(flow);

    /// <summary>The rules that hold a flow to its present path.</summary>
    public IEnumerable<Policy> Pinning(Flow flow, Journey present) =>
        _policies.On(flow).Where(policy => DependsOnPath(policy, flow.Source, flow.Destination, () => present));

    /// <summary>The rules that hold new flows to a host to their present paths.</summary>
    public IEnumerable<Policy> PinningRoutesTo(int destination)
    {
        if (_policies.To(destination).Count == 0)
        {
            return [];
        }

        return from source in Enumerable.Range(0, _network.Hosts.Count)
            where _hosts.CanTalk(source, destination)
            from policy in _policies.Between(source, destination)
            where DependsOnPath(policy, source, destination, () => WalkNewFlow(source, destination))
            select policy;
    }

    /// <summary>The links that a flow must keep, or null if no policy cares which way it goes.</summary>
    public int[]? FixedPath(Flow flow, Journey present)
    {
        if (!Pinning(flow, present).Any())
        {
            return null;
        }

        var links = present.IsBroken ? PathOfNewFlows(flow.Source, flow.Destination) : present.Links();
        return WithoutLoops(links);
    }

    /// <summary>The links of a way, less any that lead back to a switch that it has passed, as a detour does.</summary>
    public int[] WithoutLoops(IEnumerable<int> links)
    {
        var path = new List<int>();
        foreach (var link in links)
        {
            path.Add(link);
            var reached = _network.FarEnd(link).Switch;
            var firstVisit = path.FindIndex(earlier => _network.Links[earlier].From.Switch == reached);
            if (firstVisit >= 0)
            {
                path.RemoveRange(firstVisit, path.Count - firstVisit);
            }
        }

        return [.. path];
    }

    /// <summary>
    /// The links from one host to another along its fixed tree or, with none, along the first shortest path.
    /// </summary>
    public IEnumerable<int> PathOfNewFlows(int source, int destination)
    {
        var tree = FixedTrees[destination];
        var egress = _network.SwitchOf(destination);
        var link = NextLink(_network.SwitchOf(source));
        while (link != Graph.None)
        {
            yield return link;
            link = NextLink(_network.FarEnd(link).Switch);
        }

        int NextLink(int @switch) => tree?[@switch] ?? _network.ShortestLink(@switch, egress);
    }

    /// <summary>
    /// The installed routes that hold new flows to a fixed tree where the reactive app would have a choice of paths.
    /// </summary>
    public IEnumerable<ForwardingRule> GuidingRoutes(int destination)
    {
        if (FixedTrees[destination] is not { } tree)
        {
            return [];
        }

        var egress = _network.SwitchOf(destination);
        return RoutesOverLinks(destination).Where(route => route.Link == tree[route.Switch] && HasChoice(route.Switch));

        bool HasChoice(int @switch) =>
            _network.LinksFrom(@switch).ToArray().Count(link => _network.LeadsTowards(link, egress)) > 1;
    }

    private static bool StopsPackets(FlowEntry entry) => entry.Rule.Treatment is { Drops: true } or { OnlyPunts: true };

    private static HashSet<(int Switch, Match Match)> DropsAndPuntsIn(Snapshot snapshot)
    {
        var found = new HashSet<(int Switch, Match Match)>();
        foreach (var (@switch, table) in snapshot.Tables.Index())
        {
            foreach (var entry in table.Where(entry => entry.IsPolicy && StopsPackets(entry)))
            {
                found.Add((@switch, entry.Rule.Match));
            }
        }

        return found;
    }

    private IEnumerable<ForwardingRule> RoutesOverLinks(int destination) =>
        _installed.To(destination).Where(rule => rule.IsHostRoute && rule.Link >= 0);

    private int[]? FixedTree(int destination)
    {
        if (!PinningRoutesTo(destination).Any())
        {
            return null;
        }

        var egress = _network.SwitchOf(destination);
        var tree = Graph.NoneFor(_network.Switches.Count);
        foreach (var route in RoutesOverLinks(destination).Where(route => route.Switch != egress))
        {
            var mayStay = !_reportsNewFlows || _network.LeadsTowards(route.Link, egress);
            if (mayStay && tree[route.Switch] == Graph.None)
            {
                tree[route.Switch] = route.Link;
            }
        }

        for (var @switch = 0; @switch < tree.Length; @switch++)
        {
            if (tree[@switch] == Graph.None)
            {
                tree[@switch] = LinkWithoutOurRules(@switch, destination);
            }
        }

        BreakLoops(tree, egress);
        return tree;
    }

    private int LinkWithoutOurRules(int @switch, int destination)
    {
        var flooded = _reportsNewFlows ? Graph.None : _floodTree.Value.LinkTowards(@switch, destination);
        return flooded >= 0 ? flooded : _network.ShortestLink(@switch, _network.SwitchOf(destination));
    }

    // Mending a cut with the shortest path may turn packets back into the routes that brought them.
    private void BreakLoops(int[] tree, int egress)
    {
        for (var start = 0; start < tree.Length; start++)
        {
            var passed = new HashSet<int>();
            var @switch = start;
            while (tree[@switch] != Graph.None && !passed.Contains(@switch))
            {
                passed.Add(@switch);
                @switch = _network.FarEnd(tree[@switch]).Switch;
            }

            while (tree[@switch] != Graph.None)
            {
                tree[@switch] = _network.ShortestLink(@switch, egress);
                @switch = _network.FarEnd(tree[@switch]).Switch;
            }
        }
    }

    private Journey WalkNewFlow(int source, int destination) =>
        _present.Value.Walk(_hosts.NewPacket(source, destination), _network.Hosts[source].Location, destination);

    private bool DependsOnPath(Policy policy, int source, int destination, Func<Journey> presentWay)
    {
        var sender = _network.Hosts[source];
        if (policy.Match.InPort is { } number && !IsLinkPort(new SwitchPort(policy.Switch, number)))
        {
            var port = new SwitchPort(policy.Switch, number);
            var isSendersPort = port == sender.Location || sender.OtherLocations.Contains(port);
            return isSendersPort && !StopsPackets(policy.Entry);
        }

        // Every path passes the receiver's switch, so a drop or a punt there is met whichever we choose.
        var isAtReceiver = policy.Switch == _network.SwitchOf(destination) && policy.Match.InPort is null;
        if ((isAtReceiver && StopsPackets(policy.Entry)) || IsStoppedAtSender(policy, sender))
        {
            return false;
        }

        // No new path leads over a read-only switch, so only traffic that passes it now can be affected.
        return _network.Switches[policy.Switch].Writable || presentWay().Passes(policy.Switch);
    }

    /// <summary>
    /// Whether the sender's own switch drops or punts all that a policy matches, as for a rule on every switch.
    /// </summary>
    private bool IsStoppedAtSender(Policy policy, Host sender)
    {
        var match = policy.Match.WithoutInPort();
        var ports = sender.OtherLocations.Append(sender.Location);
        return ports.All(port => _dropsAndPunts.Value.Contains((port.Switch, match)));
    }

    private bool IsLinkPort(SwitchPort port) =>
        _network.LinksInto(port.Switch).ToArray().Any(link => _network.FarEnd(link) == port);
}
