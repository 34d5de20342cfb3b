using System.Text.RegularExpressions;
using NorthboundTE.Core;
using NorthboundTE.Formats.Text;
using NorthboundTE.Formats.Topologies;

namespace NorthboundTE.Formats.Published;

/// <summary>A node or an edge with its attributes, whose names match in any letter case.</summary>
internal sealed class GraphItem(Line line) : Dictionary<string, string>(StringComparer.OrdinalIgnoreCase)
{
    public Line Line => line;

    public string? Optional(string name) =>
        TryGetValue(name, out var value) && !string.IsNullOrWhiteSpace(value) ? value.Trim() : null;

    public string Required(string name) => Optional(name) ?? throw new InputException($"'{name}' is missing");
}

/// <summary>What GraphML and GML both describe, and what the Topology Zoo's attributes mean for a network.</summary>
internal sealed partial class Graph
{
    public List<GraphItem> Nodes { get; } = [];

    public List<GraphItem> Edges { get; } = [];

    public bool Directed { get; set; }

    public void AddTo(NetworkDraft network)
    {
        var switches = new Dictionary<string, int>();
        Nodes.ForEach(node =>
            node.Line.Blame(() =>
            {
                var id = node.Required("id");
                var place = Place.At(node.Optional("Longitude"), node.Optional("Latitude"));
                if (
                    !switches.TryAdd(
                        id,
                        network.AddLabelledSwitch(node.Optional("label") ?? node.Optional("name") ?? id, place)
                    )
                )
                {
                    throw new InputException($"another node has the id {Names.Quote(id)}");
                }
            })
        );

        Action<Cable> add = Directed ? network.AddDirection : network.AddCable;
        Edges.ForEach(edge =>
            edge.Line.Blame(() =>
            {
                var delay = (edge.Optional("delay") ?? edge.Optional("latency")) is { } stated
                    ? Units.ParseDelay(stated)
                    : (double?)null;
                add(new Cable(End(edge.Required("source")), End(edge.Required("target")), Speed(edge), delay));
            })
        );

        int End(string id) =>
            switches.TryGetValue(id, out var index)
                ? index
                : throw new InputException($"no node has the id {Names.Quote(id)}");
    }

    private static double? Speed(GraphItem edge)
    {
        if ((edge.Optional("LinkSpeedRaw") ?? edge.Optional("capacity") ?? edge.Optional("bandwidth")) is { } raw)
        {
            return Units.ParseRate(raw);
        }

        // Some maps give the speed only in their legend, as "45 Mbps DS-3". A range or an inequality says too little.
        return SpeedInLegend().Match(edge.Optional("LinkLabel") ?? "") is { Success: true } legend
            ? Units.ParseRate(legend.Groups["speed"].Value)
            : null;
    }

    [GeneratedRegex(@"^(?<speed>[0-9]{1,6}(\.[0-9]{1,2})? ?[kKMGT](bps|bit/s|b/s))\b(?!.*[0-9] ?[kKMGT]b)")]
    private static partial Regex SpeedInLegend();
}
