using System.Collections.Immutable;
using System.Text.Json.Nodes;

namespace NorthboundTE.Sandbox.OpenDaylight;

/// <summary>The part of the config store that a write names: a node, one of its tables, or one flow.</summary>
internal sealed record ConfigScope(string Node, int? Table = null, string? Flow = null)
{
    public static ConfigScope Of(string[] path) =>
        path switch
        {
            ["nodes", "node", var node] => new(node),
            ["nodes", "node", var node, "table", var table] when byte.TryParse(table, out var id) => new(node, id),
            ["nodes", "node", var node, "table", var table, "flow", var flow] when byte.TryParse(table, out var id) =>
                new(node, id, flow),
            _ => throw RestconfException.DataMissing(),
        };
}

/// <summary>A transaction on one node's flows. Nothing of it is seen unless it runs to its end.</summary>
internal sealed class ConfigEdit(ImmutableDictionary<(int Table, string Id), ConfigFlow> flows)
{
    private readonly HashSet<(int, string)> _touched = [];

    public ImmutableDictionary<(int Table, string Id), ConfigFlow> Flows { get; private set; } = flows;

    public IEnumerable<(int Table, string Id)> Touched => _touched;

    /// <summary>Returns whether there was anything to delete.</summary>
    public bool Delete(ConfigScope scope, bool mustExist)
    {
        (int, string)[] keys = scope is { Table: { } table, Flow: { } id }
            ? Flows.ContainsKey((table, id))
                ? [(table, id)]
                : []
            : [.. Flows.Keys.Where(key => scope.Table is null || key.Table == scope.Table)];
        _touched.UnionWith(keys);
        Flows = Flows.RemoveRange(keys);
        return keys.Length > 0 || (mustExist ? throw RestconfException.DataMissing() : false);
    }

    /// <summary>Returns whether there was anything to replace. Replacing a table erases every client's flows in it.</summary>
    public bool Replace(ConfigScope scope, JsonNode? body)
    {
        var table = scope.Table ?? throw RestconfException.NotSupported("writing a whole node");
        var (list, key) = scope.Flow is null ? ("table", $"{table}") : ("flow", scope.Flow);
        if (body.Required(list).Entries().ToArray() is not [var entry] || entry.Required("id").ToString() != key)
        {
            throw RestconfException.InvalidValue(
                $"The value '{key}' for key 'id' specified in the URI doesn't match the value specified in the message body."
            );
        }

        var existed = Delete(scope, mustExist: false);
        foreach (
            var flow in (scope.Flow is null ? entry.Child("flow") : entry)
                .Entries()
                .Select(flow => FlowParser.Parse(table, flow))
        )
        {
            _touched.Add((table, flow.Id));
            Flows = Flows.SetItem((table, flow.Id), flow);
        }

        return existed;
    }
}
