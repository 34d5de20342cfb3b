using NorthboundTE.Formats.Documents;
using NorthboundTE.Formats.Text;
using NorthboundTE.Formats.Topologies;
using NorthboundTE.Formats.Traffic;

namespace NorthboundTE.Formats.Published;

/// <summary>Reads NetworkX's node-link JSON, with the positions and demands that TopoHub adds to it.</summary>
internal sealed class NodeLink(TextFile file, Node root)
{
    /// <summary>NetworkX calls the edges "links" or, in later versions, "edges".</summary>
    public static bool Recognises(Node root) =>
        root.IsMap && root["switches"] is null && root["nodes"] is { IsList: true } && EdgesOf(root) is not null;

    public Graph ReadGraph()
    {
        var graph = new Graph
        {
            Directed = root["directed"]?.AsBoolean(),
            MergesRepeatedEdges = root["multigraph"]?.AsBoolean() == false,
            HasHosts = true,
        };
        graph.Nodes.AddRange(root.ItemsOf("nodes").Select(ToNode));
        graph.Edges.AddRange(EdgesOf(root)!.Items.Select(ToItem));
        if (root["graph"] is { IsMap: true } attributes)
        {
            graph.Attributes.Update(ToItem(attributes));
        }

        PlaceByPositions(graph.Nodes);
        return graph;
    }

    /// <summary>The graph's attribute <c>demands</c> maps the ids of source and destination to a rate.</summary>
    public void ReadDemands(FlowList flows)
    {
        var graph = ReadGraph();
        var demands = root["graph"] is { IsMap: true } attributes ? attributes["demands"] : null;
        if (demands is null)
        {
            throw file.Error("this node-link JSON has no 'demands' in its 'graph'");
        }

        var unit = graph.Attributes.Optional("demand_unit", "demands_unit", "volume_unit", "unit", "units");
        RateUnit? stated = unit is null ? null : LineOf(root["graph"]!).LocateErrors(() => RateUnit.Parse(unit));
        var rates = new RateReader(flows, stated, DecimalMark.Point);
        var network = new NetworkDraft(file);
        var names = graph.AddNodesTo(network);
        foreach (var (source, row) in demands.Entries)
        {
            foreach (var (destination, rate) in row.Entries)
            {
                var from = source.As(EndOf);
                var to = destination.As(EndOf);
                var bitsPerSecond = rate.As(text => rates.Read(text));
                LineOf(rate).LocateErrors(() => flows.AddEntry(from, to, bitsPerSecond));
            }
        }

        FlowEnd EndOf(string id) => flows.Ends.Find(names.GetValueOrDefault(WithoutPointZero(id), id));
    }

    private static Node? EdgesOf(Node root) => root["links"] ?? root["edges"];

    /// <summary>
    /// An id may be a tuple, such as a place in a grid. Null for nothing, and for anything nested deeper.
    /// </summary>
    private static string? TextOf(Node value)
    {
        if (value.IsList)
        {
            return value.Items.All(IsSingleValue) ? string.Join('_', value.Items.Select(item => item.Text)) : null;
        }

        return IsSingleValue(value) ? WithoutPointZero(value.Text) : null;
    }

    /// <summary>To Python the ids 1 and 1.0 are the same, and pandas readily turns one into the other.</summary>
    private static string WithoutPointZero(string text) =>
        text is [_, .., '.', '0'] && text[..^2].All(char.IsAsciiDigit) ? text[..^2] : text;

    private static bool IsSingleValue(Node value) => value is { IsMap: false, IsList: false, IsEmpty: false };

    /// <summary>
    /// A position may be a drawing's. It is taken for longitude and latitude if every node has one that can be, and
    /// they are not all within the unit square in which NetworkX lays graphs out.
    /// </summary>
    private static void PlaceByPositions(List<GraphItem> nodes)
    {
        var positions = nodes.ConvertAll(node => node.Optional("pos")?.Split('_') ?? []);
        var places = positions.ConvertAll(position => position is [var x, var y] ? Coordinates.Parse(x, y) : null);
        var isMap = places.Exists(place => place is { Longitude: < -1 or > 1 } or { Latitude: < -1 or > 1 });
        if (!isMap || places.Contains(null))
        {
            return;
        }

        foreach (var (node, place) in nodes.Zip(places))
        {
            node.Position = place;
        }
    }

    private Line LineOf(Node value) => new(file, (int)value.Line, Offset: 0, Text: "");

    /// <summary>Without an id, as D3 writes them, nodes are known by their place in the list.</summary>
    private GraphItem ToNode(Node value, int index)
    {
        var node = ToItem(value);
        node.TryAdd("id", Numbers.Write(index));
        return node;
    }

    private GraphItem ToItem(Node value)
    {
        var item = new GraphItem(LineOf(value));
        foreach (var (key, attribute) in value.Entries)
        {
            if (TextOf(attribute) is { } text)
            {
                item.TryAdd(key.Text, text);
            }
        }

        return item;
    }
}
