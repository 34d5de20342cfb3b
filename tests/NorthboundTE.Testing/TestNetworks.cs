using NorthboundTE.Core;
using NorthboundTE.Core.Networks;
using NorthboundTE.Core.Rules;
using NorthboundTE.Core.Traffic;

namespace NorthboundTE.Testing;

/// <summary>Small networks and workloads for tests. Links carry 1 Gbit/s.</summary>
public static class TestNetworks
{
    private const double LinkCapacity = 1e9;
    private const ushort HttpPort = 80;

    // One flow in five is large, and sixteen times the rate of the others, so that those carry 80% of the bytes.
    private const int FlowsPerLargeFlow = 5;
    private const double LargeRate = 80e6;
    private const double SmallRate = 5e6;

    /// <summary>
    /// Switches joined by the given cables, with a host on each of <paramref name="hostsOn"/> (by default, on every
    /// switch).
    /// </summary>
    public static Network Wired((int A, int B)[] cables, int[] hostsOn = null, int? tableSize = null)
    {
        var builder = new NetworkBuilder();
        var switchCount = cables.Max(cable => Math.Max(cable.A, cable.B)) + 1;
        for (var @switch = 0; @switch < switchCount; @switch++)
        {
            builder.AddSwitch(tableSize: tableSize);
        }

        foreach (var (a, b) in cables)
        {
            builder.AddCable(a, b, LinkCapacity);
        }

        foreach (var @switch in hostsOn ?? Enumerable.Range(0, switchCount))
        {
            builder.AddHost(@switch);
        }

        return builder.Build();
    }

    public static Network Ring(int size, int? tableSize = null)
    {
        var cables = Enumerable.Range(0, size).Select(@switch => (@switch, (@switch + 1) % size));
        return Wired([.. cables], tableSize: tableSize);
    }

    /// <summary>Connected, with extra and perhaps parallel cables, and hosts that may share a switch.</summary>
    public static Network Random(Random random, int switches, int hosts, int? tableSize = null)
    {
        // A spanning tree first, so that it is connected.
        var cables = new List<(int A, int B)>();
        for (var @switch = 1; @switch < switches; @switch++)
        {
            cables.Add((random.Next(@switch), @switch));
        }

        for (var attempt = 0; attempt < switches; attempt++)
        {
            var a = random.Next(switches);
            var b = random.Next(switches);
            if (a != b)
            {
                cables.Add((a, b));
            }
        }

        var hostsOn = Enumerable.Range(0, hosts).Select(_ => random.Next(switches)).ToArray();
        return Wired([.. cables], hostsOn, tableSize);
    }

    /// <summary>The hosts of each switch all on the first one's port, as a server's virtual machines are.</summary>
    public static Network WithSharedPorts(this Network network)
    {
        return new Network(network.Switches, network.Links, [.. network.Hosts.Select(OnFirstPort)]);

        Host OnFirstPort(Host host)
        {
            var first = network.Hosts.First(other => other.Location.Switch == host.Location.Switch);
            return host with { Location = first.Location };
        }
    }

    /// <summary>A TCP flow if <paramref name="port"/> is given, else a MAC pair.</summary>
    public static Flow Flow(this Network network, int source, int destination, double rate = 1e6, int? port = null)
    {
        var hosts = new HostMatches(network);
        if (port is null)
        {
            return new Flow(source, destination, hosts.Between(source, destination), rate);
        }

        var srcAddress = network.Hosts[source].Addresses[0];
        var dstAddress = network.Hosts[destination].Addresses[0];
        var key = hosts.Key(source, destination, srcAddress, dstAddress, Protocols.Tcp, (ushort)port, HttpPort);
        return new Flow(source, destination, key, rate);
    }

    /// <summary>TCP flows between random hosts, a fifth of them large.</summary>
    public static Demands RandomDemands(this Network network, Random random, int count, int firstPort = 1024)
    {
        var hostCount = network.Hosts.Count;
        var flows = new List<Flow>(count);
        for (var serial = 0; serial < count; serial++)
        {
            var source = random.Next(hostCount);
            var destination = (source + random.Next(1, hostCount)) % hostCount;
            var meanRate = random.Next(FlowsPerLargeFlow) == 0 ? LargeRate : SmallRate;
            var rate = meanRate * (0.5 + random.NextDouble());
            flows.Add(network.Flow(source, destination, rate, firstPort + serial));
        }

        return new Demands(flows);
    }

    /// <summary>The port by which one switch reaches its neighbour.</summary>
    public static uint PortTowards(this Network network, int from, int to) =>
        network.Links.First(link => link.From.Switch == from && link.To.Switch == to).From.Port;

    /// <summary>The network with the cable at this link cut, in both directions.</summary>
    public static Snapshot WithoutCable(this Snapshot snapshot, int link)
    {
        var network = snapshot.Network;
        var cut = network.Links[link];
        var links = network.Links.Where(other => other.From != cut.From && other.From != cut.To);
        return snapshot with { Network = new Network(network.Switches, [.. links], network.Hosts) };
    }

    public static Snapshot WithEntry(this Snapshot snapshot, int @switch, Rule rule, Owner owner)
    {
        var entry = new FlowEntry(rule, owner);
        var tables = snapshot.Tables.Select((table, index) => index == @switch ? [.. table, entry] : table);
        return snapshot with { Tables = [.. tables] };
    }
}
