using System.Net;
using System.Text.RegularExpressions;
using NorthboundTE.Formats.Text;

namespace NorthboundTE.Formats.Published;

/// <summary>Reads GML: keys, each followed by a number, a quoted string or a bracketed list of further keys.</summary>
internal static partial class Gml
{
    private const int MaxDepth = 32;

    public static bool Recognises(TextFile file) =>
        Opening().IsMatch(file.Text.AsSpan(0, Math.Min(file.Text.Length, 4096)));

    public static Graph Read(TextFile file)
    {
        var graph = new Graph();
        var open = new Stack<GraphItem>();
        string? key = null;
        foreach (var token in Tokens(file))
        {
            switch (key, token.Text)
            {
                case (null, "]") when open.TryPop(out var closed):
                    graph.Directed |= open.Count == 0 && closed.Optional("directed") == "1";
                    break;
                case (null, [var first, ..]) when char.IsLetter(first) || first == '_':
                    key = token.Text;
                    continue;
                case (null, _) or (_, "]" or "\""):
                    throw token.Error(
                        token.Text == "\""
                            ? "a quote is not closed"
                            : $"expected a {(key is null ? "key" : "value")}, but found {Names.Quote(token.Text)}"
                    );
                case (_, "["):
                    open.Push(
                        open.Count < MaxDepth
                            ? new GraphItem(token)
                            : throw token.Error($"lists are nested deeper than the limit of {MaxDepth} levels")
                    );
                    var items = key.ToLowerInvariant() switch
                    {
                        "node" => graph.Nodes,
                        "edge" => graph.Edges,
                        _ => null,
                    };
                    (open.Count == 2 ? items : null)?.Add(open.Peek());
                    break;
                case (_, var value) when open.TryPeek(out var item):
                    item.TryAdd(key, WebUtility.HtmlDecode(value.Trim('"')));
                    break;
            }

            key = null;
        }

        return open.TryPeek(out var unclosed) ? throw unclosed.Line.Error("the '[' is not closed") : graph;
    }

    private static IEnumerable<Line> Tokens(TextFile file)
    {
        var (number, counted) = (1, 0);
        var lineEnd = file.Text.Contains('\n', StringComparison.Ordinal) ? '\n' : '\r';
        for (var token = Token().Match(file.Text); token.Success; token = token.NextMatch())
        {
            number += file.Text.AsSpan(counted..token.Index).Count(lineEnd);
            counted = token.Index;
            if (token.ValueSpan[0] != '#')
            {
                yield return new Line(file, number, token.Index, token.Value);
            }
        }
    }

    [GeneratedRegex(@"(^|[\r\n])\s*graph\s*\[", RegexOptions.IgnoreCase)]
    private static partial Regex Opening();

    [GeneratedRegex("""#[^\r\n]*|"[^"]*"|["\[\]]|[^\s"\[\]]+""")]
    private static partial Regex Token();
}
