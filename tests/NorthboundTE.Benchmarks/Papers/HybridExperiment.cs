using NorthboundTE.Core;
using NorthboundTE.Core.Scenarios;
using NorthboundTE.Core.Settings;

namespace NorthboundTE.Benchmarks.Papers;

/// <summary>
/// Hybrid switching against DevoFlow and ECMP: on the paper's HyperX, and on backbones.
/// </summary>
internal static class HybridExperiment
{
    /// <summary>The paper's tables hold so many flow rules, and keep default routes elsewhere.</summary>
    private const int PaperTableSize = 1500;

    /// <summary>With a default route to each of the HyperX's 1,620 hosts.</summary>
    private const int HyperXTableSize = 1620 + PaperTableSize;

    /// <summary>So few that it matters how many rules a rerouted flow needs.</summary>
    private const int FewEntries = 20;

    /// <summary>The published solver takes too long here for a benchmark, so it is left out.</summary>
    private const string LargestBackbone = "rf1239";

    private static readonly string[] Entrants = ["hybrid", "hybrid/paper", "devoflow", "ecmp"];

    public static void RunHyperX(TextWriter output)
    {
        const string Title = "Hybrid switching: 9 x 9 HyperX, 600,000 flows, 1,620 default routes a switch";
        var network = Fabrics.HyperX([9, 9], hostsPerSwitch: 20, capacity: 1e9, HyperXTableSize);
        var demands = Workloads.Connections(network, count: 600_000, seed: 1);
        var input = new Input(Snapshot.Of(network), demands, new PlanSettings { NewFlows = NewFlows.Forward });
        Scoreboard.Print(output, Title, input, Entrants);
    }

    public static void RunBackbones(TextWriter output)
    {
        foreach (var name in Inputs.BackboneNames)
        {
            var input = Inputs.Backbone(name, PaperTableSize);
            var entrants = name == LargestBackbone ? ["hybrid", "ecmp"] : Entrants;
            Scoreboard.Print(output, $"Hybrid switching: {name}, {PaperTableSize} spare entries", input, entrants);
            LoadFloors.Print(output, input);
        }
    }

    public static void RunSmallTables(TextWriter output)
    {
        foreach (var name in Inputs.BackboneNames.Where(name => name != LargestBackbone))
        {
            var input = Inputs.Backbone(name, FewEntries);
            Scoreboard.Print(output, $"Hybrid switching: {name}, {FewEntries} spare entries", input, Entrants);
        }
    }
}
