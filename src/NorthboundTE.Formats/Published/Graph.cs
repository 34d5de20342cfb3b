using NorthboundTE.Core;
using NorthboundTE.Formats.Text;
using NorthboundTE.Formats.Topologies;

namespace NorthboundTE.Formats.Published;

/// <summary>The graph of a GraphML, GML, Graphviz or node-link file, and the network that it stands for.</summary>
internal sealed class Graph
{
    /// <summary>The deepest nesting that a file may have: far more than any graph needs.</summary>
    public const int MaxDepth = 32;

    /// <summary>In bit/s. If no bare capacity reaches this, the file most likely means Mbit/s or Gbit/s.</summary>
    private const double PlausibleCapacity = 1e6;

    private readonly Dictionary<string, int> _switchOfNode = [];
    private readonly GraphHosts _hosts = new();

    public List<GraphItem> Nodes { get; } = [];

    public List<GraphItem> Edges { get; } = [];

    /// <summary>Those of the whole graph.</summary>
    public GraphItem Attributes { get; } = new(default);

    /// <summary>Null if the file does not say, and its format has no default.</summary>
    public bool? Directed { get; set; } = false;

    /// <summary>Whether an edge between the same nodes as an earlier one only adds to its attributes.</summary>
    public bool MergesRepeatedEdges { get; set; }

    /// <summary>Whether a node whose <c>type</c> is <c>host</c> is a host. Otherwise every node is a switch.</summary>
    public bool HasHosts { get; init; }

    /// <summary>The attributes that may name a node, before its id.</summary>
    public string[] NameAttributes { get; init; } = ["label", "name"];

    public void AddTo(NetworkDraft network)
    {
        AddNodesTo(network);
        var values = new EdgeValues(Attributes);
        var undecided = new List<StatedLink>();
        foreach (var edge in MergesRepeatedEdges ? MergedEdges() : Edges)
        {
            edge.Line.LocateErrors(() => AddEdge(edge));
        }

        network.AddCablesOrDirections(undecided);
        _hosts.AddTo(network);
        if (values.LargestBareCapacity is { } largest and < PlausibleCapacity)
        {
            network.Note($"its capacities have no unit, so the largest is {Units.Rate(largest)}; write them as 10Gbps");
        }

        void AddEdge(GraphItem edge)
        {
            if (LinkOf(edge, values, network) is not { } link)
            {
                return;
            }

            switch (IsDirected(edge))
            {
                case true:
                    network.AddDirection(link);
                    break;
                case false:
                    network.AddCable(link);
                    break;
                default:
                    undecided.Add(link);
                    break;
            }
        }
    }

    /// <summary>Returns the name of each node, by its id.</summary>
    public Dictionary<string, string> AddNodesTo(NetworkDraft network)
    {
        var names = new Dictionary<string, string>();
        foreach (var node in Nodes)
        {
            var id = node.Line.LocateErrors(() => node.Required("id"));
            if (names.ContainsKey(id))
            {
                throw node.Line.Error($"another node has the id {Names.Quote(id)}");
            }

            names.Add(id, node.Line.LocateErrors(() => AddNode(node, id, network)));
        }

        return names;
    }

    private string AddNode(GraphItem node, string id, NetworkDraft network)
    {
        var label = node.Optional(NameAttributes) ?? id;
        if (HasHosts && "host".Equals(node.Optional("type"), StringComparison.OrdinalIgnoreCase))
        {
            _hosts.Add(id, label, node);
            return label;
        }

        var longitude = node.Optional("Longitude", "lon", "lng", "long");
        var latitude = node.Optional("Latitude", "lat");
        var @switch = network.AddLabelledSwitch(label, Coordinates.Parse(longitude, latitude) ?? node.Position);
        _switchOfNode.Add(id, @switch);
        return network.NameOf(@switch);
    }

    private bool? IsDirected(GraphItem edge) =>
        bool.TryParse(edge.Optional("directed"), out var directed) ? directed : Directed;

    private List<GraphItem> MergedEdges()
    {
        var edgeOfEnds = new OrderedDictionary<(string?, string?), GraphItem>();
        foreach (var edge in Edges)
        {
            var source = edge.Optional("source");
            var target = edge.Optional("target");
            var isReversed = Directed == false && string.CompareOrdinal(source, target) > 0;
            var ends = isReversed ? (target, source) : (source, target);
            if (!edgeOfEnds.TryAdd(ends, edge))
            {
                edge.Remove("source");
                edge.Remove("target");
                edgeOfEnds[ends].Update(edge);
            }
        }

        return [.. edgeOfEnds.Values];
    }

    /// <summary>Null for an edge that attaches a host.</summary>
    private StatedLink? LinkOf(GraphItem edge, EdgeValues values, NetworkDraft network)
    {
        var source = edge.Required("source");
        var target = edge.Required("target");
        if (_hosts.Contains(source) || _hosts.Contains(target))
        {
            Attach(source, target);
            return null;
        }

        var link = new StatedLink(SwitchOf(source), SwitchOf(target), values.CapacityOf(edge), values.DelayOf(edge))
        {
            Weight = network.WeightOrNone(EdgeValues.WeightOf(edge)),
        };
        return link.HasTooLowCapacity ? throw new InputException(StatedLink.CapacityTooLow) : link;
    }

    private void Attach(string source, string target)
    {
        var host = _hosts.Contains(source) ? source : target;
        var other = host == source ? target : source;
        if (_hosts.Contains(other))
        {
            throw new InputException($"the edge joins the hosts {Names.Quote(source)} and {Names.Quote(target)}");
        }

        _hosts.Attach(host, SwitchOf(other));
    }

    private int SwitchOf(string id)
    {
        if (!_switchOfNode.TryGetValue(id, out var @switch))
        {
            throw new InputException($"no node has the id {Names.Quote(id)}");
        }

        return @switch;
    }
}
