namespace NorthboundTE.Sandbox.OpenDaylight;

/// <summary>The part of the config store that a write names: a node, one of its tables, a flow or a group.</summary>
internal sealed record ConfigScope(string Node, int? Table = null, string? Flow = null, uint? Group = null)
{
    public static ConfigScope Of(string[] path) =>
        path switch
        {
            ["nodes", "node", var node] => new(node),
            ["nodes", "node", var node, "table", var table] => new(node, ParseTable(table)),
            ["nodes", "node", var node, "table", var table, "flow", var flow] => new(node, ParseTable(table), flow),
            ["nodes", "node", var node, "group", var group] => new(node, Group: ParseGroup(group)),
            _ => throw RestconfException.DataMissing(),
        };

    private static uint ParseGroup(string text) =>
        uint.TryParse(text, out var id) ? id : throw RestconfException.DataMissing();

    private static int ParseTable(string text) =>
        byte.TryParse(text, out var id) ? id : throw RestconfException.DataMissing();
}
