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

    /// <summary>A rule about this host's traffic that ours would outrank, so that we can write none for it.</summary>
    public Policy? Outranked(int destination) => _policies.To(destination).FirstOrDefault(policy => policy.Entry.Rule.Priority <= Priorities.FiveTuple);

    /// <summary>The way that a flow goes now, if any policy concerns traffic to its host.</summary>
    public Journey? PresentWay(Flow flow) => _policies.To(flow.Destination).Count == 0 ? null : _present.Value.Walk(flow);

    /// <summary>The links that a flow must keep, or null if no policy cares which way it goes.</summary>
    public int[]? FixedPath(Flow flow, Journey way, int[]? fixedTree)
    {
        if (!_policies.On(flow).Any(policy => DependsOnPath(policy, flow.Source, flow.Destination)))
        {
            return null;
        }

        var path = new List<int>();
        foreach (var link in way.IsBroken ? Along(fixedTree, flow) : way.Links())
        {
            // A detour to a neighbour and back is no part of the path.
            var visited = path.FindIndex(earlier => _network.Links[earlier].From.Switch == _network.Links[link].To.Switch);
            path.Add(link);
            path.RemoveRange(visited < 0 ? 0 : visited, visited < 0 ? 0 : path.Count - visited);
        }

        return [.. path];
    }

    /// <summary>The tree that new flows to a host take now, or null if no policy cares which way they go.</summary>
    public int[]? FixedTree(int destination, RuleSet installed, bool hopShortest)
    {
        var sources = Enumerable.Range(0, _policies.To(destination).Count == 0 ? 0 : _network.Hosts.Count).Where(source => hosts.CanTalk(source, destination));
        if (!sources.Any(source => _policies.Between(source, destination).Any(policy => DependsOnPath(policy, source, destination))))
        {
            return null;
        }

        var root = _network.SwitchOf(destination);
        var tree = Enumerable.Range(0, _network.Switches.Count).Select(at => InstalledLink(at) ?? _network.ShortestLink(at, root)).ToArray();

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

        int? InstalledLink(int at) => DefaultRoutes(installed, at, destination)
            .Where(route => at != root && (!hopShortest || _network.LeadsTowards(route.Link, root)))
            .Select(route => (int?)route.Link).FirstOrDefault();
    }

    /// <summary>The installed routes that hold new flows to a fixed tree where the reactive app would have a choice of paths.</summary>
    public IEnumerable<(int Switch, Rule Rule)> Guides(int destination, int[] fixedTree, RuleSet installed) =>
        from at in Enumerable.Range(0, fixedTree.Length)
        where _network.LinksFrom(at).ToArray().Count(link => _network.LeadsTowards(link, _network.SwitchOf(destination))) > 1
        from route in DefaultRoutes(installed, at, destination)
        where route.Link == fixedTree[at]
        select (at, route.Rule);

    private IEnumerable<(Rule Rule, int Link)> DefaultRoutes(RuleSet installed, int at, int destination) => installed[at]
        .Where(rule => rule.Priority is Priorities.DefaultRoute or Priorities.PortRoute && rule.Match.WithoutInPort().Equals(hosts.To(destination)))
        .Select(rule => (rule, Link: rule.Treatment.PlainOutput is { } port ? _network.LinkAt(new SwitchPort(at, port)) : Graph.None))
        .Where(route => route.Link != Graph.None);

    private IEnumerable<int> Along(int[]? tree, Flow flow)
    {
        var root = _network.SwitchOf(flow.Destination);
        for (var at = _network.SwitchOf(flow.Source); (tree?[at] ?? _network.ShortestLink(at, root)) is not Graph.None and var link; at = _network.Links[link].To.Switch)
        {
            yield return link;
        }
    }

    // Every path passes the switches of both hosts, so a drop there is met whichever we choose.
    private bool DependsOnPath(Policy policy, int source, int destination)
    {
        var sender = _network.Hosts[source];
        var port = policy.Match.InPort is { } number ? new SwitchPort(policy.Switch, number) : (SwitchPort?)null;
        if (port is { } arrival && !_network.LinksInto(policy.Switch).ToArray().Any(link => _network.Links[link].To == arrival))
        {
            return (arrival == sender.Location || sender.OtherLocations.Contains(arrival)) && !policy.Entry.Rule.Treatment.Drops;
        }

        var atEitherEnd = policy.Switch == _network.SwitchOf(destination) || (policy.Switch == sender.Location.Switch && sender.OtherLocations.Count == 0);
        return !(atEitherEnd && port is null && policy.Entry.Rule.Treatment.Drops);
    }
}
