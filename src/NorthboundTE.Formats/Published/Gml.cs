using System.Net;
using System.Text.RegularExpressions;
using NorthboundTE.Formats.Text;

namespace NorthboundTE.Formats.Published;

/// <summary>Reads GML: keys, each followed by a number, a quoted string or a bracketed list of further keys.</summary>
internal sealed partial class Gml
{
    /// <summary>The number of characters searched for the graph's opening, which comments may precede.</summary>
    private const int OpeningSearched = 4096;

    /// <summary>Nodes and edges are the lists directly within the graph's own.</summary>
    private const int DepthOfItems = 2;

    private readonly Graph _graph = new();
    private readonly Stack<GraphItem> _openLists = [];

    public static bool Recognises(TextFile file)
    {
        var start = file.Text.AsSpan(0, Math.Min(file.Text.Length, OpeningSearched));
        return Opening().IsMatch(start);
    }

    public static Graph Read(TextFile file) => new Gml().ReadGraph(Tokens(file));

    /// <summary>Each token but the comments, as a line of its own so that errors can point at it.</summary>
    private static IEnumerable<Line> Tokens(TextFile file)
    {
        var lineEnd = file.Text.Contains('\n', StringComparison.Ordinal) ? '\n' : '\r';
        var lineNumber = 1;
        var previousOffset = 0;
        for (var token = Token().Match(file.Text); token.Success; token = token.NextMatch())
        {
            lineNumber += file.Text.AsSpan(previousOffset..token.Index).Count(lineEnd);
            previousOffset = token.Index;
            if (token.ValueSpan[0] != '#')
            {
                yield return new Line(file, lineNumber, token.Index, token.Value);
            }
        }
    }

    private static string KeyIn(Line token)
    {
        if (!char.IsLetter(token.Text[0]) && token.Text[0] != '_')
        {
            throw token.Error($"expected a key, but found {Names.Quote(token.Text)}");
        }

        return token.Text;
    }

    private Graph ReadGraph(IEnumerable<Line> tokens)
    {
        string? key = null;
        foreach (var token in tokens)
        {
            if (token.Text == "\"")
            {
                throw token.Error("a quote is not closed");
            }

            if (key is not null)
            {
                ReadValue(key, token);
                key = null;
            }
            else if (token.Text == "]" && _openLists.Count > 0)
            {
                CloseList();
            }
            else
            {
                key = KeyIn(token);
            }
        }

        if (_openLists.TryPeek(out var unclosed))
        {
            throw unclosed.Line.Error("the '[' is not closed");
        }

        return _graph;
    }

    private void ReadValue(string key, Line token)
    {
        if (token.Text == "]")
        {
            throw token.Error("expected a value, but found ']'");
        }

        if (token.Text == "[")
        {
            OpenList(key, token);
        }
        else if (_openLists.TryPeek(out var list))
        {
            list.TryAdd(key, WebUtility.HtmlDecode(token.Text.Trim('"')));
        }
    }

    private void OpenList(string key, Line token)
    {
        if (_openLists.Count >= Graph.MaxDepth)
        {
            throw token.Error($"lists are nested deeper than the limit of {Graph.MaxDepth} levels");
        }

        var list = new GraphItem(token);
        _openLists.Push(list);
        if (_openLists.Count != DepthOfItems)
        {
            return;
        }

        switch (key.ToLowerInvariant())
        {
            case "node":
                _graph.Nodes.Add(list);
                break;
            case "edge":
                _graph.Edges.Add(list);
                break;
        }
    }

    private void CloseList()
    {
        var closed = _openLists.Pop();
        if (_openLists.Count == 0)
        {
            _graph.Attributes.Update(closed);
            _graph.Directed |= closed.Optional("directed") == "1";
        }
    }

    [GeneratedRegex(@"(^|[\r\n])\s*graph\s*\[", RegexOptions.IgnoreCase)]
    private static partial Regex Opening();

    [GeneratedRegex("""#[^\r\n]*|"[^"]*"|["\[\]]|[^\s"\[\]]+""")]
    private static partial Regex Token();
}
