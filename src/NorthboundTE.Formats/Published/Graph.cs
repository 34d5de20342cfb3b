using System.Text.RegularExpressions;
using NorthboundTE.Core;
using NorthboundTE.Formats.Text;
using NorthboundTE.Formats.Topologies;

namespace NorthboundTE.Formats.Published;

/// <summary>The graph of a GraphML or GML file, and the meaning of the Topology Zoo's attributes.</summary>
internal sealed partial class Graph
{
    /// <summary>The deepest nesting that a file may have: far more than any graph needs.</summary>
    public const int MaxDepth = 32;

    private readonly Dictionary<string, int> _switchOfNode = [];

    public List<GraphItem> Nodes { get; } = [];

    public List<GraphItem> Edges { get; } = [];

    /// <summary>Those of the whole graph.</summary>
    public GraphItem Attributes { get; } = new(default);

    public bool Directed { get; set; }

    public void AddTo(NetworkDraft network)
    {
        foreach (var node in Nodes)
        {
            node.Line.LocateErrors(() => AddNode(node, network));
        }

        foreach (var edge in Edges)
        {
            edge.Line.LocateErrors(() => AddEdge(edge, network));
        }
    }

    private void AddNode(GraphItem node, NetworkDraft network)
    {
        var id = node.Required("id");
        var label = node.Optional("label", "name") ?? id;
        var coordinates = Coordinates.Parse(node.Optional("Longitude"), node.Optional("Latitude"));
        var @switch = network.AddLabelledSwitch(label, coordinates);
        if (!_switchOfNode.TryAdd(id, @switch))
        {
            throw new InputException($"another node has the id {Names.Quote(id)}");
        }
    }

    private void AddEdge(GraphItem edge, NetworkDraft network)
    {
        double? delay = edge.Optional("delay", "latency") is { } stated ? Units.ParseDelay(stated) : null;
        var source = SwitchOf(edge.Required("source"));
        var target = SwitchOf(edge.Required("target"));
        var link = new StatedLink(source, target, CapacityOf(edge), delay);
        if (Directed)
        {
            network.AddDirection(link);
        }
        else
        {
            network.AddCable(link);
        }
    }

    private int SwitchOf(string id)
    {
        if (!_switchOfNode.TryGetValue(id, out var @switch))
        {
            throw new InputException($"no node has the id {Names.Quote(id)}");
        }

        return @switch;
    }

    private static double? CapacityOf(GraphItem edge)
    {
        if (edge.Optional("LinkSpeedRaw", "capacity", "bandwidth") is { } stated)
        {
            return Units.ParseRate(stated);
        }

        // Some maps give the speed only in their legend, as "45 Mbps DS-3". A range or an inequality says too little.
        var legend = SpeedInLegend().Match(edge.Optional("LinkLabel") ?? "");
        return legend.Success ? Units.ParseRate(legend.Groups["speed"].Value) : null;
    }

    [GeneratedRegex(@"^(?<speed>[0-9]{1,6}(\.[0-9]{1,2})? ?[kKMGT](bps|bit/s|b/s))\b(?!.*[0-9] ?[kKMGT]b)")]
    private static partial Regex SpeedInLegend();
}
