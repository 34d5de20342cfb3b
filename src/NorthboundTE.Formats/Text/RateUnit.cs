using System.Text.RegularExpressions;
using NorthboundTE.Core;

namespace NorthboundTE.Formats.Text;

/// <summary>What a bare number stands for in a file of rates.</summary>
internal readonly partial record struct RateUnit(double BitsPerSecond)
{
    private const double BitsPerByte = 8;

    /// <summary>Each is a thousand times the one before.</summary>
    private const string Prefixes = "kmgt";

    public static RateUnit Bits { get; } = new(1);

    public static RateUnit Kilobits { get; } = new(1e3);

    public static RateUnit Megabits { get; } = new(1e6);

    /// <summary>Reads text that is a unit and nothing else, such as <c>Mbps</c> or <c>BITSPERSEC</c>.</summary>
    /// <exception cref="InputException">The text is no unit of rate.</exception>
    public static RateUnit Parse(string text)
    {
        var name = text.Trim();
        var spelt = Spelling().Match(name);
        if (spelt.Success && spelt.Length == name.Length)
        {
            return From(spelt);
        }

        return name.Length > 0 && Quantity.Rate.HasUnit(name)
            ? new(Quantity.Rate.Parse($"1{name}"))
            : throw Unknown(name);
    }

    /// <summary>The rate of a number, which may name a unit of its own.</summary>
    public double Read(ReadOnlySpan<char> text, DecimalMark mark = DecimalMark.Usual) =>
        Quantity.Rate.Parse(text, mark, BitsPerSecond);

    private static RateUnit From(Match spelt)
    {
        var prefix = spelt.Groups["prefix"].Value;
        var power =
            prefix.Length == 0 ? 0 : Prefixes.IndexOf(char.ToLowerInvariant(prefix[0]), StringComparison.Ordinal) + 1;
        var step = spelt.Groups["binary"].Success ? 1024 : 1000;
        return new RateUnit(Math.Pow(step, power) * BitsIn(spelt) / SecondsIn(spelt));
    }

    private static double BitsIn(Match spelt)
    {
        if (spelt.Groups["byte"].Success)
        {
            return BitsPerByte;
        }

        if (spelt.Groups["letter"].Value != "B")
        {
            return 1;
        }

        // Only the case of the B tells bytes from bits. Text in capitals has none, and its MBPS are bits by custom.
        var per = spelt.Groups["per"].Value;
        if (per == "PS")
        {
            return 1;
        }

        return per.Any(char.IsLower) ? BitsPerByte : throw Unknown(spelt.Value);
    }

    private static double SecondsIn(Match spelt)
    {
        if (!spelt.Groups["per"].Success)
        {
            // "Mbit" is short for Mbit/s, but bytes without a time are a volume.
            var isBits = spelt.Groups["bit"].Success || spelt.Groups["letter"].Value == "b";
            return isBits ? 1 : throw Unknown(spelt.Value);
        }

        if (!spelt.Groups["time"].Success)
        {
            return 1;
        }

        var count = spelt.Groups["count"].Success ? spelt.Groups["count"].Value : "1";
        return Units.ParseDuration(count + spelt.Groups["time"].Value);
    }

    private static InputException Unknown(string name) =>
        new($"the unit {Names.Quote(name)} is not understood; write one such as Mbps, kbit/s or MB/s");

    [GeneratedRegex(
        """
            (?<![a-z])
            (?<prefix> (kilo|mega|giga|tera)[ -]? | [kmgt](?<binary>i)? )?
            ( (?<bit>bits?) | (?<byte>bytes?|octets?) | (?<letter>b) )
            (?<per>
                ps
                | ([ _]?per[ _-]? | [ ]?/[ ]? | _)
                  ((?<count>[1-9][0-9]{0,4})[ _-]?)? (?<time>seconds?|sec|s|minutes?|min|hours?|h|days?)
            )?
            (?![a-z])
            """,
        RegexOptions.IgnoreCase | RegexOptions.IgnorePatternWhitespace | RegexOptions.ExplicitCapture
    )]
    private static partial Regex Spelling();
}
