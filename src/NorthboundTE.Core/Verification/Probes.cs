using NorthboundTE.Core.Networks;
using NorthboundTE.Core.Rules;
using NorthboundTE.Core.Settings;
using NorthboundTE.Core.Traffic;

namespace NorthboundTE.Core.Verification;

/// <summary>A packet to walk, and the port by which it enters.</summary>
internal readonly record struct Probe(Headers Packet, SwitchPort Entry, int Source, int Destination);

/// <summary>
/// The packets that stand for flows we do not know: for each host pair that a path joins, one that no rule singles out,
/// and one for each policy or waypoint that might.
/// </summary>
internal sealed class Probes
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

    public (SelectedTraffic Traffic, int Via)[] Waypoints { get; }

    public Probe Of(Flow flow) => new(flow.Packet(_hosts), _network.Hosts[flow.Source].Location, flow.Source, flow.Destination);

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

    private IEnumerable<Headers> Witnesses(Headers plain, int source, int destination) =>
        Policies.Between(source, destination).Select(policy => policy.Match)
            .Concat(Waypoints.Where(waypoint => waypoint.Traffic.Joins(source, destination)).Select(waypoint => waypoint.Traffic.Transport))
            .Select(match => match.Stamp(plain) with { InPort = 0 })
            .Except([plain]);
}
