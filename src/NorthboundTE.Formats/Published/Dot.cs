using System.Text.RegularExpressions;
using NorthboundTE.Formats.Text;

namespace NorthboundTE.Formats.Published;

/// <summary>Reads Graphviz's DOT language, in which YATES and Frenetic describe switches, hosts and links.</summary>
internal sealed partial class Dot
{
    /// <summary>
    /// Defaults are copied to every node and edge, and an edge between two groups stands for all their pairs, so a
    /// small file can mean a great many values. This is the limit of YAML and JSON too.
    /// </summary>
    private const int MaxValues = 2_000_000;

    private readonly DotTokens _tokens;
    private readonly Graph _graph = new() { HasHosts = true, NameAttributes = [] };

    /// <summary>In the order in which they are first mentioned.</summary>
    private readonly OrderedDictionary<string, GraphItem> _nodes = [];

    /// <summary>The nodes that have a statement of their own. YATES lists its hosts in the order of those.</summary>
    private readonly OrderedDictionary<string, GraphItem> _declaredNodes = [];

    private int _valueCount;

    private Dot(TextFile file) => _tokens = new DotTokens(file);

    public static bool Recognises(TextFile file) => Opening().IsMatch(file.Text);

    public static Graph Read(TextFile file) => new Dot(file).ReadGraph();

    private Graph ReadGraph()
    {
        _graph.MergesRepeatedEdges = _tokens.TryTake("strict");
        _graph.Directed = _tokens.NextIs("digraph");
        _tokens.TakeName();
        var none = new GraphItem(_tokens.Next);
        ReadBlock(new Scope(none, none, Depth: 0));
        _tokens.TryTake(";");
        if (!_tokens.AtEnd)
        {
            throw _tokens.Expected("the end of the file");
        }

        _graph.Nodes.AddRange(_declaredNodes.Values.Union(_nodes.Values));
        return _graph;
    }

    /// <summary>Reads a graph or a subgraph from its optional name on, and returns the nodes in it.</summary>
    private List<string> ReadBlock(Scope outer)
    {
        if (outer.Depth == Graph.MaxDepth)
        {
            throw _tokens.Next.Error($"subgraphs are nested deeper than the limit of {Graph.MaxDepth} levels");
        }

        if (!_tokens.NextIs("{"))
        {
            _tokens.TakeName();
        }

        var opening = _tokens.Next;
        _tokens.Take("{");
        var scope = new Scope(Copy(outer.Node), Copy(outer.Edge), outer.Depth + 1);
        var members = new List<string>();
        while (!_tokens.TryTake("}"))
        {
            if (_tokens.AtEnd)
            {
                throw opening.Error("not valid Graphviz: the '{' is not closed");
            }

            if (!_tokens.TryTake(";") && !_tokens.TryTake(","))
            {
                ReadStatement(scope, members);
            }
        }

        return [.. members.Distinct()];
    }

    private void ReadStatement(Scope scope, List<string> members)
    {
        if (_tokens.TryTake("node"))
        {
            scope.Node.Update(ReadAttributes());
        }
        else if (_tokens.TryTake("edge"))
        {
            scope.Edge.Update(ReadAttributes());
        }
        else if (_tokens.TryTake("graph"))
        {
            _graph.Attributes.Update(ReadAttributes());
        }
        else
        {
            ReadNodesOrEdges(scope, members);
        }
    }

    private void ReadNodesOrEdges(Scope scope, List<string> members)
    {
        var start = _tokens.Next;
        var isSubgraph = _tokens.NextIs("subgraph") || _tokens.NextIs("{");
        List<List<string>> chain = [ReadEnd(scope)];
        while (_tokens.TryTake("->") || _tokens.TryTake("--"))
        {
            chain.Add(ReadEnd(scope));
        }

        members.AddRange(chain.SelectMany(end => end));
        var attributes = ReadAttributes();
        if (!isSubgraph && chain is [var nodes])
        {
            Declare(nodes, attributes);
        }

        foreach (var (sources, targets) in chain.Zip(chain.Skip(1)))
        {
            foreach (var (source, target) in sources.SelectMany(_ => targets, (source, target) => (source, target)))
            {
                var edge = Copy(scope.Edge, start);
                Update(edge, attributes);
                AddEdge(edge, source, target);
            }
        }
    }

    /// <summary>The nodes at one end of an edge. None if the statement turns out to set a graph's attribute.</summary>
    private List<string> ReadEnd(Scope scope)
    {
        if (_tokens.TryTake("subgraph") || _tokens.NextIs("{"))
        {
            return ReadBlock(scope);
        }

        List<string> ids = [];
        do
        {
            var start = _tokens.Next;
            var id = _tokens.TakeName();
            if (_tokens.TryTake("="))
            {
                _graph.Attributes[id] = _tokens.TakeName();
                break;
            }

            // A port and a compass point say where to draw the edge.
            while (_tokens.TryTake(":"))
            {
                _tokens.TakeName();
            }

            Mention(id, scope, start);
            ids.Add(id);
        } while (_tokens.TryTake(","));

        return ids;
    }

    private GraphItem ReadAttributes()
    {
        var attributes = new GraphItem(_tokens.Next);
        while (_tokens.TryTake("["))
        {
            while (!_tokens.TryTake("]"))
            {
                if (!_tokens.TryTake(",") && !_tokens.TryTake(";"))
                {
                    var name = _tokens.TakeName();
                    _tokens.Take("=");
                    attributes[name] = _tokens.TakeName();
                }
            }
        }

        return attributes;
    }

    private void Mention(string id, Scope scope, Line line)
    {
        if (!_nodes.ContainsKey(id))
        {
            var node = Copy(scope.Node, line);
            node["id"] = id;
            _nodes.Add(id, node);
        }
    }

    private void Declare(List<string> ids, GraphItem attributes)
    {
        // YATES gives each switch a number as its "id", but edges refer to the node's name.
        attributes.Remove("id");
        foreach (var id in ids)
        {
            Update(_nodes[id], attributes);
            _declaredNodes.TryAdd(id, _nodes[id]);
        }
    }

    private void AddEdge(GraphItem edge, string source, string target)
    {
        edge["source"] = source;
        edge["target"] = target;
        if (edge.Optional("dir") is "both" or "none")
        {
            edge["directed"] = "false";
        }

        _graph.Edges.Add(edge);
    }

    private GraphItem Copy(GraphItem defaults, Line? line = null)
    {
        var item = new GraphItem(line ?? defaults.Line);
        Update(item, defaults);
        return item;
    }

    private void Update(GraphItem item, GraphItem attributes)
    {
        _valueCount += 1 + attributes.Count;
        if (_valueCount > MaxValues)
        {
            throw _tokens.Next.Error($"the file stands for more than the limit of {Units.Count(MaxValues)} values");
        }

        item.Update(attributes);
    }

    [GeneratedRegex(
        """\A(?>\s+|(//|#)[^\r\n]*|/\*.*?\*/)*(strict\s+)?(di)?graph\b\s*("[^"]*"|[\w.-]+)?(?>\s+|//[^\r\n]*)*\{""",
        RegexOptions.IgnoreCase | RegexOptions.Singleline | RegexOptions.ExplicitCapture
    )]
    private static partial Regex Opening();

    /// <summary>The default attributes of nodes and of edges, which hold to the end of their subgraph.</summary>
    private sealed record Scope(GraphItem Node, GraphItem Edge, int Depth);
}
