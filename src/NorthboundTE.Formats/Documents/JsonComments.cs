using System.Text.RegularExpressions;

namespace NorthboundTE.Formats.Documents;

/// <summary>The comments that editors allow in JSON, and that YAML does not know.</summary>
internal static partial class JsonComments
{
    /// <summary>
    /// JSON with its comments blanked and its lines kept. YAML, in which // is text, is returned as it is.
    /// </summary>
    public static string Remove(string text)
    {
        var mayHaveComments =
            text.Contains("//", StringComparison.Ordinal) || text.Contains("/*", StringComparison.Ordinal);
        return mayHaveComments && IsJson(text) ? StringOrComment().Replace(text, BlankIfComment) : text;
    }

    /// <summary>Whether the text opens an object with a quoted key, or with a comment.</summary>
    public static bool IsJson(string text) => Opening().IsMatch(text);

    private static string BlankIfComment(Match match) =>
        match.ValueSpan[0] == '/' ? string.Concat(match.Value.Select(KeepLineEnd)) : match.Value;

    private static char KeepLineEnd(char character) => character is '\r' or '\n' ? character : ' ';

    [GeneratedRegex("""\A(?>\s+|(//|#)[^\r\n]*|/\*.*?\*/)*\{\s*(["#]|/[/*])""", RegexOptions.Singleline)]
    private static partial Regex Opening();

    // A string or a comment that is not closed runs to its line's or the file's end, so no text is searched twice.
    [GeneratedRegex(
        """
            "(?>[^"\\\r\n]+|\\.)*"?|#[^\r\n]*|(?<!\w:)//[^\r\n]*|/\*.*?(\*/|\z)
            """,
        RegexOptions.Singleline
    )]
    private static partial Regex StringOrComment();
}
