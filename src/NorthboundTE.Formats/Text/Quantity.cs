using NorthboundTE.Core;

namespace NorthboundTE.Formats.Text;

/// <summary>A kind of value that is written as a number and a unit, and is never negative.</summary>
/// <param name="scaleOf">The number of base units in a unit, or null if the unit is not of this kind.</param>
internal sealed class Quantity(string name, string example, double largest, Func<ReadOnlySpan<char>, double?> scaleOf)
{
    /// <summary>In bit/s: beyond any network, and still within a <see cref="long"/>.</summary>
    private const double LargestRate = 1e18;

    /// <summary>In seconds: some thirty years, and still within a <see cref="TimeSpan"/>.</summary>
    private const double LongestTime = 1e9;

    /// <summary>Each is a thousand times the one before.</summary>
    private const string RatePrefixes = "kmgt";

    private const int BitsPerByte = 8;

    public static Quantity Rate { get; } = new("rate", "4Mbps, 10Gbit/s or a number of bit/s", LargestRate, RateScale);

    public static Quantity Duration { get; } = new("duration", "500ms, 10s or 5min", LongestTime, TimeScale);

    public static Quantity Delay { get; } = new("delay", "250us or 5ms, with the unit", LongestTime, DelayScale);

    public static Quantity Share { get; } = new("share", "0.1% or 0.001, up to 100%", largest: 1, ShareScale);

    /// <summary>Returns the number at the start of the text.</summary>
    public static ReadOnlySpan<char> Split(ReadOnlySpan<char> text, out ReadOnlySpan<char> unit)
    {
        text = text.Trim();
        var numberLength = text.LastIndexOfAnyInRange('0', '9') + 1;
        unit = text[numberLength..].TrimStart();
        return text[..numberLength];
    }

    public bool HasUnit(ReadOnlySpan<char> unit) => scaleOf(unit) is not null;

    /// <param name="bareUnit">The unit of a number that names none, as a column's heading may give it.</param>
    /// <exception cref="InputException">The text is not of this kind. The caller adds file and line.</exception>
    public double Parse(ReadOnlySpan<char> text, DecimalMark mark = DecimalMark.Usual, string bareUnit = "")
    {
        var number = Split(text, out var unit);
        var value = Numbers.Parse(number, mark);
        if (value == 0 && unit.IsEmpty)
        {
            return 0;
        }

        var scale = scaleOf(unit.IsEmpty ? bareUnit : unit);

        // Dividing keeps 250us exactly 0.00025, which multiplying by a millionth does not.
        return InRange(scale < 1 ? value / Math.Round(1 / scale.Value) : value * scale, text);
    }

    /// <param name="bareScale">The number of base units that a bare 1 stands for.</param>
    /// <exception cref="InputException">The text is not of this kind. The caller adds file and line.</exception>
    public double Parse(ReadOnlySpan<char> text, DecimalMark mark, double bareScale)
    {
        var number = Split(text, out var unit);
        return unit.IsEmpty ? InRange(Numbers.Parse(number, mark) * bareScale, text) : Parse(text, mark);
    }

    private double InRange(double? amount, ReadOnlySpan<char> text) =>
        amount >= 0 && amount <= largest
            ? amount.Value
            : throw new InputException($"{Names.Quote(text)} is not a {name}; write {example}");

    private static double? RateScale(ReadOnlySpan<char> unit)
    {
        if (unit.IsEmpty)
        {
            return 1;
        }

        var power = RatePrefixes.IndexOf(char.ToLowerInvariant(unit[0]), StringComparison.Ordinal) + 1;
        var baseUnit = power > 0 ? unit[1..] : unit;
        return BitsIn(baseUnit) * Math.Pow(1000, power);
    }

    private static double? BitsIn(ReadOnlySpan<char> unit)
    {
        if (unit is "B/s" or "Bps")
        {
            return BitsPerByte;
        }

        // Only the case of the B tells bytes from bits, so MB/S could be either and is refused.
        if (unit is "B/S" or "B")
        {
            return null;
        }

        return unit.ToString().ToLowerInvariant() switch
        {
            "" or "b" or "bps" or "b/s" or "bit" or "bits" or "bit/s" or "bits/s" or "bit/sec" or "bits/sec" => 1,
            "byte/s" or "bytes/s" => BitsPerByte,
            _ => null,
        };
    }

    private static double? ShareScale(ReadOnlySpan<char> unit) =>
        unit switch
        {
            "" => 1,
            "%" => 0.01,
            _ => null,
        };

    /// <summary>A bare 5 is as likely to be meant in milliseconds as in seconds, so a delay needs a unit.</summary>
    private static double? DelayScale(ReadOnlySpan<char> unit) => unit.IsEmpty ? null : TimeScale(unit);

    private static double? TimeScale(ReadOnlySpan<char> unit) =>
        unit.ToString().ToLowerInvariant() switch
        {
            "ns" => 1e-9,
            "us" or "\u00b5s" or "\u03bcs" or "usec" => 1e-6,
            "ms" or "msec" => 1e-3,
            "" or "s" or "sec" or "second" or "seconds" => 1,
            "m" or "min" or "minute" or "minutes" => 60,
            "h" or "hour" or "hours" => 3600,
            "d" or "day" or "days" => 86_400,
            _ => null,
        };
}
