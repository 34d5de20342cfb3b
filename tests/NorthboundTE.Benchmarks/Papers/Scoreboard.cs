using NorthboundTE.Core.Plans;
using NorthboundTE.Strategies;

namespace NorthboundTE.Benchmarks.Papers;

/// <summary>Runs entrants of <c>nbte compare</c>, and prints the verifier's figures as a Markdown table.</summary>
internal static class Scoreboard
{
    public static void Print(TextWriter output, string title, Input input, params string[] entrants)
    {
        output.WriteLine($"\n### {title}\n");
        output.WriteLine(
            "| entrant | fullest table | all rules | flows counted | busiest link | bound | bounds missed "
                + "| extra hops: mean | worst | seconds | obstacle |"
        );
        output.WriteLine("|---|--:|--:|--:|--:|--:|--:|--:|--:|--:|---|");

        var rows = Comparison.Run(input.Snapshot, input.Demands, input.Settings, TimeProvider.System, entrants);
        foreach (var row in rows)
        {
            MarkdownTable.WriteRow(output, CellsOf(row));
        }
    }

    private static string[] CellsOf(ComparisonRow row)
    {
        var ofRules = row.IsYardstick ? null : row.Figures;
        return
        [
            row.Name,
            $"{ofRules?.MaxRules}",
            $"{ofRules?.TotalRules}",
            $"{ofRules?.ControlledFlows}",
            $"{row.Figures?.MaxUtilization:F4}",
            $"{row.LoadBound:F4}",
            $"{row.Figures?.BoundsMissed}",
            $"{ofRules?.ExtraHops.Mean:F2}",
            $"{ofRules?.ExtraHops.Worst}",
            $"{row.Time.TotalSeconds:F1}",
            $"{row.Obstacle}",
        ];
    }
}
