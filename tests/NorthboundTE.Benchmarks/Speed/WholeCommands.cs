using NorthboundTE.Controllers.Snapshots;
using NorthboundTE.Formats.Traffic;

namespace NorthboundTE.Benchmarks.Speed;

/// <summary>
/// The whole of <c>nbte plan</c>, as a process that reads its files, beside another build of it. The two take turns,
/// so that a machine whose speed drifts slows both alike.
/// </summary>
internal sealed class WholeCommands(TextWriter output, string folder)
{
    /// <summary>Names this build's installed tool. Without it, a build that is not precompiled stands in.</summary>
    private const string OursVariable = "NBTE_COMMAND";

    /// <summary>Names the program to compare with. Without it, only this build runs.</summary>
    private const string OtherVariable = "NBTE_OTHER_COMMAND";

    // Tables are tight, so that the search has work to do.
    private const int SmallTableSize = 1650;
    private const int LargeTableSize = 4500;

    // Short runs vary most and cost least. Each count is odd, for the median.
    private const int ShortRuns = 15;
    private const int MediumRuns = 5;
    private const int LongRuns = 3;

    private readonly string _ours = ProgramIn(OursVariable) ?? Path.Combine(AppContext.BaseDirectory, "nbte");
    private readonly string _other = ProgramIn(OtherVariable);

    public static void Run(TextWriter output)
    {
        var folder = Directory.CreateTempSubdirectory("nbte-commands-");
        try
        {
            new WholeCommands(output, folder.FullName).CompareAll();
        }
        finally
        {
            folder.Delete(recursive: true);
        }
    }

    private static string ProgramIn(string variable) =>
        Environment.GetEnvironmentVariable(variable) is { Length: > 0 } program ? program : null;

    private static string[] Backbone(string name)
    {
        var path = Inputs.PublicData("repetita", name);
        return ["--topology", $"{path}.graph", "--demands", $"{path}.demands", "--strategy", "hybrid", "--summary"];
    }

    private void CompareAll()
    {
        output.WriteLine($"Medians of whole processes. Ours: {_ours}. Other: {_other ?? $"set {OtherVariable}"}.");
        output.WriteLine();
        MarkdownTable.WriteRow(output, "plan", "build", "wall time", "CPU time", "peak memory");
        MarkdownTable.WriteRow(output, "---", "---", "--:", "--:", "--:");

        Compare("demo", ShortRuns, Demo());
        Compare("rf1239, hybrid", MediumRuns, Backbone("rf1239"));
        var small = Compare("120,000 flows", LongRuns, FatTree(k: 8, Inputs.HifiFlows, SmallTableSize));
        var large = Compare("1.2 million flows", LongRuns, FatTree(k: 16, 10 * Inputs.HifiFlows, LargeTableSize));
        WriteRatios("ten times the flows", "ours", large, small);
    }

    /// <summary>Returns this build's cost.</summary>
    private ProcessCost Compare(string name, int runs, string[] options)
    {
        var ourRuns = new List<ProcessCost>();
        var otherRuns = new List<ProcessCost>();
        for (var run = 0; run < runs; run++)
        {
            ourRuns.Add(ProcessCost.Measure([_ours, "plan", .. options]));
            if (_other is not null)
            {
                otherRuns.Add(ProcessCost.Measure([_other, "plan", .. options]));
            }
        }

        var ours = ProcessCost.MedianOf(ourRuns);
        WriteCost(name, "ours", ours);
        if (_other is not null)
        {
            var other = ProcessCost.MedianOf(otherRuns);
            WriteCost(name, "other", other);
            WriteRatios(name, "ours / other", ours, other);
        }

        return ours;
    }

    private void WriteCost(string name, string build, ProcessCost cost)
    {
        var (wall, cpu, memory) = cost;
        MarkdownTable.WriteRow(output, name, build, $"{wall:0.00} s", $"{cpu:0.00} s", $"{memory:0} MB");
    }

    private void WriteRatios(string name, string build, ProcessCost cost, ProcessCost baseline)
    {
        var wall = cost.WallSeconds / baseline.WallSeconds;
        var cpu = cost.CpuSeconds / baseline.CpuSeconds;
        var memory = cost.PeakMegabytes / baseline.PeakMegabytes;
        MarkdownTable.WriteRow(output, name, build, $"{wall:0.00} ×", $"{cpu:0.00} ×", $"{memory:0.00} ×");
    }

    private string[] Demo() => ["--topology", Extract("demo.yaml"), "--demands", Extract("demo.csv")];

    /// <summary>Copies a file that <c>nbte</c> embeds into the folder, and returns its path.</summary>
    private string Extract(string name)
    {
        var path = Path.Combine(folder, name);
        using var resource = typeof(Cli.Nbte).Assembly.GetManifestResourceStream(name);
        using var file = File.Create(path);
        resource.CopyTo(file);
        return path;
    }

    private string[] FatTree(int k, int flows, int tableSize)
    {
        var input = Inputs.FatTree(k, flows, tableSize);
        var snapshot = Path.Combine(folder, $"fat-tree-{k}");
        var demands = $"{snapshot}.csv";
        SnapshotFolder.Write(snapshot, input.Snapshot);
        DemandsFile.Write(demands, input.Demands, input.Snapshot.Network);

        string[] files = ["--snapshot", snapshot, "--demands", demands];
        return [.. files, "--table-size", $"{tableSize}", "--new-flows", "report", "--summary"];
    }
}
