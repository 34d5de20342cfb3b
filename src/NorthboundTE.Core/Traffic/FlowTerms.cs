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

    public bool RunsAt(double time) => (Start ?? 0) <= time && time < (End ?? double.PositiveInfinity);

    /// <summary>Whether a path keeps within the bounds, rounding aside.</summary>
    public bool Allow(double delay, double loss)
    {
        var isTooSlow = delay > MaxDelay + Tolerance;
        var isTooLossy = loss > MaxLoss + Tolerance;
        return !isTooSlow && !isTooLossy;
    }
}
