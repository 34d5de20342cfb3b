using NorthboundTE.Core;
using NorthboundTE.Core.Networks;
using NorthboundTE.Core.Rules;
using NorthboundTE.Core.Traffic;
using NorthboundTE.Strategies.Paths;

namespace NorthboundTE.Strategies.Problems;

/// <summary>Why we can write no rules for some traffic, in words for the operator.</summary>
internal sealed class RoutingObstacles
{
    private readonly Snapshot _snapshot;
    private readonly Network _network;
    private readonly Graph _graph;
    private readonly HostMatches _hosts;
    private readonly Filters _filters;
    private readonly string?[] _atHost;
    private readonly bool[]?[] _reaching;

    public RoutingObstacles(Snapshot snapshot, Graph graph, HostMatches hosts, Filters filters)
    {
        _snapshot = snapshot;
        _network = snapshot.Network;
        _graph = graph;
        _hosts = hosts;
        _filters = filters;
        _atHost = [.. AllHosts.Select(AtHost)];
        _reaching = new bool[graph.SwitchCount][];
        Destinations = [.. AllHosts.Where(host => _atHost[host] is null)];
    }

    /// <summary>The hosts that we may write rules for.</summary>
    public int[] Destinations { get; }

    private IEnumerable<int> AllHosts => Enumerable.Range(0, _network.Hosts.Count);

    /// <summary>Null if we may route the flow.</summary>
    public string? To(Flow flow) => Between(flow.Source, flow.Destination);

    public bool IsUsable(int[] path) => Array.TrueForAll(path, _graph.MayUse);

    /// <summary>Names the first switch on a path that we cannot write to, if there is one.</summary>
    public string? On(IEnumerable<int> path)
    {
        foreach (var link in path)
        {
            var readOnly = IfReadOnly(_graph.From[link]) ?? IfReadOnly(_graph.To[link]);
            if (readOnly is not null)
            {
                return readOnly;
            }
        }

        return null;
    }

    /// <exception cref="RefusalException">Two hosts that a path joins cannot have default routes.</exception>
    public void RequireCompleteRoutes()
    {
        if (Destinations.Length == _atHost.Length && _network.Switches.All(@switch => @switch.Writable))
        {
            return;
        }

        foreach (var source in AllHosts)
        {
            foreach (var destination in AllHosts)
            {
                RequireRoute(source, destination);
            }
        }
    }

    private void RequireRoute(int source, int destination)
    {
        if (!_hosts.CanTalk(source, destination) || !_network.Reaches(_network.SwitchOf(source), destination))
        {
            return;
        }

        var isFixed = _filters.FixedTrees[destination] is not null;
        var fixedPath = isFixed ? _filters.PathOfNewFlows(source, destination) : [];
        var obstacle = Between(source, destination) ?? On(fixedPath);
        if (obstacle is not null)
        {
            var from = _network.Hosts[source].Name;
            var to = _network.Hosts[destination].Name;
            throw new RefusalException($"new flows from {from} to {to} cannot be forwarded: {obstacle}");
        }
    }

    private string? AtHost(int host)
    {
        if (IfReadOnly(_network.SwitchOf(host)) is { } readOnly)
        {
            return readOnly;
        }

        return _filters.Outranked(host) is { } policy
            ? $"ours would outrank {policy.Describe(_network)}, which is not above {Priorities.FiveTuple}"
            : null;
    }

    private string? Between(int source, int destination)
    {
        if (_atHost[destination] is { } obstacle)
        {
            return obstacle;
        }

        var @switch = _network.SwitchOf(source);
        var egress = _network.SwitchOf(destination);
        if (Reaching(egress)[@switch])
        {
            return null;
        }

        // Every path has a read-only switch on it. The first on the shortest path is named.
        while (_network.Switches[@switch].Writable)
        {
            var link = _network.ShortestLink(@switch, egress);
            if (link == Graph.None)
            {
                break;
            }

            @switch = _graph.To[link];
        }

        return ReadOnlySwitches.Describe(_snapshot, @switch);
    }

    private bool[] Reaching(int egress) => _reaching[egress] ??= new PathFinder(_graph).Reaching(egress);

    private string? IfReadOnly(int @switch) =>
        _network.Switches[@switch].Writable ? null : ReadOnlySwitches.Describe(_snapshot, @switch);
}
