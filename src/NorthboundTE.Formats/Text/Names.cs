using System.Globalization;
using Fastenshtein;

namespace NorthboundTE.Formats.Text;

/// <summary>Handles text that users and controllers chose: showing it safely, and guessing what was meant.</summary>
public static class Names
{
    /// <summary>Keeps a message that quotes its input to about one line.</summary>
    private const int LongestQuote = 60;

    /// <summary>A suggestion may differ by one edit for this many characters, so short words match few names.</summary>
    private const int CharactersPerEdit = 3;

    /// <summary>A name that needs more edits than this is another word, and no misspelling.</summary>
    private const int MostEdits = 3;

    // These mirror ASCII from '!' to '~'.
    private const char FirstFullWidth = '\uFF01';
    private const char LastFullWidth = '\uFF5E';

    /// <summary>
    /// The text with each character that could move a terminal's cursor, set its colours or reorder a line
    /// spelt out, as <c>\u001b</c>.
    /// </summary>
    public static string Printable(string text)
    {
        if (!text.AsSpan().ContainsAnyExceptInRange(' ', '~'))
        {
            return text;
        }

        return string.Concat(text.Select(EscapeIfInvisible));
    }

    /// <summary>The text as a message cites it: printable, in quotes, and cut short if long.</summary>
    public static string Quote(ReadOnlySpan<char> text) =>
        text.Length > LongestQuote
            ? $"'{Printable(text[..LongestQuote].ToString())}...'"
            : $"'{Printable(text.ToString())}'";

    /// <summary>The end of a message, <c>; did you mean 'x'?</c>, or nothing if no candidate is close.</summary>
    public static string Suggestion(string misspelt, IEnumerable<string> candidates)
    {
        var word = Fold(misspelt[..Math.Min(misspelt.Length, LongestQuote)]);
        var allowedEdits = Math.Clamp((word.Length + CharactersPerEdit - 1) / CharactersPerEdit, 1, MostEdits);
        var closeNames =
            from name in candidates
            let folded = Fold(name)
            let edits = Levenshtein.Distance(word, folded)
            where edits <= allowedEdits
            orderby edits, word.AsSpan().CommonPrefixLength(folded) descending
            select name;
        return closeNames.FirstOrDefault() is { } nearest ? $"; did you mean {Quote(nearest)}?" : "";
    }

    /// <summary>One spelling for <c>table-size</c>, <c>Table_Size</c> and <c>tableSize</c>.</summary>
    internal static string Fold(string key)
    {
        var significant = key.Where(character => character is not ('-' or '_') && !char.IsWhiteSpace(character));
        return string.Concat(significant).ToLowerInvariant();
    }

    /// <summary>The text with the full-width signs and letters of East Asian keyboards as their ASCII forms.</summary>
    internal static string Narrow(string text)
    {
        if (!text.AsSpan().ContainsAnyInRange(FirstFullWidth, LastFullWidth))
        {
            return text;
        }

        return string.Concat(text.Select(ToAscii));

        static char ToAscii(char sign) =>
            sign is >= FirstFullWidth and <= LastFullWidth ? (char)(sign - FirstFullWidth + '!') : sign;
    }

    /// <summary>The end of a message: a suggestion if there is one, else the list of known names.</summary>
    internal static string Alternatives(string misspelt, IReadOnlyCollection<string> known)
    {
        var suggestion = Suggestion(misspelt, known);
        return suggestion.Length > 0 ? suggestion : $"; expected one of {string.Join(", ", known)}";
    }

    private static string EscapeIfInvisible(char character) =>
        IsInvisible(character) ? $"\\u{(int)character:x4}" : character.ToString();

    private static bool IsInvisible(char character) =>
        char.GetUnicodeCategory(character)
            is UnicodeCategory.Control
                or UnicodeCategory.Format
                or UnicodeCategory.LineSeparator
                or UnicodeCategory.ParagraphSeparator;
}
