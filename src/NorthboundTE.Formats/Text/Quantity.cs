using NorthboundTE.Core;

namespace NorthboundTE.Formats.Text;

/// <summary>A kind of value that is written as a number and a unit, and is never negative.</summary>
/// <param name="scaleOf">How many base units a unit is, or null if it is not one of this kind.</param>
internal sealed class Quantity(string name, string example, double largest, Func<ReadOnlySpan<char>, double?> scaleOf)
{
    public static Quantity Rate { get; } = new("rate", "4Mbps, 10Gbit/s or a number of bit/s", 1e18, RateScale);

    public static Quantity Duration { get; } = new("duration", "500ms, 10s or 5min", 1e9, TimeScale);

    /// <summary>A bare 5 is as likely to be meant in milliseconds as in seconds, so delays need a unit.</summary>
    public static Quantity Delay { get; } =
        new("delay", "250us or 5ms, with the unit", 1e9, unit => unit.IsEmpty ? null : TimeScale(unit));

    public static Quantity Share { get; } = new("share", "0.1% or 0.001, up to 100%", 1, unit => unit switch
            {
                "" => 1,
                "%" => 0.01,
                _ => null,
            });

    public bool HasUnit(ReadOnlySpan<char> unit) => scaleOf(unit) is not null;

    /// <param name="bareUnit">The unit of a number that names none, as a column's heading may give it.</param>
    /// <exception cref="InputException">The text is not of this kind. The caller adds where it stands.</exception>
    public double Parse(ReadOnlySpan<char> text, DecimalMark mark = DecimalMark.Usual, string bareUnit = "")
    {
        var number = Split(text, out var unit);
        var (value, scale) = (Numbers.Parse(number, mark), scaleOf(unit.IsEmpty ? bareUnit : unit));

        // Dividing keeps 250us exactly 0.00025, which multiplying by a millionth does not.
        var amount =
            value == 0 && unit.IsEmpty ? 0
            : scale < 1 ? value / Math.Round(1 / scale.Value)
            : value * scale;
        return amount >= 0 && amount <= largest
            ? amount.Value
            : throw new InputException($"{Names.Quote(text)} is not a {name}; write {example}");
    }

    /// <summary>Returns the number at the start of the text.</summary>
    public static ReadOnlySpan<char> Split(ReadOnlySpan<char> text, out ReadOnlySpan<char> unit)
    {
        text = text.Trim();
        var end = text.LastIndexOfAnyInRange('0', '9') + 1;
        unit = text[end..].TrimStart();
        return text[..end];
    }

    private static double? RateScale(ReadOnlySpan<char> unit)
    {
        if (unit.IsEmpty)
        {
            return 1;
        }

        var prefix = "kmgt".IndexOf(char.ToLowerInvariant(unit[0]), StringComparison.Ordinal) + 1;
        var rest = prefix > 0 ? unit[1..] : unit;

        // Only the case of the B tells bytes from bits, so MB/S could be either and is refused.
        double? bits =
            rest is "B/s" or "Bps" ? 8
            : rest is "B/S" or "B" ? null
            : rest.ToString().ToLowerInvariant() switch
            {
                "" or "b" or "bps" or "b/s" or "bit" or "bits" or "bit/s" or "bits/s" or "bit/sec" or "bits/sec" => 1,
                "byte/s" or "bytes/s" => 8,
                _ => null,
            };
        return bits * Math.Pow(1000, prefix);
    }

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
