using NorthboundTE.Core;
using NorthboundTE.Core.Networks;
using NorthboundTE.Core.Rules;
using NorthboundTE.Core.Traffic;

namespace NorthboundTE.Testing;

/// <summary>Small networks and workloads for tests. Links carry 1 Gbit/s.</summary>
public static class TestNetworks
{
    /// <summary>Switches joined by the given cables, with a host on each of <paramref name="hostsOn"/> (by default, on every switch).</summary>
    public static Network Wired((int A, int B)[] cables, int[] hostsOn = null, int? tableSize = null)
    {
        var builder = new NetworkBuilder();
        var switches = Enumerable
            .Range(0, cables.Max(cable => Math.Max(cable.A, cable.B)) + 1)
            .Select(_ => builder.AddSwitch(tableSize: tableSize))
            .ToArray();
        Array.ForEach(cables, cable => builder.AddCable(cable.A, cable.B, 1e9));
        Array.ForEach(hostsOn ?? switches, @switch => builder.AddHost(@switch));
        return builder.Build();
    }

    public static Network Ring(int size, int? tableSize = null) =>
        Wired([.. Enumerable.Range(0, size).Select(s => (s, (s + 1) % size))], tableSize: tableSize);

    /// <summary>Connected, with extra and perhaps parallel cables, and hosts that may share a switch.</summary>
    public static Network Random(Random random, int switches, int hosts, int? tableSize = null)
    {
        var tree = Enumerable.Range(1, switches - 1).Select(s => (A: random.Next(s), B: s));
        var extra = Enumerable
            .Range(0, switches)
            .Select(_ => (A: random.Next(switches), B: random.Next(switches)))
            .Where(cable => cable.A != cable.B);
        return Wired(
            [.. tree, .. extra],
            [.. Enumerable.Range(0, hosts).Select(_ => random.Next(switches))],
            tableSize
        );
    }

    /// <summary>A TCP flow if <paramref name="port"/> is given, else a MAC pair.</summary>
    public static Flow Flow(this Network network, int source, int destination, double rate = 1e6, int? port = null)
    {
        var hosts = new HostMatches(network);
        var key = port is null
            ? hosts.Between(source, destination)
            : hosts.Key(
                source,
                destination,
                network.Hosts[source].Addresses[0],
                network.Hosts[destination].Addresses[0],
                Protocols.Tcp,
                (ushort)port,
                80
            );
        return new Flow(source, destination, key, rate);
    }

    /// <summary>TCP flows between random hosts, a fifth of them large.</summary>
    public static Demands RandomDemands(this Network network, Random random, int count, int firstPort = 1024) =>
        new([
            .. Enumerable
                .Range(0, count)
                .Select(serial =>
                {
                    var source = random.Next(network.Hosts.Count);
                    var destination = (source + random.Next(1, network.Hosts.Count)) % network.Hosts.Count;
                    return network.Flow(
                        source,
                        destination,
                        (random.Next(5) == 0 ? 80e6 : 5e6) * (0.5 + random.NextDouble()),
                        firstPort + serial
                    );
                }),
        ]);

    /// <summary>The port by which one switch reaches its neighbour.</summary>
    public static uint PortTowards(this Network network, int from, int to) =>
        network.Links.First(link => link.From.Switch == from && link.To.Switch == to).From.Port;

    /// <summary>The network with the cable at this link cut, in both directions.</summary>
    public static Snapshot WithoutCable(this Snapshot snapshot, int link)
    {
        var (network, cut) = (snapshot.Network, snapshot.Network.Links[link]);
        return snapshot with
        {
            Network = new Network(
                network.Switches,
                [.. network.Links.Where(l => l.From != cut.From && l.From != cut.To)],
                network.Hosts
            ),
        };
    }

    public static Snapshot WithEntry(this Snapshot snapshot, int @switch, Rule rule, Owner owner) =>
        snapshot with
        {
            Tables =
            [
                .. snapshot.Tables.Select((table, s) => s == @switch ? [.. table, new FlowEntry(rule, owner)] : table),
            ],
        };
}
