using System.Globalization;
using System.Text.RegularExpressions;
using NorthboundTE.Core;

namespace NorthboundTE.Formats.Text;

/// <summary>What is known of how a file writes fractions. It matters only for numbers such as 1,500 and 1.500.</summary>
internal enum DecimalMark
{
    /// <summary>Nothing suggests a decimal comma: 1.500 is a fraction, and 1,500 is in doubt.</summary>
    Usual,

    /// <summary>Both are in doubt.</summary>
    Unknown,

    Point,

    Comma,
}

/// <summary>Reads numbers as people and spreadsheets write them, and refuses those that could mean two things.</summary>
internal static partial class Numbers
{
    private const NumberStyles Plain =
        NumberStyles.AllowLeadingSign | NumberStyles.AllowDecimalPoint | NumberStyles.AllowExponent;
    private const int Longest = 64;

    /// <summary>Null if the text is no finite number.</summary>
    /// <exception cref="InputException">The number is ambiguous.</exception>
    public static double? Parse(ReadOnlySpan<char> text, DecimalMark mark)
    {
        if (ulong.TryParse(text, NumberStyles.None, CultureInfo.InvariantCulture, out var digits))
        {
            return digits;
        }

        if (text.Length > Longest)
        {
            return null;
        }

        if ((mark is DecimalMark.Usual or DecimalMark.Point || !text.Contains('.')) && ParsePlain(text) is { } plain)
        {
            return plain;
        }

        if (!Doubtful().IsMatch(text))
        {
            return ParseDressed(text);
        }

        var (whole, fraction) = (string.Concat(text[..^4], text[^3..]), $"{text[..^4]}.{text[^3..]}");
        return (mark, text[^4]) switch
        {
            (DecimalMark.Comma, ',') => ParsePlain(fraction),
            (DecimalMark.Comma, '.') or (DecimalMark.Point, ',') => ParsePlain(whole),
            _ => throw new InputException(
                $"{Names.Quote(text)} could be {whole} or a fraction; write {whole} or {fraction}0"
            ),
        };
    }

    /// <summary>For files: every digit that counts, without the noise that a change of unit leaves in the last.</summary>
    public static string Write(double value) =>
        value == (long)value
            ? ((long)value).ToString(CultureInfo.InvariantCulture)
            : value.ToString("G15", CultureInfo.InvariantCulture);

    /// <summary>Notes the decimal mark that a value proves its file to use, if it proves one.</summary>
    public static void NoteMark(ReadOnlySpan<char> value, HashSet<DecimalMark> seen)
    {
        var number = Quantity.Split(value, out _);
        var last = number.LastIndexOfAny('.', ',');
        if (last >= 0 && number.Length <= Longest && !Doubtful().IsMatch(number) && ParseDressed(number) is not null)
        {
            var groupsThousands = number.Count(number[last]) > 1;
            seen.Add(number[last] == (groupsThousands ? ',' : '.') ? DecimalMark.Point : DecimalMark.Comma);
        }
    }

    /// <summary>A table's decimal mark, from those seen in it. Spreadsheets separate by semicolons where they write decimal commas.</summary>
    public static DecimalMark MarkOf(HashSet<DecimalMark> seen, char separator) =>
        seen.Count == 1 ? seen.Single()
        : seen.Count > 1 || separator == ';' ? DecimalMark.Unknown
        : DecimalMark.Usual;

    private static double? ParsePlain(ReadOnlySpan<char> text) =>
        double.TryParse(text, Plain, CultureInfo.InvariantCulture, out var value) && double.IsFinite(value)
            ? value
            : null;

    private static double? ParseDressed(ReadOnlySpan<char> text)
    {
        if ((text.Count('.') + text.Count(',')) == 1 && ParsePlain(text.ToString().Replace(',', '.')) is { } fraction)
        {
            return fraction;
        }

        var grouped = Grouped().Match(text.ToString());
        return grouped.Success
            ? ParsePlain(
                grouped.Value.Replace(grouped.Groups["gap"].Value, "", StringComparison.Ordinal).Replace(',', '.')
            )
            : null;
    }

    [GeneratedRegex(@"^[1-9][0-9]{0,2}[.,][0-9]{3}$")]
    private static partial Regex Doubtful();

    [GeneratedRegex(@"^[1-9][0-9]{0,2}(?<gap>[.,'’_\s])[0-9]{3}(\k<gap>[0-9]{3})*((?!\k<gap>)[.,][0-9]+)?$")]
    private static partial Regex Grouped();
}
