namespace NorthboundTE.Benchmarks.Papers;

/// <summary>
/// Figures 13, 17 and 14 of the HiFi paper: entries needed, flows controlled when not all fit, and load.
/// </summary>
internal static class HifiExperiment
{
    public static void Run(TextWriter output)
    {
        PrintEntriesNeeded(output);
        PrintFlowsControlled(output);
        PrintLoad(output);
    }

    private static void PrintEntriesNeeded(TextWriter output)
    {
        const string Title = "HiFi, WEI-A: fat-tree, 120,000 flows, ample tables";
        var input = Inputs.FatTree(k: 8, Inputs.HifiFlows, tableSize: 20_000);
        Scoreboard.Print(output, Title, input, "hifi", "hifi/paper", "presto", "exact");
    }

    private static void PrintFlowsControlled(TextWriter output)
    {
        const string Title = "HiFi, WEI-B: fat-tree, 180,000 flows, tables of 1,500";
        var input = Inputs.FatTree(k: 8, flows: 180_000, tableSize: 1500);
        Scoreboard.Print(output, Title, input, "hifi", "hifi/paper");
    }

    private static void PrintLoad(TextWriter output)
    {
        const string Title = "HiFi, MT-LB: rf1755";
        var input = Inputs.Backbone("rf1755", spareEntries: 4000) with { Settings = Inputs.ReportingNewFlows };
        Scoreboard.Print(output, Title, input, "hifi", "hifi/paper", "ecmp");
    }
}
