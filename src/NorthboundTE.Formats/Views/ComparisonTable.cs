using System.Globalization;
using NorthboundTE.Core.Plans;
using NorthboundTE.Core.Verification;
using NorthboundTE.Formats.Text;

namespace NorthboundTE.Formats.Views;

/// <summary>A figure that strategies are compared by: its name for scripts, its heading for people, and how to read and show it.</summary>
internal sealed record ComparisonColumn(
    string Key,
    string Heading,
    Func<ComparisonRow, double?> Value,
    Func<double, string> Show,
    bool HigherIsBetter = false
)
{
    public string TextOf(ComparisonRow row) => Value(row) is { } value ? Show(value) : "-";

    /// <summary>Whether the row can be applied, no such row does better, and some do worse.</summary>
    public bool IsBest(ComparisonRow row, IReadOnlyList<ComparisonRow> rows)
    {
        var values = rows.Where(other => other.Obstacle is null)
            .Select(Value)
            .OfType<double>()
            .Order()
            .Select(Show)
            .ToArray();
        return row.Obstacle is null
            && values.Length > 0
            && values[0] != values[^1]
            && TextOf(row) == (HigherIsBetter ? values[^1] : values[0]);
    }
}

/// <summary>Strategies side by side on one input, as text, CSV or JSON.</summary>
public static class ComparisonTable
{
    internal static IReadOnlyList<ComparisonColumn> Columns { get; } =
    [
        Counted("maxRules", "fullest table", figures => figures.MaxRules),
        Counted("totalRules", "total rules", figures => figures.TotalRules),
        Counted("controlledFlows", "flows counted", figures => figures.ControlledFlows) with
        {
            HigherIsBetter = true,
        },
        new("maxUtilization", "busiest link", row => row.Figures?.MaxUtilization, Units.Percent),
        Counted("boundsMissed", "bounds missed", figures => figures.BoundsMissed),
        new(
            "gap",
            "gap to bound",
            row => PlanSummary.Gap(row.Figures?.MaxUtilization, row.LoadBound),
            PlanSummary.ShowGap
        ),
        new("seconds", "time", row => row.Time.TotalSeconds, Units.Duration),
    ];

    /// <param name="colour">Mark the best of each column with ANSI colours.</param>
    public static void WriteText(TextWriter writer, IReadOnlyList<ComparisonRow> rows, bool colour = false)
    {
        var palette = new Palette(colour);
        var nameWidth = rows.Select(row => Names.Printable(row.Name)).Append("strategy").Max(name => name.Length);
        var widths = Columns.ToDictionary(
            column => column,
            column => 2 + rows.Select(column.TextOf).Append(column.Heading).Max(text => text.Length)
        );
        writer.WriteLine(
            palette.Bold(
                "strategy".PadRight(nameWidth)
                    + string.Concat(Columns.Select(column => column.Heading.PadLeft(widths[column])))
            )
        );
        foreach (var row in rows)
        {
            var cells =
                from column in Columns
                let text = column.TextOf(row).PadLeft(widths[column])
                select column.IsBest(row, rows) ? palette.Green(text) : text;
            writer.WriteLine(
                Names.Printable(row.Name).PadRight(nameWidth)
                    + string.Concat(cells)
                    + (row.Obstacle is null ? "" : palette.Yellow(" *"))
            );
        }

        foreach (var (index, row) in rows.Where(row => row.Obstacle is not null).Index())
        {
            writer.WriteLine(
                (index == 0 ? writer.NewLine : "") + palette.Yellow(Names.Printable($"* {row.Name}: {row.Obstacle}"))
            );
        }
    }

    public static void WriteCsv(TextWriter writer, IReadOnlyList<ComparisonRow> rows)
    {
        using var csv = Csv.Write(writer);
        csv.Row(["name", .. Columns.Select(column => column.Key), "obstacle"]);
        foreach (var row in rows)
        {
            var figures = Columns.Select(column =>
                column.Value(row)?.ToString("0.######", CultureInfo.InvariantCulture) ?? ""
            );
            csv.Row([Csv.Inert(row.Name), .. figures, Csv.Inert(row.Obstacle ?? "")]);
        }
    }

    public static void WriteJson(Stream stream, IReadOnlyList<ComparisonRow> rows) =>
        Json.WriteDocument(stream, json => json.WriteObjects("rows", rows, row =>
            {
                json.WriteString("name", row.Name);
                foreach (var column in Columns)
                {
                    json.WriteFigure(column.Key, column.Value(row));
                }

                json.WriteString("obstacle", row.Obstacle);
            }));

    private static ComparisonColumn Counted(string key, string heading, Func<Figures, int> read) =>
        new(key, heading, row => row.Figures is { } figures ? read(figures) : null, count => Units.Count((long)count));
}
