namespace NorthboundTE.Formats.Views;

/// <summary>How a figure varies over many intervals.</summary>
/// <param name="Percentile95">By nearest rank, so it is a value that occurred.</param>
internal sealed record Spread(double Mean, double Percentile95, double Worst)
{
    /// <summary>Null if there are no values.</summary>
    public static Spread? Of(IEnumerable<double> values)
    {
        var sorted = values.Order().ToArray();
        if (sorted.Length == 0)
        {
            return null;
        }

        var rank = (int)Math.Ceiling(sorted.Length * 95.0 / 100);
        return new Spread(sorted.Average(), sorted[rank - 1], sorted[^1]);
    }
}
