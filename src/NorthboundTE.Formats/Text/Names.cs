using System.Globalization;
using Fastenshtein;

namespace NorthboundTE.Formats.Text;

/// <summary>Handles text that users and controllers chose: showing it safely, and guessing what was meant.</summary>
public static class Names
{
    private const int LongestQuote = 60;

    /// <summary>The text with whatever could move a terminal's cursor, set its colours or reorder a line spelt out as <c>\u001b</c>.</summary>
    public static string Printable(string text) =>
        text.AsSpan().ContainsAnyExceptInRange(' ', '~')
            ? string.Concat(text.Select(c => IsHidden(c) ? $"\\u{(int)c:x4}" : c.ToString()))
            : text;

    /// <summary>The text as a message cites it: printable, in quotes, and cut short if long.</summary>
    public static string Quote(ReadOnlySpan<char> text) =>
        text.Length > LongestQuote
            ? $"'{Printable(text[..LongestQuote].ToString())}...'"
            : $"'{Printable(text.ToString())}'";

    /// <summary>The end of a message, <c>; did you mean 'x'?</c>, or nothing if no candidate is close.</summary>
    public static string Suggestion(string misspelt, IEnumerable<string> candidates)
    {
        var word = Fold(misspelt[..Math.Min(misspelt.Length, LongestQuote)]);
        var close =
            from name in candidates
            let folded = Fold(name)
            let distance = Levenshtein.Distance(word, folded)
            where distance <= Math.Clamp((word.Length + 2) / 3, 1, 3)
            orderby distance, word.AsSpan().CommonPrefixLength(folded) descending
            select name;
        return close.FirstOrDefault() is { } nearest ? $"; did you mean {Quote(nearest)}?" : "";
    }

    /// <summary>One spelling for <c>table-size</c>, <c>Table_Size</c> and <c>tableSize</c>.</summary>
    internal static string Fold(string key) =>
        string.Concat(key.Where(c => c is not ('-' or '_') && !char.IsWhiteSpace(c))).ToLowerInvariant();

    /// <summary>A suggestion if there is one, else the list of what is known.</summary>
    internal static string Alternatives(string misspelt, IReadOnlyCollection<string> known) =>
        Suggestion(misspelt, known) is { Length: > 0 } suggestion
            ? suggestion
            : $"; expected one of {string.Join(", ", known)}";

    private static bool IsHidden(char c) =>
        char.GetUnicodeCategory(c)
            is UnicodeCategory.Control
                or UnicodeCategory.Format
                or UnicodeCategory.LineSeparator
                or UnicodeCategory.ParagraphSeparator;
}
