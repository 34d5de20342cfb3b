using System.Text.Json.Nodes;
using static NorthboundTE.Sandbox.OpenDaylight.Yang;

namespace NorthboundTE.Sandbox.OpenDaylight;

[Flags]
internal enum Content
{
    /// <summary>What clients have asked for.</summary>
    Config = 1,

    /// <summary>What the switches last reported.</summary>
    Operational = 2,

    /// <summary>The two merged, in which a rule that no switch holds looks installed.</summary>
    Both = Config | Operational,
}

/// <summary>Finds the data at a path, in either store or both.</summary>
internal sealed class DataTree(TopologyTree topology, InventoryTree inventory, ConfigStore config)
{
    /// <summary>The root member of the reply. Its value is null when there is no such data.</summary>
    public (string Name, JsonNode? Value) Read(string[] path, Content content, FieldFilter filter)
    {
        var live = content.HasFlag(Content.Operational);
        return path switch
        {
            ["network-topology"] => (
                $"{Topology}network-topology",
                live ? Container(("topology", One(topology.Build()))) : null
            ),
            ["network-topology", "topology", TopologyTree.Id] => (
                $"{Topology}topology",
                live ? One(topology.Build()) : null
            ),
            ["nodes"] => ($"{Inventory}nodes", Nodes(content, filter)),
            ["nodes", "node", var node] => (
                $"{Inventory}node",
                One(Node(node, content, withTables: filter.Keeps(0, "table")))
            ),
            ["nodes", "node", var node, "node-connector", var port] => (
                $"{Inventory}node-connector",
                live ? One(WithId(inventory.Connectors(node), port)) : null
            ),
            ["nodes", "node", var node, "table", var table] => (
                $"{FlowNode}table",
                One(WithId(Tables(node, content), table))
            ),
            ["nodes", "node", var node, "table", var table, "flow", var flow] => (
                $"{FlowNode}flow",
                One(WithId(WithId(Tables(node, content), table)?["flow"].Entries() ?? [], flow)?.DeepClone())
            ),
            _ => throw RestconfException.DataMissing(),
        };
    }

    private static JsonArray? One(JsonNode? entry) => entry is null ? null : new JsonArray(entry);

    private static JsonNode? WithId(IEnumerable<JsonNode> entries, string id) =>
        entries.FirstOrDefault(entry => IdOf(entry) == id);

    private static string IdOf(JsonNode entry) => entry["id"]!.ToString();

    private JsonObject? Nodes(Content content, FieldFilter filter)
    {
        var ids = (content.HasFlag(Content.Operational) ? inventory.NodeIds : []).Union(
            content.HasFlag(Content.Config) ? config.NodeIds() : []
        );
        return
            List(ids.Select(id => Node(id, content, withTables: filter.Keeps(1, "table"))).OfType<JsonObject>())
                is { } nodes
            ? Container(("node", nodes))
            : null;
    }

    private JsonObject? Node(string id, Content content, bool withTables)
    {
        var node = (content.HasFlag(Content.Operational) ? inventory.Node(id) : null)
            ?? (content.HasFlag(Content.Config) && config.NodeIds().Contains(id) ? Container(("id", id)) : null);
        if (node is not null && withTables && List(Tables(id, content)) is { } tables)
        {
            node[$"{FlowNode}table"] = tables;
        }

        return node;
    }

    private JsonObject[] Tables(string node, Content content)
    {
        var tables = (content.HasFlag(Content.Operational) ? inventory.Tables(node) : []).ToDictionary(IdOf);
        foreach (var stored in content.HasFlag(Content.Config) ? config.Flows(node).GroupBy(flow => flow.Table) : [])
        {
            tables.TryAdd($"{stored.Key}", Container(("id", stored.Key)));
            var flows = (tables[$"{stored.Key}"]["flow"] ??= new JsonArray()).AsArray();
            var listed = flows.Entries().Select(IdOf).ToHashSet();
            foreach (var flow in stored.Where(flow => !listed.Contains(flow.Id)))
            {
                flows.Add(JsonNode.Parse(flow.Json));
            }
        }

        return [.. tables.Values];
    }
}
