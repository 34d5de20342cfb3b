using System.Collections.Immutable;
using NorthboundTE.Sandbox.Control;

namespace NorthboundTE.Sandbox.OpenDaylight;

/// <summary>
/// The flows that clients have asked for, on any node, known or not. A change is sent to its switch once, if that is
/// connected, and whether the switch took it shows only in the operational store.
/// </summary>
internal sealed class ConfigStore
{
    private readonly Controller _controller;
    private readonly Lock _gate = new();
    private ImmutableDictionary<string, ImmutableDictionary<ConfigKey, ConfigFlow>> _nodes = [];

    public ConfigStore(Controller controller)
    {
        _controller = controller;
        controller.Reconnected += Resend;
        controller.ConfigLost += Clear;

        foreach (var @switch in controller.Switches)
        {
            var node = controller.Names.NodeId(@switch);
            var configured = controller.RulesOf(@switch).Where(rule => rule.Config is not null);
            var flows = configured.Select(rule => FlowOfSnapshot(node, rule));
            Store(node, flows.ToImmutableDictionary(flow => flow.Key));
        }
    }

    public IEnumerable<string> NodeIds() => _nodes.Keys;

    public IEnumerable<ConfigFlow> Flows(string node) => _nodes.GetValueOrDefault(node, []).Values;

    public void Transact(string node, Action<ConfigEdit> change)
    {
        lock (_gate)
        {
            var before = _nodes.GetValueOrDefault(node, []);
            var edit = new ConfigEdit(before);
            change(edit);
            Store(node, edit.Flows);

            if (_controller.Names.FindNodeId(node) is { } @switch)
            {
                Send(@switch, before, edit);
            }
        }
    }

    /// <summary>The config entry that a rule of the starting snapshot must have come from.</summary>
    private static ConfigFlow FlowOfSnapshot(string node, AppRule rule)
    {
        var (id, cookie) = rule.Config!;
        var flow = FlowSpeller.Spell(node, rule);
        flow["id"] = id;
        flow["cookie"] = $"{cookie}";
        return new ConfigFlow(rule.Table, id, cookie, rule.Rule, flow.ToJsonString());
    }

    private static bool OverwritesInPlace(ConfigFlow old, ConfigFlow? updated) =>
        updated is not null && updated.Rule?.Key == old.Rule?.Key && updated.Cookie == old.Cookie;

    private void Store(string node, ImmutableDictionary<ConfigKey, ConfigFlow> flows) =>
        _nodes = flows.IsEmpty ? _nodes.Remove(node) : _nodes.SetItem(node, flows);

    /// <summary>
    /// New instructions overwrite an entry in place. Any other change deletes the entry, whoever wrote it last, and
    /// then adds one.
    /// </summary>
    private void Send(int @switch, ImmutableDictionary<ConfigKey, ConfigFlow> before, ConfigEdit edit)
    {
        var deletions = new List<EntryKey>();
        var additions = new List<ConfigFlow>();
        foreach (var key in edit.Touched)
        {
            var old = before.GetValueOrDefault(key);
            var updated = edit.Flows.GetValueOrDefault(key);
            if (old?.Rule is not null && !OverwritesInPlace(old, updated))
            {
                deletions.Add(new EntryKey(old.Table, old.Rule.Key));
            }

            if (updated is not null && updated.Json != old?.Json)
            {
                additions.Add(updated);
            }
        }

        _controller.Remove(@switch, deletions);
        Install(@switch, additions);
    }

    private void Install(int @switch, IEnumerable<ConfigFlow> flows)
    {
        var rules = new List<AppRule>();
        foreach (var flow in flows)
        {
            if (flow.Rule is not null)
            {
                var rule = _controller.NewRule(@switch, flow.Rule, Cookies.AppOf(flow.Cookie), flow.Table);
                rules.Add(rule with { Config = new ConfigOrigin(flow.Id, flow.Cookie) });
            }
        }

        _controller.Add(@switch, rules);
    }

    /// <summary>Nothing is removed, so a rule deleted while its switch was away stays on it.</summary>
    private void Resend(int @switch)
    {
        lock (_gate)
        {
            Install(@switch, Flows(_controller.Names.NodeId(@switch)));
        }
    }

    private void Clear()
    {
        lock (_gate)
        {
            _nodes = [];
        }
    }
}
