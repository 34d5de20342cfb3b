using NorthboundTE.Core;
using NorthboundTE.Core.Networks;
using NorthboundTE.Core.Rules;
using NorthboundTE.Core.Traffic;
using NorthboundTE.Core.Verification;
using NorthboundTE.Strategies.Routing;

namespace NorthboundTE.Strategies.Planning;

/// <summary>
/// What other apps' rules mean for routing. A rule in the middle of the network acts on the traffic that happens to pass it,
/// so whatever it may concern keeps its present path: it neither leaves a filter behind nor runs into one.
/// </summary>
internal sealed class Filters(Snapshot snapshot, HostMatches hosts)
{
    private readonly Network _network = snapshot.Network;
    private readonly Policies _policies = new(snapshot);
    private readonly Lazy<Dataplane> _present = new(() => new Dataplane(snapshot));
    private readonly Lazy<FloodTree> _floodTree = new(() => new FloodTree(snapshot));
    private readonly Lazy<HashSet<(int Switch, Match Match)>> _stoppers = new(() => StoppersIn(snapshot));

    /// <summary>A rule about this host's traffic that ours would outrank, so that we can write none for it.</summary>
    public Policy? Outranked(int destination) =>
        _policies
            .To(destination)
            .FirstOrDefault(policy =>
                policy.Entry.Rule.Priority <= Priorities.FiveTuple && _network.Switches[policy.Switch].Writable
            );

    /// <summary>The way that a flow goes now, if it may meet another app's rule.</summary>
    public Journey? PresentWay(Flow flow) =>
        _policies.MayMeet(flow.Packet(hosts), flow.Destination) ? Walk(flow) : null;

    /// <summary>The way that a flow goes now.</summary>
    public Journey Walk(Flow flow) => _present.Value.Walk(flow);

    /// <summary>The rules that hold a flow to its present path.</summary>
    public IEnumerable<Policy> Pinning(Flow flow, Journey way) =>
        _policies.On(flow).Where(policy => DependsOnPath(policy, flow.Source, flow.Destination, () => way));

    /// <summary>The rules that hold new flows to a host to their present paths.</summary>
    public IEnumerable<Policy> PinningRoutesTo(int destination) =>
        from source in _policies.To(destination).Count == 0 ? [] : Senders(destination)
        from policy in _policies.Between(source, destination)
        where DependsOnPath(policy, source, destination, () => WayOfNewFlow(source, destination))
        select policy;

    /// <summary>The links that a flow must keep, or null if no policy cares which way it goes.</summary>
    public int[]? FixedPath(Flow flow, Journey way, int[]? fixedTree)
    {
        if (!Pinning(flow, way).Any())
        {
            return null;
        }

        return WithoutDetours(way.IsBroken ? Along(fixedTree, flow.Source, flow.Destination) : way.Links());
    }

    /// <summary>The links of a way, less any that lead to a neighbour and back.</summary>
    public int[] WithoutDetours(IEnumerable<int> links)
    {
        var path = new List<int>();
        foreach (var link in links)
        {
            var visited = path.FindIndex(earlier =>
                _network.Links[earlier].From.Switch == _network.Links[link].To.Switch
            );
            path.Add(link);
            path.RemoveRange(visited < 0 ? 0 : visited, visited < 0 ? 0 : path.Count - visited);
        }

        return [.. path];
    }

    /// <summary>The tree that new flows to a host take now, or null if no policy cares which way they go.</summary>
    public int[]? FixedTree(int destination, RuleSet installed, bool hopShortest)
    {
        if (!PinningRoutesTo(destination).Any())
        {
            return null;
        }

        var root = _network.SwitchOf(destination);
        var tree = Enumerable
            .Range(0, _network.Switches.Count)
            .Select(at => InstalledLink(at) ?? FloodLink(at) ?? _network.ShortestLink(at, root))
            .ToArray();

        // Mending a cut with the shortest path may turn packets back into the routes that brought them.
        for (var at = 0; at < tree.Length; at++)
        {
            var seen = new HashSet<int>();
            var on = at;
            while (tree[on] != Graph.None && seen.Add(on))
            {
                on = _network.Links[tree[on]].To.Switch;
            }

            for (; tree[on] != Graph.None; on = _network.Links[tree[on]].To.Switch)
            {
                tree[on] = _network.ShortestLink(on, root);
            }
        }

        return tree;

        int? FloodLink(int at) =>
            !hopShortest && _floodTree.Value.LinkTowards(at, destination) is >= 0 and var link ? link : null;

        int? InstalledLink(int at) =>
            DefaultRoutes(installed, at, destination)
                .Where(route => at != root && (!hopShortest || _network.LeadsTowards(route.Link, root)))
                .Select(route => (int?)route.Link)
                .FirstOrDefault();
    }

