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
    private readonly (SelectedTraffic Traffic, int Via)[] _waypoints;

    public Probes(Snapshot snapshot, PlanSettings settings)
    {
        _network = snapshot.Network;
        _hosts = new HostMatches(_network);
        Policies = new Policies(snapshot);
        _waypoints = [.. settings.Waypoints.Select(waypoint => waypoint.In(_network))];
    }

    public Policies Policies { get; }

    internal bool HasWaypointsTo(int destination) =>
        _waypoints.Any(waypoint => waypoint.Traffic.Destinations.Contains(destination));

    /// <summary>The switches that a packet must pass. One may be <see cref="Waypoint.Offline"/>.</summary>
    public int[] WaypointsOf(Probe probe)
    {
        if (_waypoints.Length == 0)
        {
            return [];
        }

        var switches = new List<int>();
        foreach (var (traffic, via) in _waypoints)
        {
            var isSelected = traffic.Joins(probe.Source, probe.Destination) && traffic.Transport.Accepts(probe.Packet);
            if (isSelected && !switches.Contains(via))
            {
                switches.Add(via);
            }
        }

        return [.. switches];
    }

    /// <summary>
    /// A flow for each match that names both hosts, so that traffic known only from a rule is walked too.
    /// </summary>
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

    /// <summary>The probe for a known flow.</summary>
    public Probe Of(Flow flow) =>
        new(flow.Packet(_hosts), _network.Hosts[flow.Source].Location, flow.Source, flow.Destination);

    /// <summary>The probes for new flows to a host, from each port of each host that can send to it.</summary>
    public IEnumerable<Probe> To(int destination)
    {
        var packets = new List<Headers>();
        for (var source = 0; source < _network.Hosts.Count; source++)
        {
            if (!_hosts.CanTalk(source, destination))
            {
                continue;
            }

            FillWithPackets(packets, source, destination);

            // By index, as an enumerator for each pair of hosts would be an allocation for each.
            var host = _network.Hosts[source];
            for (var location = 0; location <= host.OtherLocations.Count; location++)
            {
                var ingress = location == 0 ? host.Location : host.OtherLocations[location - 1];
                if (!_network.Reaches(ingress.Switch, destination))
                {
                    continue;
                }

                foreach (var packet in packets)
                {
                    yield return new Probe(packet, ingress, source, destination);
                }
            }
        }
    }

    private void FillWithPackets(List<Headers> packets, int source, int destination)
    {
        var plain = _hosts.NewPacket(source, destination);
        packets.Clear();
        packets.Add(plain);
        if (_waypoints.Length > 0 || Policies.To(destination).Count > 0)
        {
            packets.AddRange(SingledOutPackets(plain, source, destination));
        }
    }

    /// <summary>The plain packet, altered to meet each policy or waypoint that may concern its hosts.</summary>
    private IEnumerable<Headers> SingledOutPackets(Headers plain, int source, int destination)
    {
        var policyMatches = Policies.Between(source, destination).Select(policy => policy.Match);
        var waypoints = _waypoints.Where(waypoint => waypoint.Traffic.Joins(source, destination));
        var waypointMatches = waypoints.Select(waypoint => waypoint.Traffic.Transport);

        var packets = policyMatches.Concat(waypointMatches).Select(match => match.Stamp(plain) with { InPort = 0 });
        return packets.Except([plain]);
    }
}
