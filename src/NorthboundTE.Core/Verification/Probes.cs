using NorthboundTE.Core.Networks;
using NorthboundTE.Core.Rules;
using NorthboundTE.Core.Settings;
using NorthboundTE.Core.Traffic;

namespace NorthboundTE.Core.Verification;

/// <summary>A packet to walk, and the port by which it enters.</summary>
public readonly record struct Probe(Headers Packet, SwitchPort Entry, int Source, int Destination);

/// <summary>
/// The packets that stand for flows we do not know: for each host pair that a path joins, one that no rule singles out,
/// and one for each policy or waypoint that might.
/// </summary>
public sealed class Probes
{
    private readonly Network _network;
    private readonly HostMatches _hosts;

    public Probes(Snapshot snapshot, PlanSettings settings)
    {
        _network = snapshot.Network;
        _hosts = new HostMatches(_network);
        Policies = new Policies(snapshot);
        Waypoints = [.. settings.Waypoints.Select(waypoint => waypoint.In(_network))];
    }

    public Policies Policies { get; }

    private (SelectedTraffic Traffic, int Via)[] Waypoints { get; }

    /// <summary>The switches that a packet must pass. One may be <see cref="Waypoint.Offline"/>.</summary>
    public int[] WaypointsOf(Probe probe) => Waypoints.Length == 0 ? [] : FindWaypoints(probe);

    /// <summary>A flow for each match that names both hosts, so that traffic which only a rule remembers is walked too.</summary>
    public IEnumerable<Flow> FlowsNamedBy(IEnumerable<Match> matches)
    {
        foreach (var match in matches.Distinct())
        {
            if (_hosts.SourceOf(match) is { } source && _hosts.DestinationOf(match) is { } destination)
            {
                var key = new Match(match.Value, match.Mask with { InPort = 0, Vlan = 0 });
                yield return new Flow(source, destination, key, Rate: 0);
            }
        }
    }

    public Probe Of(Flow flow) =>
        new(flow.Packet(_hosts), _network.Hosts[flow.Source].Location, flow.Source, flow.Destination);

    public IEnumerable<Probe> To(int destination)
    {
        var packets = new List<Headers>();
        for (var source = 0; source < _network.Hosts.Count; source++)
        {
            if (!_hosts.CanTalk(source, destination))
            {
                continue;
            }

            packets.Clear();
            packets.Add(_hosts.NewPacket(source, destination));
            if (Waypoints.Length > 0 || Policies.To(destination).Count > 0)
            {
                packets.AddRange([.. Witnesses(packets[0], source, destination)]);
            }

            var host = _network.Hosts[source];
            for (var place = -1; place < host.OtherLocations.Count; place++)
            {
                var entry = place < 0 ? host.Location : host.OtherLocations[place];
                for (var i = 0; i < packets.Count && _network.Reaches(entry.Switch, destination); i++)
                {
                    yield return new Probe(packets[i], entry, source, destination);
                }
            }
        }
    }

    private int[] FindWaypoints(Probe probe) =>
        [
            .. Waypoints
                .Where(waypoint => waypoint.Traffic.Joins(probe.Source, probe.Destination))
                .Where(waypoint => waypoint.Traffic.Transport.Accepts(probe.Packet))
                .Select(waypoint => waypoint.Via)
                .Distinct(),
        ];

    private IEnumerable<Headers> Witnesses(Headers plain, int source, int destination) =>
        Policies
            .Between(source, destination)
            .Select(policy => policy.Match)
            .Concat(
                Waypoints
                    .Where(waypoint => waypoint.Traffic.Joins(source, destination))
                    .Select(waypoint => waypoint.Traffic.Transport)
            )
            .Select(match => match.Stamp(plain) with { InPort = 0 })
            .Except([plain]);
}
