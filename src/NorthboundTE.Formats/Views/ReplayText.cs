using NorthboundTE.Core.Replay;
using NorthboundTE.Formats.Text;

namespace NorthboundTE.Formats.Views;

/// <summary>A replay for people to read.</summary>
public static class ReplayText
{
    private const string ColumnGap = "  ";

    /// <param name="listCycles">Put a line for each cycle before the summary.</param>
    /// <param name="colour">Use ANSI colours.</param>
    public static void Write(TextWriter writer, ReplayResult replay, bool listCycles = false, bool colour = false)
    {
        var palette = new Palette(colour);
        var summary = new ReplaySummary(replay);
        writer.WriteLine($"{palette.Bold(summary.Title)}: {summary.Subject}");
        writer.WriteLine();

        if (listCycles)
        {
            string[] headings = ["judged on", .. summary.Routings.Select(routing => routing.Name), "changes", "plan"];
            WriteTable(writer, palette, headings, replay.Cycles.Select(cycle => CellsOf(cycle, summary)));
        }

        WriteTable(writer, palette, ReplaySummary.Headings, summary.Routings.Select(ReplaySummary.Cells));
        WriteRemarks(writer, palette, [.. summary.Remarks()]);
    }

    private static string[] CellsOf(ReplayCycle cycle, ReplaySummary summary)
    {
        var loads = summary.Routings.Select(routing => ReplaySummary.Percent(routing.LoadIn(cycle)));
        var outcome = cycle.Refusal is { } refusal
            ? $"refused: {refusal}"
            : $"promised {ReplaySummary.Percent(cycle.PromisedLoad)}";
        return [cycle.JudgedOn, .. loads, Units.Count(cycle.Changes), outcome];
    }

    /// <summary>The first and last columns hold words, and those between them figures.</summary>
    private static void WriteTable(
        TextWriter writer,
        Palette palette,
        IReadOnlyList<string> headings,
        IEnumerable<string[]> rows
    )
    {
        var printable = rows.Select(row => Array.ConvertAll(row, Names.Printable)).ToArray();
        var widths = headings.Select(WidthOf).ToArray();
        writer.WriteLine(palette.Bold(LineOf(headings)));
        foreach (var row in printable)
        {
            writer.WriteLine(LineOf(row));
        }

        writer.WriteLine();

        int WidthOf(string heading, int column) => Math.Max(heading.Length, printable.Max(row => row[column].Length));

        string LineOf(IReadOnlyList<string> cells)
        {
            var figures = Enumerable.Range(1, cells.Count - 2).Select(column => cells[column].PadLeft(widths[column]));
            return string.Join(ColumnGap, [cells[0].PadRight(widths[0]), .. figures, cells[^1]]);
        }
    }

    private static void WriteRemarks(TextWriter writer, Palette palette, Remark[] remarks)
    {
        var width = remarks.Max(remark => remark.Label.Length);
        foreach (var remark in remarks)
        {
            foreach (var (index, line) in remark.Lines.Index())
            {
                var label = (index == 0 ? remark.Label : "").PadRight(width);
                var painted = remark.Alarming ? palette.Yellow(label) : label;
                writer.WriteLine(painted + ColumnGap + Names.Printable(line));
            }
        }
    }
}
