namespace NorthboundTE.Benchmarks.Papers;

/// <summary>Figures 13, 17 and 14 of the HiFi paper: entries needed, flows controlled when not all fit, and load.</summary>
internal static class HifiExperiment
{
    public static void Run(TextWriter output)
    {
        Scoreboard.Print(
            output,
            "HiFi, WEI-A: fat-tree, 120,000 flows, ample tables",
            Inputs.FatTree(8, 120_000, 20_000),
            "hifi",
            "hifi/paper",
            "presto",
            "exact"
        );
        Scoreboard.Print(
            output,
            "HiFi, WEI-B: fat-tree, 180,000 flows, tables of 1,500",
            Inputs.FatTree(8, 180_000, 1500),
            "hifi",
            "hifi/paper"
        );
        var backbone = Inputs.Backbone("rf1755", spareEntries: 4000);
        Scoreboard.Print(
            output,
            "HiFi, MT-LB: rf1755",
            backbone with
            {
                Settings = new() { NewFlows = Core.Settings.NewFlows.Report },
            },
            "hifi",
            "hifi/paper",
            "shortest"
        );
    }
}
