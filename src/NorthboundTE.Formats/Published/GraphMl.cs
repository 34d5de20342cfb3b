using System.Xml;
using NorthboundTE.Formats.Text;

namespace NorthboundTE.Formats.Published;

/// <summary>Reads GraphML as a stream. A document type is skipped unread, so no entity is ever expanded or fetched.</summary>
internal static class GraphMl
{
    private const int MaxDepth = 32;

    public static bool Recognises(TextFile file) => file.Text.AsSpan().TrimStart().StartsWith('<');

    public static Graph Read(TextFile file)
    {
        // XML allows nothing before its declaration, but editors leave blank lines there.
        var text = file.Text.TrimStart();
        var skipped = file.Text.AsSpan(0, file.Text.Length - text.Length).Count('\n');
        try
        {
            using var xml = XmlReader.Create(
                new StringReader(text),
                new XmlReaderSettings { DtdProcessing = DtdProcessing.Ignore, XmlResolver = null }
            );
            return Read(xml, () => new Line(file, skipped + ((IXmlLineInfo)xml).LineNumber, 0, ""));
        }
        catch (XmlException error)
        {
            throw file.Error(
                skipped + Math.Max(1, error.LineNumber),
                $"not valid GraphML: {Names.Printable(error.Message)}"
            );
        }
    }

    private static Graph Read(XmlReader xml, Func<Line> here)
    {
        if (xml.MoveToContent() != XmlNodeType.Element || xml.LocalName != "graphml")
        {
            throw here().Error($"expected GraphML, but this XML is a {Names.Quote(xml.LocalName)}");
        }

        var graph = new Graph();
        var keys = new Dictionary<string, string>();

        // By depth: what each open element is called and, for a node or an edge, the item.
        var open = new (string Name, GraphItem? Item)[MaxDepth + 2];
        while (xml.Read())
        {
            if (xml.Depth > MaxDepth)
            {
                throw here().Error($"elements are nested deeper than the limit of {MaxDepth} levels");
            }

            if (
                xml.NodeType is XmlNodeType.Text or XmlNodeType.CDATA
                && xml.Depth >= 2
                && open[xml.Depth - 2].Item is { } owner
            )
            {
                // The element's own id, source and target were there first, and stay.
                owner.TryAdd(open[xml.Depth - 1].Name, xml.Value);
            }
            else if (xml.NodeType == XmlNodeType.Element)
            {
                open[xml.Depth] = (xml.LocalName, null);
                switch (xml.LocalName)
                {
                    case "key" when xml["id"] is { } id:
                        keys[id] = xml["attr.name"] ?? id;
                        break;
                    case "graph":
                        graph.Directed = xml["edgedefault"] == "directed";
                        break;
                    case "node":
                        graph.Nodes.Add(open[xml.Depth].Item = new(here()) { ["id"] = xml["id"] ?? "" });
                        break;
                    case "edge":
                        graph.Edges.Add(
                            open[xml.Depth].Item = new(here())
                            {
                                ["source"] = xml["source"] ?? "",
                                ["target"] = xml["target"] ?? "",
                            }
                        );
                        break;
                    case "data" when xml["key"] is { } key:
                        open[xml.Depth].Name = keys.GetValueOrDefault(key, key);
                        break;
                }
            }
        }

        return graph;
    }
}
