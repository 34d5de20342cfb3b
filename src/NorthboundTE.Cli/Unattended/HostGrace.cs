using NorthboundTE.Cli.Settling;
using NorthboundTE.Core.Networks;
using HostId = (NorthboundTE.Core.Networks.MacAddress Mac, ushort? Vlan);

namespace NorthboundTE.Cli.Unattended;

/// <summary>
/// A controller drops a host the moment its port goes down. Withdrawing its routes and writing them again takes far
/// longer than most such absences, so for a while the host is taken to be where it was.
/// </summary>
internal sealed class HostGrace(TimeSpan grace, TimeProvider time)
{
    private readonly Lock _lock = new();
    private Dictionary<HostId, Sighting> _sightings = [];

    /// <summary>The network with the hosts that have lately vanished back in their places.</summary>
    public Network Keep(Network read)
    {
        lock (_lock)
        {
            var present = read.Hosts.DistinctBy(IdOf).ToDictionary(IdOf, host => Sighting.Of(read, host));
            var missing = StillExpected(read, present);
            _sightings = present.Concat(missing).ToDictionary();

            var kept = missing.Values.Select(sighting => sighting.In(read)).OfType<Host>().ToArray();
            if (kept.Length == 0)
            {
                return read;
            }

            // In the order of a read, since other indices could give another plan.
            var hosts = read.Hosts.Concat(kept).OrderBy(host => host.Mac.Bits).ThenBy(host => host.Vlan);
            return new Network(read.Switches, read.Links, [.. hosts]);
        }
    }

    private static HostId IdOf(Host host) => (host.Mac, host.Vlan);

    private Dictionary<HostId, Sighting> StillExpected(Network read, Dictionary<HostId, Sighting> present)
    {
        // Hosts that shared a port all along do not put each other out of it.
        var newcomers = present.Where(host => _sightings.GetValueOrDefault(host.Key)?.Port != host.Value.Port);
        var takenPorts = newcomers.Select(host => host.Value.Port).ToHashSet();
        takenPorts.UnionWith(read.Links.SelectMany(link => LinkId.Of(read, link).Ends));

        var expected = new Dictionary<HostId, Sighting>();
        foreach (var (id, sighting) in _sightings.Where(host => !present.ContainsKey(host.Key)))
        {
            var since = sighting.MissingSince ?? time.GetTimestamp();
            if (time.GetElapsedTime(since) < grace && !takenPorts.Contains(sighting.Port))
            {
                expected[id] = sighting with { MissingSince = since };
            }
        }

        return expected;
    }

    private sealed record Sighting(Host Host, PortId Port, PortId[] OtherPorts)
    {
        public long? MissingSince { get; init; }

        public static Sighting Of(Network network, Host host)
        {
            var otherPorts = host.OtherLocations.Select(port => PortId.Of(network, port));
            return new Sighting(host, PortId.Of(network, host.Location), [.. otherPorts]);
        }

        /// <summary>The host with this network's indices. Null while its switch is offline.</summary>
        public Host? In(Network network)
        {
            if (Port.In(network) is not { } location)
            {
                return null;
            }

            var others = OtherPorts.Select(port => port.In(network)).OfType<SwitchPort>();
            return Host with { Location = location, OtherLocations = [.. others] };
        }
    }
}
