using NorthboundTE.Core;

namespace NorthboundTE.Benchmarks.Papers;

/// <summary>What the default solvers give up for a low peak: counters in small tables, and short paths.</summary>
internal static class DefaultPlanExperiment
{
    /// <summary>Around the size at which all of rf1755's 7,441 flows can be counted.</summary>
    private static readonly int[] SmallTableSizes = [110, 120, 130, 140];

    public static void Run(TextWriter output)
    {
        PrintSmallTables(output);
        PrintPathLengths(output);
    }

    private static void PrintSmallTables(TextWriter output)
    {
        var backbone = Inputs.Backbone("rf1755", spareEntries: 0);
        foreach (var size in SmallTableSizes)
        {
            var network = Inputs.WithTableSize(backbone.Snapshot.Network, size);
            var input = new Input(Snapshot.Of(network), backbone.Demands, Inputs.ReportingNewFlows);
            Scoreboard.Print(output, $"Default plan: rf1755, new flows reported, tables of {size}", input, "hifi");
        }
    }

    private static void PrintPathLengths(TextWriter output)
    {
        foreach (var name in Inputs.BackboneNames)
        {
            var input = Inputs.Backbone(name, spareEntries: Inputs.UsualTableSize);
            Scoreboard.Print(output, $"Default plan: {name}, new flows forwarded", input, "hifi", "hybrid");
        }
    }
}
