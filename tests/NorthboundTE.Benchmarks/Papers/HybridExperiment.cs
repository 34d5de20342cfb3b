using NorthboundTE.Core;
using NorthboundTE.Core.Scenarios;
using NorthboundTE.Core.Settings;

namespace NorthboundTE.Benchmarks.Papers;

/// <summary>
/// Hybrid switching against DevoFlow: on the paper's HyperX, and on a backbone with few entries to spare.
/// </summary>
internal static class HybridExperiment
{
    /// <summary>A default route to each of the HyperX's 1,620 hosts, and the paper's 1,500 large flows.</summary>
    private const int HyperXTableSize = 1620 + 1500;

    private static readonly string[] Entrants = ["hybrid", "hybrid/paper", "devoflow", "shortest"];

    public static void Run(TextWriter output)
    {
        PrintHyperX(output);
        PrintBackbone(output);
    }

    private static void PrintHyperX(TextWriter output)
    {
        const string Title = "Hybrid switching: 9 x 9 HyperX, 600,000 flows, 1,620 default routes a switch";
        var network = Fabrics.HyperX([9, 9], hostsPerSwitch: 20, capacity: 1e9, HyperXTableSize);
        var demands = Workloads.Connections(network, count: 600_000, seed: 1);
        var input = new Input(Snapshot.Of(network), demands, new PlanSettings { NewFlows = NewFlows.Forward });
        Scoreboard.Print(output, Title, input, Entrants);
    }

    private static void PrintBackbone(TextWriter output)
    {
        const string Title = "Hybrid switching: rf6461, 138 default routes and 20 spare entries";
        Scoreboard.Print(output, Title, Inputs.Backbone("rf6461", spareEntries: 20), Entrants);
    }
}
