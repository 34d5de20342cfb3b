using System.Globalization;
using System.Text.RegularExpressions;
using NorthboundTE.Core;

namespace NorthboundTE.Formats.Text;

/// <summary>Reads numbers as people and spreadsheets write them, and refuses ambiguous ones.</summary>
internal static partial class Numbers
{
    private const NumberStyles PlainStyle =
        NumberStyles.AllowLeadingSign | NumberStyles.AllowDecimalPoint | NumberStyles.AllowExponent;

    /// <summary>Far more characters than any real number has. It bounds the work of the regular expressions.</summary>
    private const int MaxLength = 64;

    /// <summary>Null if the text is no finite number.</summary>
    /// <exception cref="InputException">The number is ambiguous.</exception>
    public static double? Parse(ReadOnlySpan<char> text, DecimalMark mark)
    {
        if (ulong.TryParse(text, NumberStyles.None, CultureInfo.InvariantCulture, out var digits))
        {
            return digits;
        }

        if (text.Length > MaxLength)
        {
            return null;
        }

        var mayBePlain = mark is DecimalMark.Usual or DecimalMark.Point || !text.Contains('.');
        if (mayBePlain && ParsePlain(text) is { } plain)
        {
            return plain;
        }

        return Ambiguous().IsMatch(text) ? ParseAmbiguous(text, mark) : ParseLocalised(text);
    }

    /// <summary>For a value that may be left out. Null for a number such as 1,500, too.</summary>
    public static double? ParseUnlessAmbiguous(ReadOnlySpan<char> text) =>
        text.Contains(',') && Ambiguous().IsMatch(text) ? null : Parse(text, DecimalMark.Usual);

    /// <summary>For files: every digit that counts, without the noise that a change of unit leaves.</summary>
    public static string Write(double value) =>
        value == (long)value
            ? ((long)value).ToString(CultureInfo.InvariantCulture)
            : value.ToString("G15", CultureInfo.InvariantCulture);

    /// <summary>The decimal mark that this number proves its file to use, if it proves one.</summary>
    public static DecimalMark? MarkProvenBy(ReadOnlySpan<char> number)
    {
        var last = number.LastIndexOfAny('.', ',');
        if (last < 0 || number.Length > MaxLength || Ambiguous().IsMatch(number) || ParseLocalised(number) is null)
        {
            return null;
        }

        var separator = number[last];
        var groupsThousands = number.Count(separator) > 1;
        if (groupsThousands)
        {
            return separator == ',' ? DecimalMark.Point : DecimalMark.Comma;
        }

        return separator == '.' ? DecimalMark.Point : DecimalMark.Comma;
    }

    private static double? ParsePlain(ReadOnlySpan<char> text)
    {
        var isNumber = double.TryParse(text, PlainStyle, CultureInfo.InvariantCulture, out var value);
        return isNumber && double.IsFinite(value) ? value : null;
    }

    /// <summary>Reads a number such as 1,500, whose meaning depends on the file's decimal mark.</summary>
    private static double? ParseAmbiguous(ReadOnlySpan<char> text, DecimalMark mark)
    {
        var position = text.IndexOfAny('.', ',');
        var before = text[..position];
        var after = text[(position + 1)..];
        var whole = string.Concat(before, after);
        var fraction = string.Concat(before, ".", after);
        return (mark, text[position]) switch
        {
            (DecimalMark.Comma, ',') => ParsePlain(fraction),
            (DecimalMark.Comma, '.') or (DecimalMark.Point, ',') => ParsePlain(whole),
            _ => throw new InputException(
                $"{Names.Quote(text)} could be {whole} or a fraction; write {whole} or {fraction}0"
            ),
        };
    }

    /// <summary>Reads a number that has a decimal comma or grouped thousands.</summary>
    private static double? ParseLocalised(ReadOnlySpan<char> text)
    {
        var marks = text.Count('.') + text.Count(',');
        if (marks == 1 && ParsePlain(text.ToString().Replace(',', '.')) is { } fraction)
        {
            return fraction;
        }

        var grouped = Grouped().Match(text.ToString());
        if (!grouped.Success)
        {
            return null;
        }

        var ungrouped = grouped.Value.Replace(grouped.Groups["gap"].Value, "", StringComparison.Ordinal);
        return ParsePlain(ungrouped.Replace(',', '.'));
    }

    [GeneratedRegex(@"^[1-9][0-9]{0,2}[.,][0-9]{3}$")]
    private static partial Regex Ambiguous();

    [GeneratedRegex(@"^[1-9][0-9]{0,2}(?<gap>[.,'’_\s])[0-9]{3}(\k<gap>[0-9]{3})*((?!\k<gap>)[.,][0-9]+)?$")]
    private static partial Regex Grouped();
}
