namespace NorthboundTE.Core.Traffic;

/// <summary>
/// A flow's bounds (seconds, and a share from 0 to 1), and in a forecast its start and end, in seconds from now.
/// </summary>
public sealed record FlowTerms(
    double? MaxDelay = null,
    double? MaxLoss = null,
    double? Start = null,
    double? End = null
)
{
    // Sums along a path are rounded, and a path that is exactly at its bound must pass.
    private const double Tolerance = 1e-12;

    public static FlowTerms None { get; } = new();

    /// <summary>The most links that its path may have. It comes from the settings, and no file states it.</summary>
    public int? MaxHops { get; init; }

    public bool HasBounds => MaxDelay is not null || MaxLoss is not null || MaxHops is not null;

    public bool RunsAt(double time) => (Start ?? 0) <= time && time < (End ?? double.PositiveInfinity);

    /// <summary>Whether a path keeps within the bounds, rounding aside.</summary>
    public bool Allow(double delay, double loss)
    {
        var isTooSlow = delay > MaxDelay + Tolerance;
        var isTooLossy = loss > MaxLoss + Tolerance;
        return !isTooSlow && !isTooLossy;
    }

    /// <inheritdoc cref="Allow(double, double)"/>
    public bool Allow(double delay, double loss, int hops) => Allow(delay, loss) && !(hops > MaxHops);
}
