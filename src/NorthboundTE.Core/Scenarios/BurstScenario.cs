using NorthboundTE.Core.Networks;
using NorthboundTE.Core.Rules;
using NorthboundTE.Core.Traffic;

namespace NorthboundTE.Core.Scenarios;

/// <summary>
/// A scale-free network and a forecast of short TCP flows that come in bursts, after Bauer and Zitterbart's evaluation of flow delegation.
/// The seed also draws the scenario's character: how dense the network is, how local the traffic, and how many bursts and hotspots it has.
/// </summary>
public sealed record BurstScenario(Network Network, Demands Demands)
{
    /// <summary>The seconds that the forecast spans.</summary>
    public const double Duration = 400;

    private const double LongestLife = 35;
    private const int MaxSwitches = 5_000;
    private const int MaxFlows = 10_000_000;
    private const int FirstSrcPort = 1024;
    private const int SrcPorts = 60_000;
    private const int FirstDstPort = 5000;

    /// <param name="flowCount">Over the whole <see cref="Duration"/>. About one in twenty runs at a time, from the first moment on.</param>
    /// <exception cref="InputException">A count is out of range.</exception>
    public static BurstScenario Generate(
        int seed,
        int switchCount = 12,
        int hostsPerSwitch = 4,
        int flowCount = 20_000,
        double capacity = Fabrics.DefaultCapacity,
        int? tableSize = null
    )
    {
        Fabrics.Require(
            switchCount is >= 2 and <= MaxSwitches,
            $"a scale-free network may have from 2 to {MaxSwitches:N0} switches, not {switchCount}"
        );
        Fabrics.Require(
            hostsPerSwitch is >= 1 and <= 20,
            $"each switch may have from 1 to 20 hosts, not {hostsPerSwitch}"
        );
        Fabrics.Require(
            flowCount is >= 0 and <= MaxFlows,
            $"a forecast may have from 0 to {MaxFlows:N0} flows, not {flowCount}"
        );
        var random = new Random(seed);
        var network = ScaleFree(random, switchCount, hostsPerSwitch, capacity, tableSize);
        return new BurstScenario(network, new Demands([.. Flows(random, network, hostsPerSwitch, flowCount)]));
    }

    /// <summary>Barabási and Albert's model: each new switch picks its neighbours in proportion to the cables that they have.</summary>
    private static Network ScaleFree(
        Random random,
        int switchCount,
        int hostsPerSwitch,
        double capacity,
        int? tableSize
    )
    {
        var (builder, cablesEach, cableEnds) = (new NetworkBuilder(), random.Next(1, 4), new List<int> { 0 });
        builder.AddSwitch(tableSize: tableSize);
        for (var count = 1; count < switchCount; count++)
        {
            var (added, neighbours) = (builder.AddSwitch(tableSize: tableSize), new SortedSet<int>());
            while (neighbours.Count < Math.Min(cablesEach, count))
            {
                neighbours.Add(cableEnds[random.Next(cableEnds.Count)]);
            }

            foreach (var neighbour in neighbours)
            {
                builder.AddCable(neighbour, added, capacity, delay: 10e-6);
                cableEnds.AddRange(neighbour, added);
            }
        }

        for (var host = 0; host < switchCount * hostsPerSwitch; host++)
        {
            builder.AddHost(host / hostsPerSwitch);
        }

        return builder.Build();
    }

    private static IEnumerable<Flow> Flows(Random random, Network network, int hostsPerSwitch, int count)
    {
        var (matches, hosts) = (new HostMatches(network), network.Hosts);
        var crossing = hostsPerSwitch == 1 ? 1 : Between(random, 0.2, 0.9);
        var hotspots = Enumerable.Range(0, random.Next(3)).Select(_ => random.Next(network.Switches.Count)).ToHashSet();
        var (redraws, shortestLife) = (hotspots.Count == 0 ? 0 : random.Next(1, 5), Between(random, 10, 25));
        foreach (var (serial, start) in Arrivals(random, count).Index())
        {
            var source = random.Next(hosts.Count);
            for (var redraw = 0; redraw < redraws && !hotspots.Contains(network.SwitchOf(source)); redraw++)
            {
                source = random.Next(hosts.Count);
            }

            var first = source - (source % hostsPerSwitch);
            var destination =
                random.NextDouble() < crossing
                    ? (first + hostsPerSwitch + random.Next(hosts.Count - hostsPerSwitch)) % hosts.Count
                    : first + ((source + random.Next(1, hostsPerSwitch)) % hostsPerSwitch);

            // Sizes are log-normal, and a host sends at a rate that grows with the square root of the size.
            var bits = Math.Exp(11 + (2.5 * Normal(random)));
            var rate = Math.Ceiling(500 * Math.Sqrt(bits));
            var end = Math.Max(start + Math.Clamp(bits / rate, shortestLife, LongestLife), 1);
            var (block, port) = Math.DivRem(serial, SrcPorts);
            var key = matches.Key(
                source,
                destination,
                hosts[source].Addresses[0],
                hosts[destination].Addresses[0],
                Protocols.Tcp,
                (ushort)(FirstSrcPort + port),
                (ushort)(FirstDstPort + block)
            );
            yield return new Flow(source, destination, key, rate)
            {
                Terms = new FlowTerms(Start: Math.Round(Math.Max(start, 0), 3), End: Math.Round(end, 3)),
            };
        }
    }

    /// <summary>Start times, from a little before now so that the tables do not start empty. Each burst swells and ebbs as a bell curve.</summary>
    private static double[] Arrivals(Random random, int count)
    {
        var bursts = Enumerable
            .Range(0, random.Next(1, 4))
            .Select(_ =>
                (Peak: Between(random, 0, Duration), Width: Between(random, 8, 25), Height: Between(random, 0.25, 1.5))
            )
            .ToArray();
        var (highest, starts) = (1 + bursts.Sum(burst => burst.Height), new List<double>(count));
        while (starts.Count < count)
        {
            var time = Between(random, -LongestLife / 2, Duration);
            if (
                highest * random.NextDouble()
                < 1 + bursts.Sum(burst => burst.Height * Math.Exp(-Math.Pow((time - burst.Peak) / burst.Width, 2) / 2))
            )
            {
                starts.Add(time);
            }
        }

        return [.. starts.Order()];
    }

    private static double Between(Random random, double least, double most) =>
        least + ((most - least) * random.NextDouble());

    // The Box-Muller transform.
    private static double Normal(Random random) =>
        Math.Sqrt(-2 * Math.Log(1 - random.NextDouble())) * Math.Cos(Math.Tau * random.NextDouble());
}
