using NorthboundTE.Core;
using NorthboundTE.Core.Scenarios;
using NorthboundTE.Core.Settings;

namespace NorthboundTE.Benchmarks.Papers;

/// <summary>Hybrid switching against DevoFlow: on the paper's HyperX, and on a backbone with few entries to spare.</summary>
internal static class HybridExperiment
{
    public static void Run(TextWriter output)
    {
        var hyperX = Fabrics.HyperX([9, 9], hostsPerSwitch: 20, capacity: 1e9, tableSize: 1620 + 1500);
        var input = new Input(
            Snapshot.Of(hyperX),
            Workloads.Connections(hyperX, 600_000, seed: 1),
            new PlanSettings { NewFlows = NewFlows.Forward }
        );
        Scoreboard.Print(
            output,
            "Hybrid switching: 9 x 9 HyperX, 600,000 flows, 1,620 default routes a switch",
            input,
            "hybrid",
            "hybrid/paper",
            "devoflow",
            "shortest"
        );
        Scoreboard.Print(
            output,
            "Hybrid switching: rf6461, 138 default routes and 20 spare entries",
            Inputs.Backbone("rf6461", 20),
            "hybrid",
            "hybrid/paper",
            "devoflow",
            "shortest"
        );
    }
}
