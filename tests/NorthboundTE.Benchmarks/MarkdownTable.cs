namespace NorthboundTE.Benchmarks;

internal static class MarkdownTable
{
    public static void WriteRow(TextWriter output, params IEnumerable<string> cells) =>
        output.WriteLine($"| {string.Join(" | ", cells)} |");
}