    /// <summary>The installed routes that hold new flows to a fixed tree where the reactive app would have a choice of paths.</summary>
    public IEnumerable<(int Switch, Rule Rule)> Guides(int destination, int[] fixedTree, RuleSet installed) =>
        from at in Enumerable.Range(0, fixedTree.Length)
        where
            _network.LinksFrom(at).ToArray().Count(link => _network.LeadsTowards(link, _network.SwitchOf(destination)))
            > 1
        from route in DefaultRoutes(installed, at, destination)
        where route.Link == fixedTree[at]
        select (at, route.Rule);

    private IEnumerable<(Rule Rule, int Link)> DefaultRoutes(RuleSet installed, int at, int destination) =>
        installed[at]
            .Where(rule =>
                rule.Priority is Priorities.DefaultRoute or Priorities.PortRoute
                && rule.Match.WithoutInPort().Equals(hosts.To(destination))
            )
            .Select(rule =>
                (
                    rule,
                    Link: rule.Treatment.PlainOutput is { } port
                        ? _network.LinkAt(new SwitchPort(at, port))
                        : Graph.None
                )
            )
            .Where(route => route.Link != Graph.None);

    /// <summary>The links from one host to another along a tree or, with none, along the first shortest path.</summary>
    public IEnumerable<int> Along(int[]? tree, int source, int destination)
    {
        var root = _network.SwitchOf(destination);
        for (
            var at = _network.SwitchOf(source);
            (tree?[at] ?? _network.ShortestLink(at, root)) is not Graph.None and var link;
            at = _network.Links[link].To.Switch
        )
        {
            yield return link;
        }
    }

    private IEnumerable<int> Senders(int destination) =>
        Enumerable.Range(0, _network.Hosts.Count).Where(source => hosts.CanTalk(source, destination));

    private Journey WayOfNewFlow(int source, int destination) =>
        _present.Value.Walk(hosts.NewPacket(source, destination), _network.Hosts[source].Location, destination);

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
        var stopsAtReceiver = policy.Switch == _network.SwitchOf(destination) && policy.Match.InPort is null;
        if ((stopsAtReceiver && StopsPackets(policy.Entry)) || IsStoppedAtSender(policy, sender))
        {
            return false;
        }

        // No new path leads over a read-only switch, so only traffic that passes it now can be affected.
        return _network.Switches[policy.Switch].Writable || presentWay().Passes(policy.Switch);
    }

    /// <summary>Whether the sender's own switch drops or punts all that a policy matches, as for a rule on every switch.</summary>
    private bool IsStoppedAtSender(Policy policy, Host sender)
    {
        var match = policy.Match.WithoutInPort();
        return sender
            .OtherLocations.Append(sender.Location)
            .All(port => _stoppers.Value.Contains((port.Switch, match)));
    }

    private bool IsLinkPort(SwitchPort port) =>
        _network.LinksInto(port.Switch).ToArray().Any(link => _network.Links[link].To == port);

    private static bool StopsPackets(FlowEntry entry) => entry.Rule.Treatment is { Drops: true } or { OnlyPunts: true };

    private static HashSet<(int Switch, Match Match)> StoppersIn(Snapshot snapshot) =>
        [
            .. snapshot.Tables.SelectMany(
                (table, at) =>
                    table.Where(entry => entry.IsPolicy && StopsPackets(entry)).Select(entry => (at, entry.Rule.Match))
            ),
        ];
}
