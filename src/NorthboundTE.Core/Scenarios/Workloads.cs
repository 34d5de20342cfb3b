using NorthboundTE.Core.Networks;
using NorthboundTE.Core.Traffic;
using static NorthboundTE.Core.Scenarios.Requirements;

namespace NorthboundTE.Core.Scenarios;

/// <summary>
/// Seeded traffic like that of HiFi's evaluation: a fifth of the flows carry 80% of the bytes. It runs between
/// hosts on different switches, and rates are whole bit/s with a mean of <c>meanRate</c>.
/// </summary>
public static class Workloads
{
    public const double DefaultMeanRate = 1e6;

    // The share of the flows that are large, and the share of the bytes that those carry.
    private const double LargeFlowShare = 0.2;
    private const double LargeByteShare = 0.8;

    // A rate is drawn from this factor of its class's mean to one more than it, which keeps the mean.
    private const double MinRateFactor = 0.5;

    // Servers draw a share of the connections on top of their even one, and so make some links busier than others.
    private const double ServerFlowShare = 0.04;
    private const int HostsPerServer = 8;

    /// <summary>TCP connections between random hosts, 4% of them to the eighth of the hosts that are servers.</summary>
    public static Demands Connections(Network network, int count, int seed, double meanRate = DefaultMeanRate)
    {
        var matches = new HostMatches(network);
        var keys = new ConnectionKeys(network, matches);
        var hosts = Enumerable.Range(0, network.Hosts.Count).Where(keys.CanConnect).ToArray();
        RequireCount(count, most: CountEligiblePairs(network, hosts) > 0 ? MaxFlows : 0);

        // The first hosts of the shuffled array are the servers.
        var random = new Random(seed);
        random.Shuffle(hosts);
        var serverCount = Math.Max(1, hosts.Length / HostsPerServer);

        var flows = new List<Flow>(count);
        while (flows.Count < count)
        {
            var source = hosts[random.Next(hosts.Length)];
            var isToServer = random.NextDouble() < ServerFlowShare;
            var destination = hosts[random.Next(isToServer ? serverCount : hosts.Length)];
            if (IsEligiblePair(network, matches, source, destination))
            {
                var key = keys.Of(source, destination, serial: flows.Count);
                flows.Add(new Flow(source, destination, key, DrawRate(random, meanRate)));
            }
        }

        return new Demands(flows);
    }

    /// <summary>Distinct host pairs, known by their MAC addresses as a reactive app would know them.</summary>
    public static Demands HostPairs(Network network, int count, int seed, double meanRate = DefaultMeanRate)
    {
        var pairCount = CountEligiblePairs(network, Enumerable.Range(0, network.Hosts.Count));
        RequireCount(count, most: Math.Min(MaxFlows, pairCount));

        var random = new Random(seed);
        var matches = new HostMatches(network);
        var taken = new HashSet<(int, int)>();
        var flows = new List<Flow>(count);
        while (flows.Count < count)
        {
            var source = random.Next(network.Hosts.Count);
            var destination = random.Next(network.Hosts.Count);
            if (!IsEligiblePair(network, matches, source, destination) || taken.Contains((source, destination)))
            {
                continue;
            }

            taken.Add((source, destination));
            var key = matches.Between(source, destination);
            flows.Add(new Flow(source, destination, key, DrawRate(random, meanRate)));
        }

        return new Demands(flows);
    }

    private static double DrawRate(Random random, double meanRate)
    {
        var isLarge = random.NextDouble() < LargeFlowShare;
        var sizeFactor = isLarge ? LargeByteShare / LargeFlowShare : (1 - LargeByteShare) / (1 - LargeFlowShare);
        var rateFactor = MinRateFactor + random.NextDouble();
        return Math.Round(meanRate * sizeFactor * rateFactor);
    }

    private static bool IsEligiblePair(Network network, HostMatches matches, int source, int destination) =>
        network.SwitchOf(source) != network.SwitchOf(destination) && matches.CanTalk(source, destination);

    /// <summary>The number of ordered pairs of these hosts that share a VLAN, but not a switch.</summary>
    private static long CountEligiblePairs(Network network, IEnumerable<int> hosts)
    {
        long pairs = 0;
        foreach (var vlan in hosts.GroupBy(host => network.Hosts[host].Vlan))
        {
            long hostsOnVlan = vlan.Count();
            foreach (var (_, hostsOnSwitch) in vlan.CountBy(network.SwitchOf))
            {
                pairs += hostsOnSwitch * (hostsOnVlan - hostsOnSwitch);
            }
        }

        return pairs;
    }

    private static void RequireCount(int count, long most) =>
        Require(
            count >= 0 && count <= most,
            $"cannot make {count:N0} flows of this kind: the network's hosts allow from 0 to {most:N0}"
        );
}
