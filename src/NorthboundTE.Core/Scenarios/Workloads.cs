using NorthboundTE.Core.Networks;
using NorthboundTE.Core.Rules;
using NorthboundTE.Core.Traffic;

namespace NorthboundTE.Core.Scenarios;

/// <summary>
/// Seeded traffic like that of HiFi's evaluation: a fifth of the flows carry 80% of the bytes. It runs between
/// hosts on different switches, and rates are whole bit/s with a mean of <c>meanRate</c>.
/// </summary>
public static class Workloads
{
    public const double DefaultMeanRate = 1e6;

    private const int MaxFlows = 10_000_000;
    private const double LargeFlows = 0.2;
    private const double LargeBytes = 0.8;
    private const double ServerFlows = 0.04;
    private const int HostsPerServer = 8;
    private const int FirstSrcPort = 1024;
    private const int SrcPorts = 60_000;
    private const int FirstDstPort = 5000;

    /// <summary>TCP connections between random hosts, 4% of them to the eighth of the hosts that are servers.</summary>
    public static Demands Connections(Network network, int count, int seed, double meanRate = DefaultMeanRate)
    {
        var (random, matches) = (new Random(seed), new HostMatches(network));
        var addresses = network
            .Hosts.Select(host => host.Addresses.FirstOrDefault(address => IpBits.EthTypeOf(address) == EthTypes.IPv4))
            .ToArray();
        var hosts = Enumerable.Range(0, addresses.Length).Where(host => addresses[host] is not null).ToArray();
        RequireRoom(count, CountPairs(network, hosts) > 0 ? MaxFlows : 0);
        random.Shuffle(hosts);

        var servers = Math.Max(1, hosts.Length / HostsPerServer);
        var flows = new List<Flow>(count);
        while (flows.Count < count)
        {
            var (source, destination) = (
                hosts[random.Next(hosts.Length)],
                hosts[random.Next(random.NextDouble() < ServerFlows ? servers : hosts.Length)]
            );
            if (Crosses(network, matches, source, destination))
            {
                var (block, port) = Math.DivRem(flows.Count, SrcPorts);
                var key = matches.Key(
                    source,
                    destination,
                    addresses[source]!,
                    addresses[destination]!,
                    Protocols.Tcp,
                    (ushort)(FirstSrcPort + port),
                    (ushort)(FirstDstPort + block)
                );
                flows.Add(new Flow(source, destination, key, Rate(random, meanRate)));
            }
        }

        return new Demands(flows);
    }

    /// <summary>Distinct host pairs, known by their MAC addresses as a reactive app would know them.</summary>
    public static Demands HostPairs(Network network, int count, int seed, double meanRate = DefaultMeanRate)
    {
        var (random, matches) = (new Random(seed), new HostMatches(network));
        RequireRoom(count, Math.Min(MaxFlows, CountPairs(network, Enumerable.Range(0, network.Hosts.Count))));
        var taken = new HashSet<(int, int)>();
        var flows = new List<Flow>(count);
        while (flows.Count < count)
        {
            var (source, destination) = (random.Next(network.Hosts.Count), random.Next(network.Hosts.Count));
            if (Crosses(network, matches, source, destination) && taken.Add((source, destination)))
            {
                flows.Add(new Flow(source, destination, matches.Between(source, destination), Rate(random, meanRate)));
            }
        }

        return new Demands(flows);
    }

    private static double Rate(Random random, double mean)
    {
        var size = random.NextDouble() < LargeFlows ? LargeBytes / LargeFlows : (1 - LargeBytes) / (1 - LargeFlows);
        return Math.Round(mean * size * (0.5 + random.NextDouble()));
    }

    private static bool Crosses(Network network, HostMatches matches, int source, int destination) =>
        network.SwitchOf(source) != network.SwitchOf(destination) && matches.CanTalk(source, destination);

    private static long CountPairs(Network network, IEnumerable<int> hosts) =>
        hosts
            .GroupBy(host => network.Hosts[host].Vlan)
            .Sum(vlan =>
                ((long)vlan.Count() * vlan.Count())
                - vlan.CountBy(network.SwitchOf).Sum(onSwitch => (long)onSwitch.Value * onSwitch.Value)
            );

    private static void RequireRoom(int count, long most) =>
        Fabrics.Require(
            count >= 0 && count <= most,
            $"cannot make {count:N0} flows of this kind: the network's hosts allow from 0 to {most:N0}"
        );
}
