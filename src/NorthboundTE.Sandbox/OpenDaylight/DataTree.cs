using System.Text.Json.Nodes;
using static NorthboundTE.Sandbox.OpenDaylight.Yang;

namespace NorthboundTE.Sandbox.OpenDaylight;

[Flags]
internal enum Content
{
    /// <summary>The flows and groups that clients have asked for.</summary>
    Config = 1,

    /// <summary>The state that the switches last reported.</summary>
    Operational = 2,

    /// <summary>The two merged, in which a rule that no switch holds looks installed.</summary>
    Both = Config | Operational,
}

/// <summary>Finds the data at a path, in either store or both.</summary>
internal sealed class DataTree(TopologyTree topology, InventoryTree inventory, ConfigStore config)
{
    /// <summary>The root member of the reply. Its value is null when there is no such data.</summary>
    public (string Name, JsonNode? Value) Read(string[] path, Content content, FieldFilter filter) =>
        path switch
        {
            ["network-topology"] => ($"{Topology}network-topology", NetworkTopology(content)),
            ["network-topology", "topology", TopologyTree.Id] => ($"{Topology}topology", Topologies(content)),
            ["nodes"] => ($"{Inventory}nodes", Nodes(content, filter)),
            ["nodes", "node", var node, .. var rest] => ReadInNode(node, rest, content, filter),
            _ => throw RestconfException.DataMissing(),
        };

    private static JsonArray? ListOfOne(JsonNode? entry) => entry is null ? null : new JsonArray(entry);

    private static JsonNode? WithId(IEnumerable<JsonNode> entries, string id) =>
        entries.FirstOrDefault(entry => IdOf(entry) == id);

    private static string IdOf(JsonNode entry) => entry["id"]!.ToString();

    private static string GroupIdOf(JsonNode group) => group.Required("group-id").ToString();

    /// <summary>Adds the configured flows that the table does not list already.</summary>
    private static void Merge(JsonObject table, IEnumerable<ConfigFlow> configured)
    {
        table["flow"] ??= new JsonArray();
        var flows = table["flow"]!.AsArray();
        var listed = flows.Entries().Select(IdOf).ToHashSet();
        foreach (var flow in configured.Where(flow => !listed.Contains(flow.Id)))
        {
            flows.Add(JsonNode.Parse(flow.Json));
        }
    }

    private (string Name, JsonNode? Value) ReadInNode(string node, string[] path, Content content, FieldFilter filter)
    {
        var (name, entry) = path switch
        {
            [] => ($"{Inventory}node", Node(node, content, withTables: filter.Keeps(depth: 0, "table"))),
            ["node-connector", var port] => ($"{Inventory}node-connector", Connector(node, port, content)),
            ["table", var table] => ($"{FlowNode}table", Table(node, table, content)),
            ["table", var table, "flow", var flow] => ($"{FlowNode}flow", Flow(node, table, flow, content)),
            ["group", var group] => ($"{FlowNode}group", Group(node, group, content)),
            _ => throw RestconfException.DataMissing(),
        };
        return (name, ListOfOne(entry));
    }

    private JsonObject? NetworkTopology(Content content) =>
        Topologies(content) is { } topologies ? Container(("topology", topologies)) : null;

    private JsonArray? Topologies(Content content) =>
        content.HasFlag(Content.Operational) ? ListOfOne(topology.Build()) : null;

    private JsonObject? Nodes(Content content, FieldFilter filter)
    {
        var operationalIds = content.HasFlag(Content.Operational) ? inventory.NodeIds : [];
        var configuredIds = content.HasFlag(Content.Config) ? config.NodeIds() : [];
        var withTables = filter.Keeps(depth: 1, "table");

        var nodes = operationalIds.Union(configuredIds).Select(id => Node(id, content, withTables));
        var list = List(nodes.OfType<JsonObject>());
        return list is null ? null : Container(("node", list));
    }

    private JsonObject? Node(string id, Content content, bool withTables)
    {
        var node = content.HasFlag(Content.Operational) ? inventory.Node(id) : null;
        if (node is null && content.HasFlag(Content.Config) && config.NodeIds().Contains(id))
        {
            node = Container(("id", id));
        }

        if (node is not null && withTables && List(Tables(id, content)) is { } tables)
        {
            node[$"{FlowNode}table"] = tables;
        }

        if (node is not null && List(Groups(id, content)) is { } groups)
        {
            node[$"{FlowNode}group"] = groups;
        }

        return node;
    }

    private JsonNode? Group(string node, string id, Content content) =>
        Groups(node, content).FirstOrDefault(group => GroupIdOf(group) == id);

    private IEnumerable<JsonNode> Groups(string node, Content content)
    {
        IEnumerable<JsonNode> operational = content.HasFlag(Content.Operational) ? inventory.Groups(node) : [];
        var configured = content.HasFlag(Content.Config) ? config.Groups(node) : [];
        return operational.UnionBy(configured.Select(group => JsonNode.Parse(group.Json)!), GroupIdOf);
    }

    private JsonNode? Connector(string node, string id, Content content) =>
        content.HasFlag(Content.Operational) ? WithId(inventory.Connectors(node), id) : null;

    private JsonNode? Table(string node, string id, Content content) => WithId(Tables(node, content), id);

    private JsonNode? Flow(string node, string table, string id, Content content)
    {
        var flows = Table(node, table, content)?["flow"];
        return WithId(flows.Entries(), id)?.DeepClone();
    }

    private JsonObject[] Tables(string node, Content content)
    {
        var operational = content.HasFlag(Content.Operational) ? inventory.Tables(node) : [];
        var configured = content.HasFlag(Content.Config) ? config.Flows(node) : [];

        var tables = operational.ToDictionary(IdOf);
        foreach (var flows in configured.GroupBy(flow => flow.Table))
        {
            var id = $"{flows.Key}";
            tables.TryAdd(id, Container(("id", flows.Key)));
            Merge(tables[id], flows);
        }

        return [.. tables.Values];
    }
}
