using System.Globalization;
using NorthboundTE.Core;

namespace NorthboundTE.Formats.Text;

/// <summary>
/// Rates in bit/s, times in seconds and shares from 0 to 1, to and from text.
/// Parsing throws an <see cref="InputException"/> that cites the value and shows how to write one.
/// </summary>
public static class Units
{
    /// <summary>From this share of a unit, a value rounds to 1 at three figures: 1 Mbit/s, not 1000 kbit/s.</summary>
    private const double RoundsToOne = 0.9995;

    /// <summary>A share below this needs more than one decimal of a percentage.</summary>
    private const double SmallShare = 0.001;

    private static readonly (double Scale, string Name)[] Rates =
    [
        (1e12, "Tbit/s"),
        (1e9, "Gbit/s"),
        (1e6, "Mbit/s"),
        (1e3, "kbit/s"),
        (1, "bit/s"),
    ];

    private static readonly (double Scale, string Name)[] Times =
    [
        (3600, "h"),
        (60, "min"),
        (1, "s"),
        (1e-3, "ms"),
        (1e-6, "us"),
    ];

    /// <summary><c>4Mbps</c>, <c>10 Gbit/s</c>, <c>500k</c>; a bare number is bit/s.</summary>
    public static double ParseRate(string text) => Quantity.Rate.Parse(text);

    /// <summary><c>500ms</c>, <c>10s</c>, <c>5min</c>; a bare number is seconds.</summary>
    public static double ParseDuration(string text) => Quantity.Duration.Parse(text);

    /// <summary>A duration that must name its unit.</summary>
    public static double ParseDelay(string text) => Quantity.Delay.Parse(text);

    /// <summary><c>5%</c> or <c>0.05</c>.</summary>
    public static double ParseShare(string text) => Quantity.Share.Parse(text);

    /// <summary>To three figures, as <c>1.25 Gbit/s</c>.</summary>
    public static string Rate(double bitsPerSecond) => Scaled(bitsPerSecond, Rates);

    /// <summary>To three figures, as <c>250 us</c>.</summary>
    public static string Duration(double seconds) => seconds == 0 ? "0 s" : Scaled(seconds, Times);

    /// <summary>As <c>76.1%</c>; small shares keep two figures.</summary>
    public static string Percent(double share)
    {
        var format = Math.Abs(share) is > 0 and < SmallShare ? "0.0###" : "0.0";
        return (100 * share).ToString(format, CultureInfo.InvariantCulture) + "%";
    }

    /// <summary>As <c>120,000</c>.</summary>
    public static string Count(long count) => count.ToString("N0", CultureInfo.InvariantCulture);

    /// <summary>As <c>1 rule</c> or <c>2,400 rules</c>.</summary>
    public static string Count(long count, string noun) => $"{Count(count)} {(count == 1 ? noun : Plural(noun))}";

    private static string Plural(string noun) =>
        noun.EndsWith("ch", StringComparison.Ordinal) ? $"{noun}es" : $"{noun}s";

    private static string Scaled(double value, (double Scale, string Name)[] units)
    {
        var (scale, name) = units.FirstOrDefault(unit => value >= RoundsToOne * unit.Scale, units[^1]);
        var scaled = value / scale;
        var threeFigures = scaled switch
        {
            >= 100 => "0",
            >= 10 => "0.#",
            _ => "0.##",
        };
        return $"{scaled.ToString(threeFigures, CultureInfo.InvariantCulture)} {name}";
    }
}
