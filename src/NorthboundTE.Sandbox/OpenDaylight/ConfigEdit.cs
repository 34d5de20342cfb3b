using System.Collections.Immutable;
using System.Text.Json.Nodes;

namespace NorthboundTE.Sandbox.OpenDaylight;

/// <summary>A transaction on one node's flows. Nothing of it is seen unless it runs to its end.</summary>
internal sealed class ConfigEdit(ImmutableDictionary<ConfigKey, ConfigFlow> flows)
{
    private readonly HashSet<ConfigKey> _touched = [];

    public ImmutableDictionary<ConfigKey, ConfigFlow> Flows { get; private set; } = flows;

    public IEnumerable<ConfigKey> Touched => _touched;

    /// <summary>Removes the flows in the scope, and returns whether there were any.</summary>
    public bool Remove(ConfigScope scope)
    {
        var keys = KeysIn(scope);
        _touched.UnionWith(keys);
        Flows = Flows.RemoveRange(keys);
        return keys.Length > 0;
    }

    /// <summary>As <see cref="Remove"/>, but an empty scope is an error.</summary>
    public void Delete(ConfigScope scope)
    {
        var existed = Remove(scope);
        if (!existed)
        {
            throw RestconfException.DataMissing();
        }
    }

    /// <summary>
    /// Returns whether there was anything to replace. Replacing a table erases every client's flows in it.
    /// </summary>
    public bool Replace(ConfigScope scope, JsonNode? body)
    {
        var table = scope.Table ?? throw RestconfException.NotSupported("writing a whole node");
        var entry = scope.Flow is null ? OnlyEntry(body, "table", $"{table}") : OnlyEntry(body, "flow", scope.Flow);
        var existed = Remove(scope);

        var written = scope.Flow is null ? entry.Child("flow") : entry;
        foreach (var json in written.Entries())
        {
            var flow = FlowParser.Parse(table, json);
            _touched.Add(flow.Key);
            Flows = Flows.SetItem(flow.Key, flow);
        }

        return existed;
    }

    /// <summary>As <see cref="Replace"/>, but a flow that is already in the scope is an error.</summary>
    public void Create(ConfigScope scope, JsonNode? body)
    {
        var existed = Replace(scope, body);
        if (existed)
        {
            throw RestconfException.DataExists();
        }
    }

    /// <summary>A body is a list of one entry, which has the id that the path gives.</summary>
    private static JsonNode OnlyEntry(JsonNode? body, string list, string id)
    {
        var entries = body.Required(list).Entries().ToArray();
        if (entries is [var entry] && entry.Required("id").ToString() == id)
        {
            return entry;
        }

        throw RestconfException.KeyMismatch(id);
    }

    private ConfigKey[] KeysIn(ConfigScope scope)
    {
        if (scope is { Table: { } table, Flow: { } id })
        {
            var named = new ConfigKey(table, id);
            return Flows.ContainsKey(named) ? [named] : [];
        }

        return [.. Flows.Keys.Where(key => scope.Table is null || key.Table == scope.Table)];
    }
}
