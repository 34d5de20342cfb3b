namespace NorthboundTE.Formats.Published;

/// <summary>Reads GraphML.</summary>
internal sealed class GraphMl(XmlFile xml)
{
    public const string Root = "graphml";

    private readonly Graph _graph = new();
    private readonly Dictionary<string, string> _attributeOfKey = [];
    private readonly List<Key> _keys = [];

    /// <summary>By depth: the attribute that each open element holds and, for a node or an edge, its item.</summary>
    private readonly (string Name, GraphItem? Item)[] _openElements = new (string, GraphItem?)[Graph.MaxDepth + 1];

    public Graph Read()
    {
        xml.Read("GraphML", OpenElement, ReadText);
        foreach (var key in _keys)
        {
            ApplyDefault(key, "node", _graph.Nodes);
            ApplyDefault(key, "edge", _graph.Edges);
            ApplyDefault(key, "graph", [_graph.Attributes]);
        }

        return _graph;
    }

    private static void ApplyDefault(Key key, string kind, List<GraphItem> items)
    {
        if (key.Default is null || (key.For != kind && key.For != "all"))
        {
            return;
        }

        foreach (var item in items)
        {
            item.TryAdd(key.Attribute, key.Default);
        }
    }

    private void OpenElement(string element)
    {
        var name = element;
        GraphItem? item = null;
        switch (element)
        {
            case "key":
                var id = xml["id"] ?? "";
                _attributeOfKey[id] = xml["attr.name"] ?? id;
                _keys.Add(new Key(_attributeOfKey[id], xml["for"] ?? "all"));
                break;
            case "graph":
                _graph.Directed = xml["edgedefault"] == "directed";
                item = _graph.Attributes;
                break;
            case "node":
                item = ItemWith("id");
                _graph.Nodes.Add(item);
                break;
            case "edge":
                item = ItemWith("source", "target", "directed");
                _graph.Edges.Add(item);
                break;
            case "data" when xml["key"] is { } key:
                name = _attributeOfKey.GetValueOrDefault(key, key);
                break;
        }

        _openElements[xml.Depth] = (name, item);
    }

    private GraphItem ItemWith(params ReadOnlySpan<string> xmlAttributes)
    {
        var item = new GraphItem(xml.Line);
        foreach (var attribute in xmlAttributes)
        {
            item[attribute] = xml[attribute] ?? "";
        }

        return item;
    }

    /// <summary>Text within a child of a node or an edge is the value of one of that item's attributes.</summary>
    private void ReadText(string text)
    {
        if (xml.Depth < 2)
        {
            return;
        }

        if (xml.Ancestor(1) == "default" && xml.Ancestor(2) == "key" && _keys.Count > 0)
        {
            _keys[^1] = _keys[^1] with { Default = text };
            return;
        }

        var parent = _openElements[xml.Depth - 1];
        var grandparent = _openElements[xml.Depth - 2];

        // The element's own id, source and target were there first, and stay.
        grandparent.Item?.TryAdd(parent.Name, text);
    }

    /// <param name="For">The kind of item that may have the attribute, or "all".</param>
    private sealed record Key(string Attribute, string For, string? Default = null);
}
