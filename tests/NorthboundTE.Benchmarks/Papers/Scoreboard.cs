using NorthboundTE.Strategies;

namespace NorthboundTE.Benchmarks.Papers;

internal static class Scoreboard
{
    /// <summary>Runs the entrants of <c>nbte compare</c> on an input, and prints the verifier's figures as a Markdown table.</summary>
    public static void Print(TextWriter output, string title, Input input, params string[] entrants)
    {
        output.WriteLine($"\n### {title}\n");
        output.WriteLine(
            "| entrant | fullest table | all rules | flows counted | busiest link | bound | bounds missed | seconds | obstacle |"
        );
        output.WriteLine("|---|--:|--:|--:|--:|--:|--:|--:|---|");
        foreach (
            var row in Comparison.Run(input.Snapshot, input.Demands, input.Settings, TimeProvider.System, entrants)
        )
        {
            var figures = row.Figures;
            output.WriteLine(
                $"| {row.Name} | {figures?.MaxRules} | {figures?.TotalRules} | {figures?.ControlledFlows} | {figures?.MaxUtilization:F4} "
                    + $"| {row.LoadBound:F4} | {figures?.BoundsMissed} | {row.Time.TotalSeconds:F1} | {row.Obstacle} |"
            );
        }
    }
}
