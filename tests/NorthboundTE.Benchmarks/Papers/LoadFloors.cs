using NorthboundTE.Strategies.Paths;
using NorthboundTE.Strategies.Yardsticks;

namespace NorthboundTE.Benchmarks.Papers;

/// <summary>
/// Shows how hard a network is to balance. Where a plan reaches the floor that a single switch sets, that floor is the
/// optimum, and the rest of the network has slack.
/// </summary>
internal static class LoadFloors
{
    /// <summary>The Rocketfuel networks' programs are larger, and slow to solve.</summary>
    private const int MostVariables = 10_000;

    public static void Print(TextWriter output, Input input)
    {
        var network = input.Snapshot.Network;
        var floor = SwitchFloors(input).MaxBy(floor => floor.Utilization);
        output.WriteLine($"\n{network.Switches.Count} switches, {input.Demands.Flows.Count} flows.");
        output.WriteLine($"One switch's traffic over its own links: {floor.Utilization:F4}, {floor.Traffic}.");

        using var optimum = new OptimalLoad(network);
        if (optimum.Variables <= MostVariables)
        {
            output.WriteLine($"The linear program's optimum: {optimum.For(input.Demands):F4}.");
        }
    }

    private static IEnumerable<(string Traffic, double Utilization)> SwitchFloors(Input input)
    {
        var network = input.Snapshot.Network;
        var graph = new Graph(network);
        var sent = new double[graph.SwitchCount];
        var received = new double[graph.SwitchCount];
        foreach (var flow in input.Demands.Flows)
        {
            var ingress = network.SwitchOf(flow.Source);
            var egress = network.SwitchOf(flow.Destination);
            if (ingress != egress)
            {
                sent[ingress] += flow.Rate;
                received[egress] += flow.Rate;
            }
        }

        foreach (var @switch in graph.Switches)
        {
            var name = network.Switches[@switch].Name;
            yield return ($"out of {name}", sent[@switch] / CapacityOf(graph.Out[@switch]));
            yield return ($"into {name}", received[@switch] / CapacityOf(graph.In[@switch]));
        }

        double CapacityOf(int[] links) => links.Sum(link => graph.Capacity[link]);
    }
}
