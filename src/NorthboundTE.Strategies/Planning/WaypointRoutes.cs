using NorthboundTE.Core;
using NorthboundTE.Core.Networks;
using NorthboundTE.Core.Rules;
using NorthboundTE.Core.Settings;
using NorthboundTE.Core.Traffic;
using NorthboundTE.Core.Verification;
using NorthboundTE.Strategies.Routing;

namespace NorthboundTE.Strategies.Planning;

/// <summary>One way for each host pair that has waypoints, through all of them in the order of the settings, for known and new flows alike.</summary>
internal sealed class WaypointRoutes
{
    private readonly Dictionary<(int Source, int Destination), (Hop[] Hops, SelectedTraffic[] Traffic)> _pairs = [];

    public WaypointRoutes(Network network, HostMatches hosts, Graph graph, IReadOnlyList<Waypoint> settings, Escorts escorts)
    {
        var finder = new PathFinder(graph);
        var pairs = settings.Select(waypoint => waypoint.In(network))
            .SelectMany(waypoint => waypoint.Traffic.Sources.Order().SelectMany(source => waypoint.Traffic.Destinations.Order().Select(destination => (Ends: (source, destination), waypoint))))
            .Where(pair => hosts.CanTalk(pair.Ends.source, pair.Ends.destination))
            .Where(pair => network.Reaches(network.SwitchOf(pair.Ends.source), pair.Ends.destination))
            .GroupBy(pair => pair.Ends, pair => pair.waypoint);
        foreach (var waypoints in pairs)
        {
            var (source, destination) = waypoints.Key;
            var stops = waypoints.Select(waypoint => waypoint.Via).Distinct().ToArray();
            var ways = network.Hosts[source].OtherLocations.Prepend(network.Hosts[source].Location).Select(entry =>
                escorts.Along(entry, Through(finder, [entry.Switch, .. stops, network.SwitchOf(destination)]) ?? throw Refusal(source, destination, stops))).ToArray();
            _pairs[waypoints.Key] = (ways[0], [.. waypoints.Select(waypoint => waypoint.Traffic)]);
            foreach (var match in waypoints.SelectMany(waypoint => Matches(hosts.Between(source, destination), waypoint.Traffic.Transport, network.Hosts[source])))
            {
                escorts.Add(Priorities.Waypoint, match, ways.SelectMany(hops => hops), destination);
            }
        }

        RefusalException Refusal(int source, int destination, int[] stops) => new(
            $"no path over writable switches leads from {network.Hosts[source].Name} through the waypoint "
            + $"{string.Join(" and ", stops.Select(stop => network.Switches[stop].Name))} to {network.Hosts[destination].Name}");
    }

    /// <summary>The way of a flow that waypoints concern, and whether their rules carry all of its packets.</summary>
    public (Hop[] Hops, bool Carried)? Of(Flow flow) =>
        _pairs.Count > 0 && _pairs.TryGetValue((flow.Source, flow.Destination), out var pair) && pair.Traffic.Any(traffic => traffic.Touches(flow))
            ? (pair.Hops, pair.Traffic.Any(traffic => traffic.Includes(flow)))
            : null;

    // No link is taken twice in one direction, since its far switch could not tell the two visits apart.
    private static int[]? Through(PathFinder finder, int[] stops)
    {
        var links = new List<int>();
        foreach (var (from, to) in stops.Zip(stops.Skip(1)))
        {
            if (finder.Cheapest(from, to, (_, link) => links.Contains(link) ? double.PositiveInfinity : 1) is not { } leg)
            {
                return null;
            }

            links.AddRange(leg);
        }

        return [.. links];
    }

    // A switch matches on a protocol only beside an Ethernet type, so each IP version needs a rule.
    private static IEnumerable<Match> Matches(Match pair, Match transport, Host source) => transport.Mask.Protocol == 0
        ? [pair]
        : source.Addresses.Select(IpBits.EthTypeOf).Append(EthTypes.IPv4).Distinct()
            .Select(type => new Match(pair.Value | transport.Value, pair.Mask | transport.Mask).WithEthType(type));
}
