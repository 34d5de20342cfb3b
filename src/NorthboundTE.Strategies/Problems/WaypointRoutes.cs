using NorthboundTE.Core;
using NorthboundTE.Core.Networks;
using NorthboundTE.Core.Rules;
using NorthboundTE.Core.Settings;
using NorthboundTE.Core.Traffic;
using NorthboundTE.Core.Verification;
using NorthboundTE.Strategies.Codec;
using NorthboundTE.Strategies.Paths;

namespace NorthboundTE.Strategies.Problems;

/// <summary>The way of a flow that waypoints concern.</summary>
/// <param name="CarriesWholeFlow">Whether the waypoints' rules match all of the flow's packets.</param>
internal sealed record WaypointWay(Hop[] Hops, bool CarriesWholeFlow);

/// <summary>
/// One way for each host pair that has waypoints, through all of them in the order of the settings, for known and new
/// flows alike. Traffic whose waypoint has failed is dropped at its first switch, since default routes and the reactive
/// app would take it round the waypoint.
/// </summary>
internal sealed class WaypointRoutes
{
    private readonly Network _network;
    private readonly HostMatches _hosts;
    private readonly PinnedPathRules _rules;
    private readonly PathFinder _finder;
    private readonly Dictionary<HostPair, (Hop[] Hops, Stop[] Stops)> _routed = [];
    private readonly Dictionary<HostPair, Stop[]> _dropped = [];

    /// <param name="rules">Receives the waypoints' rules.</param>
    /// <exception cref="RefusalException">No path leads through a waypoint that has not worked before.</exception>
    public WaypointRoutes(Graph graph, IReadOnlyList<Waypoint> waypoints, PinnedPathRules rules)
    {
        _network = graph.Network;
        _hosts = rules.Codec.Hosts;
        _finder = new PathFinder(graph);
        _rules = rules;

        var stopsByPair =
            from stop in waypoints.Select(waypoint => Stop.Of(waypoint, _network))
            from source in stop.Traffic.Sources.Order()
            from destination in stop.Traffic.Destinations.Order()
            where _hosts.CanTalk(source, destination) && _network.Reaches(_network.SwitchOf(source), destination)
            group stop by new HostPair(source, destination);
        foreach (var stops in stopsByPair)
        {
            Serve(stops.Key, [.. stops]);
        }
    }

    public IEnumerable<string> Warnings()
    {
        var failedWaypoints = _dropped.Values.SelectMany(stops => stops.Select(stop => stop.Setting.Via).Distinct());
        foreach (var (name, pairs) in failedWaypoints.CountBy(name => name))
        {
            yield return $"no path leads through the waypoint {name}, so its traffic between {pairs} "
                + "host pairs is dropped until one does";
        }
    }

    /// <summary>Null for a flow that no waypoint concerns.</summary>
    public WaypointWay? WayOf(Flow flow)
    {
        if (_routed.Count == 0 || !_routed.TryGetValue(HostPair.Of(flow), out var routed))
        {
            return null;
        }

        return Touches(routed.Stops, flow) ? new WaypointWay(routed.Hops, Includes(routed.Stops, flow)) : null;
    }

    /// <summary>Whether some of a flow's packets are dropped. A rule for the flow would outrank the drop.</summary>
    public bool Drops(Flow flow) =>
        _dropped.Count > 0 && _dropped.TryGetValue(HostPair.Of(flow), out var stops) && Touches(stops, flow);

    private static bool Touches(Stop[] stops, Flow flow) => stops.Any(stop => stop.Traffic.Touches(flow));

    private static bool Includes(Stop[] stops, Flow flow) => stops.Any(stop => stop.Traffic.Includes(flow));

    private void Serve(HostPair pair, Stop[] stops)
    {
        if (TryRoute(pair, stops))
        {
            return;
        }

        if (!stops.Any(stop => stop.Setting.MayBeDown))
        {
            var names = string.Join(" and ", stops.Select(stop => _network.Switches[stop.Via].Name).Distinct());
            throw new RefusalException(
                $"no path over writable switches leads from {_network.Hosts[pair.Source].Name} through the waypoint "
                    + $"{names} to {_network.Hosts[pair.Destination].Name}"
            );
        }

        // A drop and a route have one priority, so they can stand side by side only for different traffic.
        var failed = Array.FindAll(stops, stop => Ways(pair, [stop]) is null);
        var working = stops.Except(failed).ToArray();
        var overlap = working.Any(stop => failed.Any(stop.Overlaps));
        if (working.Length > 0 && !overlap && TryRoute(pair, working))
        {
            Drop(pair, failed);
        }
        else
        {
            Drop(pair, stops);
        }
    }

    private bool TryRoute(HostPair pair, Stop[] stops)
    {
        if (Ways(pair, stops) is not { } ways)
        {
            return false;
        }

        _routed[pair] = (ways[0], stops);

        // A switch may take either of two tied rules, so one that adds nothing would still need a backup.
        var matches = stops.SelectMany(stop => Matches(pair, stop)).Distinct().ToArray();
        foreach (var match in matches.Where(match => matches.Count(other => other.Covers(match)) == 1))
        {
            _rules.Add(Priorities.Waypoint, match, ways.SelectMany(hops => hops), pair.Destination);
        }

        return true;
    }

    private void Drop(HostPair pair, Stop[] stops)
    {
        _dropped[pair] = stops;
        var ports = PortsOf(pair.Source).Where(port => _network.Switches[port.Switch].Writable);
        foreach (var match in stops.SelectMany(stop => Matches(pair, stop)))
        {
            foreach (var port in ports)
            {
                _rules.Keep(port.Switch, RouteCodec.WaypointDrop(match, port.Port));
            }
        }
    }

    /// <summary>A way from each of the source's ports, or null if one has none.</summary>
    private List<Hop[]>? Ways(HostPair pair, Stop[] stops)
    {
        var waypoints = stops.Select(stop => stop.Via).Distinct().ToArray();
        if (waypoints.Contains(Waypoint.Offline))
        {
            return null;
        }

        var ways = new List<Hop[]>();
        foreach (var port in PortsOf(pair.Source))
        {
            int[] switches = [port.Switch, .. waypoints, _network.SwitchOf(pair.Destination)];
            if (_finder.Through(switches, after: []) is not { } links)
            {
                return null;
            }

            ways.Add(_rules.HopsAlong(port, links));
        }

        return ways;
    }

    private IEnumerable<SwitchPort> PortsOf(int host) =>
        _network.Hosts[host].OtherLocations.Prepend(_network.Hosts[host].Location);

    // A switch matches on a protocol only beside an Ethernet type, so each IP version needs a rule.
    private IEnumerable<Match> Matches(HostPair pair, Stop stop)
    {
        var hosts = _hosts.Between(pair.Source, pair.Destination);
        var transport = stop.Traffic.Transport;
        if (transport.Mask.Protocol == 0)
        {
            return [hosts];
        }

        var match = new Match(hosts.Value | transport.Value, hosts.Mask | transport.Mask);
        var ethTypes = _network.Hosts[pair.Source].Addresses.Select(IpBits.EthTypeOf).Append(EthTypes.IPv4);
        return ethTypes.Distinct().Select(match.WithEthType);
    }

    /// <summary>A waypoint, resolved against the network.</summary>
    private sealed record Stop(Waypoint Setting, SelectedTraffic Traffic, int Via)
    {
        public static Stop Of(Waypoint setting, Network network)
        {
            var (traffic, via) = setting.In(network);
            return new Stop(setting, traffic, via);
        }

        public bool Overlaps(Stop other) => Traffic.Transport.Overlaps(other.Traffic.Transport);
    }
}
