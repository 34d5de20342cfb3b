using System.Collections.Immutable;
using System.Text.Json.Nodes;

namespace NorthboundTE.Sandbox.OpenDaylight;

/// <summary>A transaction's changes to one node's flows and groups.</summary>
internal sealed class ConfigEdit(NodeConfig before)
{
    private readonly HashSet<ConfigKey> _touched = [];
    private ImmutableDictionary<ConfigKey, ConfigFlow> _flows = before.Flows;
    private ImmutableDictionary<uint, ConfigGroup> _groups = before.Groups;

    public NodeConfig Before => before;

    public NodeConfig After => new(_flows, _groups);

    public IEnumerable<ConfigKey> TouchedFlows => _touched;

    /// <summary>Removes the flows and groups in the scope, and returns whether there were any.</summary>
    public bool Remove(ConfigScope scope)
    {
        var flows = FlowsIn(scope);
        var groups = GroupsIn(scope);
        _touched.UnionWith(flows);
        _flows = _flows.RemoveRange(flows);
        _groups = _groups.RemoveRange(groups);
        return flows.Length > 0 || groups.Length > 0;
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
        if (scope.Group is { } group)
        {
            return ReplaceGroup(group, body);
        }

        var table = scope.Table ?? throw RestconfException.NotSupported("writing a whole node");
        var entry = scope.Flow is null ? OnlyEntry(body, "table", $"{table}") : OnlyEntry(body, "flow", scope.Flow);
        var existed = Remove(scope);

        var written = scope.Flow is null ? entry.Child("flow") : entry;
        foreach (var json in written.Entries())
        {
            var flow = FlowParser.Parse(table, json);
            _touched.Add(flow.Key);
            _flows = _flows.SetItem(flow.Key, flow);
        }

        return existed;
    }

    /// <summary>As <see cref="Replace"/>, but an entry that is already in the scope is an error.</summary>
    public void Create(ConfigScope scope, JsonNode? body)
    {
        var existed = Replace(scope, body);
        if (existed)
        {
            throw RestconfException.DataExists();
        }
    }

    /// <summary>A body is a list of one entry, which has the id that the path gives.</summary>
    private static JsonNode OnlyEntry(JsonNode? body, string list, string id, string key = "id")
    {
        var entries = body.Required(list).Entries().ToArray();
        if (entries is [var entry] && entry.Required(key).ToString() == id)
        {
            return entry;
        }

        throw RestconfException.KeyMismatch(key, id);
    }

    private bool ReplaceGroup(uint id, JsonNode? body)
    {
        var group = GroupParser.Parse(OnlyEntry(body, "group", $"{id}", key: "group-id"));
        var existed = _groups.ContainsKey(id);
        _groups = _groups.SetItem(id, group);
        return existed;
    }

    private uint[] GroupsIn(ConfigScope scope) =>
        scope.Table is null ? [.. _groups.Keys.Where(id => scope.Group is null || id == scope.Group)] : [];

    private ConfigKey[] FlowsIn(ConfigScope scope)
    {
        if (scope.Group is not null)
        {
            return [];
        }

        if (scope is { Table: { } table, Flow: { } id })
        {
            var named = new ConfigKey(table, id);
            return _flows.ContainsKey(named) ? [named] : [];
        }

        return [.. _flows.Keys.Where(key => scope.Table is null || key.Table == scope.Table)];
    }
}
