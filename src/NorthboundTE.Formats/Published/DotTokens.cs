using System.Text.RegularExpressions;
using NorthboundTE.Core;
using NorthboundTE.Formats.Text;

namespace NorthboundTE.Formats.Published;

/// <summary>The tokens of a Graphviz file, without its comments.</summary>
internal sealed partial class DotTokens
{
    private readonly TextFile _file;
    private readonly char _lineEnd;
    private int _offset;

    public DotTokens(TextFile file)
    {
        _file = file;
        _lineEnd = file.Text.Contains('\n', StringComparison.Ordinal) ? '\n' : '\r';
        Next = new Line(file, Number: 1, Offset: 0, Text: "");
        Advance();
    }

    /// <summary>
    /// The token that comes next, as a line of its own so that errors can point at it. Empty at the end.
    /// </summary>
    public Line Next { get; private set; }

    public bool AtEnd => Next.Text.Length == 0;

    /// <summary>Whether the next token is this sign or keyword. A keyword in quotes is a name.</summary>
    public bool NextIs(string text) => Next.Text.Equals(text, StringComparison.OrdinalIgnoreCase);

    public bool TryTake(string text)
    {
        if (!NextIs(text))
        {
            return false;
        }

        Advance();
        return true;
    }

    public void Take(string text)
    {
        if (!TryTake(text))
        {
            throw Expected($"'{text}'");
        }
    }

    /// <summary>A name or a value, without its quotes.</summary>
    public string TakeName()
    {
        var text = Next.Text;
        if (text is "" or "{" or "}" or "[" or "]" or "=" or ";" or "," or ":" or "->" or "--")
        {
            throw Expected("a name");
        }

        Advance();
        return text[0] == '"' ? Escape().Replace(text[1..^1], "${quote}").Trim() : text;
    }

    public InputException Expected(string wanted) =>
        Next.Error($"not valid Graphviz: expected {wanted}, but found {(AtEnd ? "the end" : Names.Quote(Next.Text))}");

    private void Advance()
    {
        var text = _file.Text;
        var start = _offset + Gap().Match(text, _offset).Length;
        var number = Next.Number + text.AsSpan(Next.Offset..start).Count(_lineEnd);
        var length = start < text.Length && text[start] == '<' ? HtmlLength(start) : Token().Match(text, start).Length;
        Next = new Line(_file, number, start, text.Substring(start, length));
        _offset = start + length;
        if (length == 0 && start < text.Length)
        {
            var cause = text[start] is '"' or '<'
                ? "a quote is not closed"
                : $"unexpected {Names.Quote([text[start]])}";
            throw Next.Error($"not valid Graphviz: {cause}");
        }
    }

    /// <summary>A label in HTML runs to the bracket that matches its first. Zero if none does.</summary>
    private int HtmlLength(int start)
    {
        var depth = 0;
        for (var offset = start; offset < _file.Text.Length; offset++)
        {
            depth += _file.Text[offset] switch
            {
                '<' => 1,
                '>' => -1,
                _ => 0,
            };
            if (depth == 0)
            {
                return offset + 1 - start;
            }
        }

        return 0;
    }

    [GeneratedRegex(@"\G(?>\s+|(//|#)[^\r\n]*|/\*.*?\*/)*", RegexOptions.Singleline)]
    private static partial Regex Gap();

    // Unlike Graphviz, this takes 1Gbps and 1e-3 for one token, as the people who type them mean.
    [GeneratedRegex(
        """\G("(?>[^"\\]+|\\.)*"|->|--|[{}\[\]=;,:]|-?(?>[\w.\u00A1-\uFFFF]|(?<=[0-9][eE])[+-](?=[0-9]))+)""",
        RegexOptions.Singleline | RegexOptions.ExplicitCapture
    )]
    private static partial Regex Token();

    [GeneratedRegex("""\\((?<quote>")|\r\n|\r|\n)""")]
    private static partial Regex Escape();
}
