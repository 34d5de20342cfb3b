using NorthboundTE.Core.Plans;
using NorthboundTE.Core.Verification;
using NorthboundTE.Formats.Text;

namespace NorthboundTE.Formats.Views;

/// <summary>A figure that strategies are compared by.</summary>
/// <param name="Key">Its name for scripts.</param>
/// <param name="Heading">Its name for people.</param>
internal sealed record ComparisonColumn(
    string Key,
    string Heading,
    Func<ComparisonRow, double?> Value,
    Func<double, string> Format,
    bool HigherIsBetter = false
)
{
    public static IReadOnlyList<ComparisonColumn> All { get; } =
    [
        OfRules("maxRules", "fullest table", figures => figures.MaxRules),
        OfRules("totalRules", "total rules", figures => figures.TotalRules),
        OfRules("controlledFlows", "flows counted", figures => figures.ControlledFlows, higherIsBetter: true),
        new("maxUtilization", "busiest link", row => row.Figures?.MaxUtilization, Units.Percent),
        new("boundsMissed", "bounds missed", row => row.Figures?.BoundsMissed, FormatCount),
        new("gap", "gap to bound", row => Gap.Of(row.Figures?.MaxUtilization, row.LoadBound), Gap.Format),
        new("seconds", "time", row => row.Time.TotalSeconds, Units.Duration),
    ];

    public string TextOf(ComparisonRow row) => Value(row) is { } value ? Format(value) : "-";

    /// <summary>Whether the row can be applied, no such row shows a better figure, and some show worse.</summary>
    public bool IsBest(ComparisonRow row, IReadOnlyList<ComparisonRow> rows)
    {
        var applicable = rows.Where(other => other.Obstacle is null);
        var values = applicable.Select(Value).OfType<double>().Order().ToArray();
        if (row.Obstacle is not null || values.Length == 0)
        {
            return false;
        }

        var lowest = Format(values[0]);
        var highest = Format(values[^1]);
        return lowest != highest && TextOf(row) == (HigherIsBetter ? highest : lowest);
    }

    private static string FormatCount(double count) => Units.Count((long)count);

    /// <summary>A count that only a row with rules has.</summary>
    private static ComparisonColumn OfRules(
        string key,
        string heading,
        Func<Figures, int> read,
        bool higherIsBetter = false
    ) =>
        new(
            key,
            heading,
            Value: row => row is { IsYardstick: false, Figures: { } figures } ? read(figures) : null,
            FormatCount,
            higherIsBetter
        );
}
