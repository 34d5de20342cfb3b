using System.Globalization;
using NorthboundTE.Formats.Text;

namespace NorthboundTE.Formats.Views;

/// <summary>The distance of a result above its proven lower bound.</summary>
internal static class Gap
{
    /// <summary>Against a bound below this, a tiny difference makes a huge ratio, so it is given in points.</summary>
    private const double NearlyIdle = 0.1;

    /// <summary>A gap below this does not mislead as a ratio, however low the bound.</summary>
    private const double SmallGap = 0.01;

    /// <summary>A solver's tolerance is no gap worth showing.</summary>
    private const int DecimalsShown = 3;

    /// <summary>As a share of the bound. Null if either is unknown, or the bound is zero.</summary>
    public static double? Of(double? reached, double? bound) =>
        reached is not null && bound > 0 ? Ratio(reached.Value, bound.Value) : null;

    public static string Format(double gap) => Units.Percent(Math.Round(gap, DecimalsShown));

    /// <summary>As <c>1.5%</c>, or on a nearly idle network as <c>2.1 points</c>.</summary>
    public static string Describe(double reached, double bound)
    {
        var gap = Ratio(reached, bound);
        if (bound >= NearlyIdle || gap < SmallGap)
        {
            return Format(gap);
        }

        var points = Math.Round(100 * (reached - bound), 1);
        return points < 0.1 ? "under 0.1 points" : string.Create(CultureInfo.InvariantCulture, $"{points:0.0} points");
    }

    private static double Ratio(double reached, double bound) => Math.Max(0, (reached / bound) - 1);
}
