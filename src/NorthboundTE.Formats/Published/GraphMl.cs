using System.Xml;
using NorthboundTE.Formats.Text;

namespace NorthboundTE.Formats.Published;

/// <summary>Reads GraphML as a stream. A document type is skipped, so no entity is ever expanded or fetched.</summary>
internal sealed class GraphMl
{
    private readonly TextFile _file;
    private readonly XmlReader _xml;
    private readonly int _skippedLines;
    private readonly Graph _graph = new();
    private readonly Dictionary<string, string> _attributeOfKey = [];

    /// <summary>By depth: the name of each open element and, for a node or an edge, its item.</summary>
    private readonly (string Name, GraphItem? Item)[] _openElements = new (string, GraphItem?)[Graph.MaxDepth + 1];

    private GraphMl(TextFile file, XmlReader xml, int skippedLines)
    {
        _file = file;
        _xml = xml;
        _skippedLines = skippedLines;
    }

    private Line CurrentLine => new(_file, _skippedLines + ((IXmlLineInfo)_xml).LineNumber, Offset: 0, Text: "");

    public static bool Recognises(TextFile file) => file.Text.AsSpan().TrimStart().StartsWith('<');

    public static Graph Read(TextFile file)
    {
        // XML allows nothing before its declaration, but editors leave blank lines there.
        var text = file.Text.TrimStart();
        var skippedLines = file.Text.AsSpan(0, file.Text.Length - text.Length).Count('\n');
        var settings = new XmlReaderSettings { DtdProcessing = DtdProcessing.Ignore, XmlResolver = null };
        try
        {
            using var xml = XmlReader.Create(new StringReader(text), settings);
            return new GraphMl(file, xml, skippedLines).ReadGraph();
        }
        catch (XmlException error)
        {
            var line = skippedLines + Math.Max(1, error.LineNumber);
            throw file.Error(line, $"not valid GraphML: {Names.Printable(error.Message)}");
        }
    }

    private Graph ReadGraph()
    {
        if (_xml.MoveToContent() != XmlNodeType.Element || _xml.LocalName != "graphml")
        {
            throw CurrentLine.Error($"expected GraphML, but this XML is a {Names.Quote(_xml.LocalName)}");
        }

        while (_xml.Read())
        {
            if (_xml.Depth > Graph.MaxDepth)
            {
                throw CurrentLine.Error($"elements are nested deeper than the limit of {Graph.MaxDepth} levels");
            }

            if (_xml.NodeType == XmlNodeType.Element)
            {
                OpenElement();
            }
            else if (_xml.NodeType is XmlNodeType.Text or XmlNodeType.CDATA)
            {
                ReadText();
            }
        }

        return _graph;
    }

    private void OpenElement()
    {
        var name = _xml.LocalName;
        GraphItem? item = null;
        switch (_xml.LocalName)
        {
            case "key" when _xml["id"] is { } id:
                _attributeOfKey[id] = _xml["attr.name"] ?? id;
                break;
            case "graph":
                _graph.Directed = _xml["edgedefault"] == "directed";
                break;
            case "node":
                item = ItemWith("id");
                _graph.Nodes.Add(item);
                break;
            case "edge":
                item = ItemWith("source", "target");
                _graph.Edges.Add(item);
                break;
            case "data" when _xml["key"] is { } key:
                name = _attributeOfKey.GetValueOrDefault(key, key);
                break;
        }

        _openElements[_xml.Depth] = (name, item);
    }

    private GraphItem ItemWith(params ReadOnlySpan<string> xmlAttributes)
    {
        var item = new GraphItem(CurrentLine);
        foreach (var attribute in xmlAttributes)
        {
            item[attribute] = _xml[attribute] ?? "";
        }

        return item;
    }

    /// <summary>Text within a child of a node or an edge is the value of one of that item's attributes.</summary>
    private void ReadText()
    {
        if (_xml.Depth < 2)
        {
            return;
        }

        var parent = _openElements[_xml.Depth - 1];
        var grandparent = _openElements[_xml.Depth - 2];

        // The element's own id, source and target were there first, and stay.
        grandparent.Item?.TryAdd(parent.Name, _xml.Value);
    }
}
