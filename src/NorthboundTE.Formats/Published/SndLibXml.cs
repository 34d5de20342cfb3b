using NorthboundTE.Formats.Text;
using NorthboundTE.Formats.Topologies;

namespace NorthboundTE.Formats.Published;

/// <summary>Reads SNDlib's XML, in which a network and a demand matrix have the same form.</summary>
internal sealed class SndLibXml(XmlFile xml)
{
    public const string Root = "network";

    private readonly List<GraphItem> _nodes = [];
    private readonly List<(GraphItem Link, List<string> Modules)> _links = [];
    private readonly List<GraphItem> _demands = [];
    private RateUnit? _unit;
    private string? _time;
    private bool _hasPixelCoordinates;

    /// <summary>The node, link or demand that is open.</summary>
    private GraphItem? _item;

    private int _depthOfItem;

    public SndLib Read()
    {
        xml.Read("SNDlib XML", OpenElement, ReadText);
        return new SndLib
        {
            Unit = _unit,
            Time = _time,
            Nodes = _nodes.Select(ToNode),
            Links = _links.Select(link => ToLink(link.Link, link.Modules)),
            Demands = _demands.Select(ToDemand),
        };
    }

    private static string Required(GraphItem item, string name) => item.Line.LocateErrors(() => item.Required(name));

    private static SndLibLink ToLink(GraphItem link, List<string> modules) =>
        new(link.Line, Required(link, "source"), Required(link, "target"), link.Optional("capacity") ?? "0", modules);

    private static SndLibDemand ToDemand(GraphItem demand) =>
        new(demand.Line, Required(demand, "source"), Required(demand, "target"), Required(demand, "demandValue"));

    private SndLibNode ToNode(GraphItem node)
    {
        var coordinates = _hasPixelCoordinates ? null : Coordinates.Parse(node.Optional("x"), node.Optional("y"));
        return new SndLibNode(node.Line, Required(node, "id"), coordinates);
    }

    private void OpenElement(string name)
    {
        if (xml.Depth <= _depthOfItem)
        {
            _item = null;
        }

        switch (name)
        {
            case "nodes":
                _hasPixelCoordinates = xml["coordinatesType"] == "pixel";
                break;
            case "node":
                _nodes.Add(OpenItem());
                break;
            case "link":
                _links.Add((OpenItem(), []));
                break;
            case "demand":
                _demands.Add(OpenItem());
                break;
        }
    }

    private GraphItem OpenItem()
    {
        _item = new GraphItem(xml.Line) { ["id"] = xml["id"] ?? "" };
        _depthOfItem = xml.Depth;
        return _item;
    }

    private void ReadText(string text)
    {
        switch (xml.Ancestor(2), xml.Ancestor(1))
        {
            case ("meta" or Root, "unit"):
                _unit = xml.Line.LocateErrors(() => RateUnit.Parse(text));
                break;
            case ("meta", "time"):
                _time = text.Trim();
                break;
            case ("addModule", "capacity") when _links.Count > 0:
                _links[^1].Modules.Add(text);
                break;
            default:
                _item?.TryAdd(xml.Ancestor(1), text);
                break;
        }
    }
}
