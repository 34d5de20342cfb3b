using System.Text.Json;
using NorthboundTE.Core.Plans;
using NorthboundTE.Formats.Text;

namespace NorthboundTE.Formats.Views;

/// <summary>Strategies side by side on one input, as text, CSV or JSON.</summary>
public static class ComparisonTable
{
    private const string NameHeading = "strategy";
    private const int SpaceBetweenColumns = 2;

    private static IReadOnlyList<ComparisonColumn> Columns => ComparisonColumn.All;

    /// <param name="colour">Mark the best of each column with ANSI colours.</param>
    public static void WriteText(TextWriter writer, IReadOnlyList<ComparisonRow> rows, bool colour = false)
    {
        var palette = new Palette(colour);
        var nameWidth = WidthOf(NameHeading, rows.Select(row => Names.Printable(row.Name)));
        var widths = Columns.ToDictionary(
            column => column,
            column => SpaceBetweenColumns + WidthOf(column.Heading, rows.Select(column.TextOf))
        );

        var headings = Columns.Select(column => column.Heading.PadLeft(widths[column]));
        writer.WriteLine(palette.Bold(NameHeading.PadRight(nameWidth) + string.Concat(headings)));
        foreach (var row in rows)
        {
            var name = Names.Printable(row.Name).PadRight(nameWidth);
            var cells =
                from column in Columns
                let text = column.TextOf(row).PadLeft(widths[column])
                select column.IsBest(row, rows) ? palette.Green(text) : text;
            var footnoteMark = row.Obstacle is null ? "" : palette.Yellow(" *");
            writer.WriteLine(name + string.Concat(cells) + footnoteMark);
        }

        WriteFootnotes(writer, rows, palette);
    }

    public static void WriteCsv(TextWriter writer, IReadOnlyList<ComparisonRow> rows)
    {
        using var csv = Csv.Write(writer);
        csv.WriteRow(["name", .. Columns.Select(column => column.Key), "obstacle"]);
        foreach (var row in rows)
        {
            var figures = Columns.Select(column => Csv.Figure(column.Value(row)));
            csv.WriteRow([Csv.EscapeFormula(row.Name), .. figures, Csv.EscapeFormula(row.Obstacle ?? "")]);
        }
    }

    public static void WriteJson(Stream stream, IReadOnlyList<ComparisonRow> rows) =>
        Json.WriteDocument(stream, json => json.WriteObjects("rows", rows, row => WriteJsonRow(json, row)));

    private static int WidthOf(string heading, IEnumerable<string> cells) =>
        cells.Append(heading).Max(text => text.Length);

    private static void WriteFootnotes(TextWriter writer, IReadOnlyList<ComparisonRow> rows, Palette palette)
    {
        var obstructed = rows.Where(row => row.Obstacle is not null).ToList();
        if (obstructed.Count > 0)
        {
            writer.WriteLine();
        }

        foreach (var row in obstructed)
        {
            writer.WriteLine(palette.Yellow(Names.Printable($"* {row.Name}: {row.Obstacle}")));
        }
    }

    private static void WriteJsonRow(Utf8JsonWriter json, ComparisonRow row)
    {
        json.WriteString("name", row.Name);
        foreach (var column in Columns)
        {
            json.WriteFigure(column.Key, column.Value(row));
        }

        json.WriteString("obstacle", row.Obstacle);
    }
}
