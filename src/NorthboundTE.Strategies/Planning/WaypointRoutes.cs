using NorthboundTE.Core;
using NorthboundTE.Core.Networks;
using NorthboundTE.Core.Rules;
using NorthboundTE.Core.Settings;
using NorthboundTE.Core.Traffic;
using NorthboundTE.Core.Verification;
using NorthboundTE.Strategies.Routing;

namespace NorthboundTE.Strategies.Planning;

/// <summary>
/// One way for each host pair that has waypoints, through all of them in the order of the settings, for known and new
/// flows alike. Traffic whose waypoint has failed is dropped at its first switch, since default routes and the reactive
/// app would take it round the waypoint.
/// </summary>
internal sealed class WaypointRoutes
{
    private readonly Network _network;
    private readonly HostMatches _hosts;
    private readonly Escorts _escorts;
    private readonly PathFinder _finder;
    private readonly Dictionary<(int Source, int Destination), (Hop[] Hops, SelectedTraffic[] Traffic)> _routed = [];
    private readonly Dictionary<(int Source, int Destination), Stop[]> _dropped = [];

    /// <exception cref="RefusalException">No path leads through a waypoint that has not worked before.</exception>
    public WaypointRoutes(
        Network network,
        HostMatches hosts,
        Graph graph,
        IReadOnlyList<Waypoint> settings,
        Escorts escorts
    )
    {
        _network = network;
        _hosts = hosts;
        _escorts = escorts;
        _finder = new PathFinder(graph);

        var pairs =
            from stop in settings.Select(waypoint => Stop.Of(waypoint, network))
            from source in stop.Traffic.Sources.Order()
            from destination in stop.Traffic.Destinations.Order()
            where hosts.CanTalk(source, destination) && network.Reaches(network.SwitchOf(source), destination)
            group stop by (Source: source, Destination: destination);
        foreach (var stops in pairs)
        {
            Serve(stops.Key.Source, stops.Key.Destination, [.. stops]);
        }
    }

    public IEnumerable<string> Warnings =>
        _dropped
            .Values.SelectMany(stops => stops.Select(stop => stop.Setting.Via).Distinct())
            .CountBy(name => name)
            .Select(pairs =>
                $"no path leads through the waypoint {pairs.Key}, so its traffic between {pairs.Value} "
                + "host pairs is dropped until one does"
            );

    /// <summary>The way of a flow that waypoints concern, and whether their rules carry all of its packets.</summary>
    public (Hop[] Hops, bool Carried)? Of(Flow flow)
    {
        if (_routed.Count == 0 || !_routed.TryGetValue((flow.Source, flow.Destination), out var pair))
        {
            return null;
        }

        return pair.Traffic.Any(traffic => traffic.Touches(flow))
            ? (pair.Hops, pair.Traffic.Any(traffic => traffic.Includes(flow)))
            : null;
    }

    /// <summary>Whether some of a flow's packets are dropped. A rule for the flow would outrank the drop.</summary>
    public bool Drops(Flow flow) =>
        _dropped.Count > 0
        && _dropped.TryGetValue((flow.Source, flow.Destination), out var stops)
        && stops.Any(stop => stop.Traffic.Touches(flow));

    private void Serve(int source, int destination, Stop[] stops)
    {
        if (TryRoute(source, destination, stops))
        {
            return;
        }

        if (!stops.Any(stop => stop.Setting.MayBeDown))
        {
            var names = string.Join(" and ", stops.Select(stop => _network.Switches[stop.Via].Name).Distinct());
            throw new RefusalException(
                $"no path over writable switches leads from {_network.Hosts[source].Name} through the waypoint "
                    + $"{names} to {_network.Hosts[destination].Name}"
            );
        }

        // A drop and a route have one priority, so they can stand side by side only for different traffic.
        var failed = Array.FindAll(stops, stop => Ways(source, destination, [stop]) is null);
        var working = stops.Except(failed).ToArray();
        var overlap = working.Any(stop =>
            failed.Any(other => other.Traffic.Transport.Overlaps(stop.Traffic.Transport))
        );
        var restIsRouted = working.Length > 0 && !overlap && TryRoute(source, destination, working);
        Drop(source, destination, restIsRouted ? failed : stops);
    }

    private bool TryRoute(int source, int destination, Stop[] stops)
    {
        if (Ways(source, destination, stops) is not { } ways)
        {
            return false;
        }

        _routed[(source, destination)] = (ways[0], [.. stops.Select(stop => stop.Traffic)]);
        foreach (var match in stops.SelectMany(stop => Matches(source, destination, stop.Traffic.Transport)))
        {
            _escorts.Add(Priorities.Waypoint, match, ways.SelectMany(hops => hops), destination);
        }

        return true;
    }

    private void Drop(int source, int destination, Stop[] stops)
    {
        _dropped[(source, destination)] = stops;
        foreach (var match in stops.SelectMany(stop => Matches(source, destination, stop.Traffic.Transport)))
        {
            foreach (var port in PortsOf(source).Where(port => _network.Switches[port.Switch].Writable))
            {
                _escorts.Keep(port.Switch, new Rule(Priorities.Waypoint, match.WithInPort(port.Port), Treatment.Drop));
            }
        }
    }

    /// <summary>A way from each of the source's ports, or null if one has none.</summary>
    private List<Hop[]>? Ways(int source, int destination, Stop[] stops)
    {
        var switches = stops.Select(stop => stop.Via).Distinct().ToArray();
        if (switches.Contains(Waypoint.Offline))
        {
            return null;
        }

        var ways = new List<Hop[]>();
        foreach (var port in PortsOf(source))
        {
            if (_finder.Through([port.Switch, .. switches, _network.SwitchOf(destination)], after: []) is not { } links)
            {
                return null;
            }

            ways.Add(_escorts.Along(port, links));
        }

        return ways;
    }

    private IEnumerable<SwitchPort> PortsOf(int host) =>
        _network.Hosts[host].OtherLocations.Prepend(_network.Hosts[host].Location);

    // A switch matches on a protocol only beside an Ethernet type, so each IP version needs a rule.
    private IEnumerable<Match> Matches(int source, int destination, Match transport)
    {
        var pair = _hosts.Between(source, destination);
        if (transport.Mask.Protocol == 0)
        {
            return [pair];
        }

        var match = new Match(pair.Value | transport.Value, pair.Mask | transport.Mask);
        var ethTypes = _network.Hosts[source].Addresses.Select(IpBits.EthTypeOf).Append(EthTypes.IPv4);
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
    }
}
