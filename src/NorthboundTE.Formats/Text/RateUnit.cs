using System.Text.RegularExpressions;
using NorthboundTE.Core;

namespace NorthboundTE.Formats.Text;

/// <summary>What a bare number stands for in a file of rates.</summary>
internal readonly partial record struct RateUnit(double BitsPerSecond)
{
    private const double BitsPerByte = 8;

    /// <summary>Each is a thousand times the one before.</summary>
    private const string Prefixes = "kmgt";

    /// <summary>Text may go on after a unit, but what makes it a statement stands this close before it.</summary>
    private const int CharactersOfContext = 40;

    public static RateUnit Bits { get; } = new(1);

    public static RateUnit Kilobits { get; } = new(1e3);

    public static RateUnit Megabits { get; } = new(1e6);

    /// <summary>Reads text that is only a unit: <c>Mbps</c>, <c>BITSPERSEC</c>, <c>100 bytes/5min</c>.</summary>
    /// <exception cref="InputException">The text is no unit of rate.</exception>
    public static RateUnit Parse(string text) =>
        BitsPerSecondIn(text) is { } bitsPerSecond ? new RateUnit(bitsPerSecond) : throw Unknown(text.Trim());

    public static bool IsUnit(string text) => BitsPerSecondIn(text) is not null;

    /// <summary>
    /// The units that a title, a comment or a heading states, for <see cref="Parse"/>. A speed, as in "the 10 Gbps
    /// backbone", states none.
    /// </summary>
    public static IEnumerable<string> StatedIn(string prose)
    {
        var text = Names.Narrow(prose);
        var found = Spelling().Matches(text).Select(spelt => AsStatement(text, spelt)).OfType<string>().ToList();
        return found.Count > 0 ? found : OtherUnit().Matches(text).Select(other => other.Groups["unit"].Value.Trim());
    }

    /// <summary>The rate of a number, which may name a unit of its own.</summary>
    public double Read(ReadOnlySpan<char> text, DecimalMark mark = DecimalMark.Usual) =>
        Quantity.Rate.Parse(text, mark, BitsPerSecond);

    private static double? BitsPerSecondIn(string text)
    {
        var trimmed = Names.Narrow(text).Trim();
        var count = LeadingNumber().Match(trimmed).Value;
        var name = trimmed[count.Length..].Trim();
        var multiple = count.Length == 0 ? 1 : Numbers.Parse(count, DecimalMark.Usual);
        var bitsPerSecond = multiple * ScaleOf(name);
        return trimmed.Length > 0 && bitsPerSecond > 0 ? bitsPerSecond : null;
    }

    private static double? ScaleOf(string name)
    {
        var spelt = Spelling().Match(name);
        if (spelt.Success && spelt.Length == name.Length)
        {
            return Multiplier(spelt) * BitsIn(spelt) / SecondsIn(spelt);
        }

        return Quantity.Rate.HasUnit(name) ? Quantity.Rate.Parse($"1{name}") : null;
    }

    /// <summary>The unit, with its multiple if it has one. Null if the words round it show that it is none.</summary>
    private static string? AsStatement(string text, Match spelt)
    {
        var before = text[Math.Max(0, spelt.Index - CharactersOfContext)..spelt.Index];
        if (Multiple().Match(before) is { Success: true } multiple)
        {
            return $"{multiple.Groups["count"].Value} {spelt.Value}";
        }

        if (EndsWithNumber().IsMatch(before) || spelt.Length == 1)
        {
            return null;
        }

        // "GB" and "bit" are ordinary words too, unless something announces a unit.
        var isPrefixedBits = spelt.Groups["prefix"].Success && spelt.Groups["bit"].Success;
        var isSurelyUnit = spelt.Groups["per"].Success || isPrefixedBits || AnnouncesUnit().IsMatch(before);
        return isSurelyUnit ? spelt.Value : null;
    }

    private static double Multiplier(Match spelt)
    {
        if (spelt.Groups["prefix"].Value is not [var initial, ..])
        {
            return 1;
        }

        var power = Prefixes.IndexOf(char.ToLowerInvariant(initial), StringComparison.Ordinal) + 1;
        return Math.Pow(spelt.Groups["binary"].Success ? 1024 : 1000, power);
    }

    /// <summary>Null if the spelling could mean bits or bytes.</summary>
    private static double? BitsIn(Match spelt)
    {
        if (spelt.Groups["byte"].Success)
        {
            return BitsPerByte;
        }

        // Only the case of the B tells bytes from bits. Text in capitals has none, but its MBPS are bits by custom.
        var per = spelt.Groups["per"].Value;
        if (spelt.Groups["letter"].Value != "B" || per == "PS")
        {
            return 1;
        }

        return per.Any(char.IsLower) ? BitsPerByte : null;
    }

    /// <summary>Null for a volume.</summary>
    private static double? SecondsIn(Match spelt)
    {
        if (!spelt.Groups["per"].Success)
        {
            // "Mbit" is short for Mbit/s, but nobody says "bytes" for a rate.
            return spelt.Groups["byte"].Success ? null : 1;
        }

        if (!spelt.Groups["time"].Success)
        {
            return 1;
        }

        var count = spelt.Groups["count"].Success ? spelt.Groups["count"].Value : "1";
        return Units.ParseDuration(count + spelt.Groups["time"].Value);
    }

    private static InputException Unknown(string name) =>
        new($"the unit {Names.Quote(name)} is not understood; write a rate such as Mbps, kbit/s or MB/s");

    [GeneratedRegex(
        """
            ( (?<!\p{Ll}|\p{Lu}) | (?-i:(?<=[a-z])(?=[KMGT])) )
            (?<prefix> (kilo|mega|giga|tera)[ -]? | [kmgt](?<binary>i)? )?
            ( (?<bit>bits?) | (?<byte>bytes?|octets?) | (?<letter>b) )
            (?<per>
                ps
                | ([ _]?per[ _-]? | [ ]?/[ ]? | _)
                  ((?<count>[1-9][0-9]{0,4})[ _-]?)? (?<time>seconds?|sec|s|minutes?|min|hours?|h|days?)
            )?
            (?!\p{Ll}|\p{Lu})
            """,
        RegexOptions.IgnoreCase | RegexOptions.IgnorePatternWhitespace | RegexOptions.ExplicitCapture
    )]
    private static partial Regex Spelling();

    // in 100 kbps, units of 10 Mbps, x1000 bit/s. A multiple in words is kept too, so that it is refused.
    [GeneratedRegex(
        @"(\bin|\bunits?\s*(of|[:=])|\bx|[×*])\s*(?<count>[0-9][0-9.,]*)\s*$"
            + @"|(?<count>(thousand|[mb]illion)s?( of)?) $",
        RegexOptions.IgnoreCase
    )]
    private static partial Regex Multiple();

    [GeneratedRegex(@"[0-9][ -]?$")]
    private static partial Regex EndsWithNumber();

    [GeneratedRegex(@"(\bin\s+|\bunits?\s*[:=,;]?\s*|[(\[]\s*)$", RegexOptions.IgnoreCase)]
    private static partial Regex AnnouncesUnit();

    // Units that are stated as such, but are no spelling of bits or bytes in time. A "business unit" is none.
    [GeneratedRegex(
        @"(?<=(^|[^\p{L}\s]|rates?|demands?|traffic)\s{0,9})\bunits?\s*[:=]\s*(?<unit>[^\s,;|)""]+)"
            + @"|(\bin\s+|[(\[])(?<unit>[kmg]?pps|(packets|pkts?)/s(ec)?|erlangs?)\b",
        RegexOptions.IgnoreCase
    )]
    private static partial Regex OtherUnit();

    [GeneratedRegex(@"^[0-9][0-9.,]*([eE][+-]?[0-9]+)?")]
    private static partial Regex LeadingNumber();
}
