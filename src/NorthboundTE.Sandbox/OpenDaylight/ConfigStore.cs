using System.Collections.Immutable;
using NorthboundTE.Sandbox.Control;
using NorthboundTE.Sandbox.Groups;

namespace NorthboundTE.Sandbox.OpenDaylight;

/// <summary>
/// The flows and groups that clients have asked for, on any node, known or not. A change is sent to its switch once,
/// if that is connected, and whether the switch took it shows only in the operational store.
/// </summary>
internal sealed class ConfigStore
{
    private readonly Controller _controller;
    private readonly OpenDaylightOptions _options;
    private readonly Lock _gate = new();
    private ImmutableDictionary<string, NodeConfig> _nodes = [];

    public ConfigStore(Controller controller, OpenDaylightOptions options)
    {
        _controller = controller;
        _options = options;
        controller.Reconnected += Resend;
        controller.ConfigLost += Clear;

        foreach (var @switch in controller.Switches)
        {
            var node = controller.Names.NodeId(@switch);
            Store(node, ConfigOfSnapshot(node, @switch));
        }
    }

    public IEnumerable<string> NodeIds() => _nodes.Keys;

    public IEnumerable<ConfigFlow> Flows(string node) => ConfigOf(node).Flows.Values;

    public IEnumerable<ConfigGroup> Groups(string node) => ConfigOf(node).Groups.Values;

    public void Transact(Action<ConfigTransaction> change)
    {
        lock (_gate)
        {
            var transaction = new ConfigTransaction(_nodes);
            change(transaction);

            foreach (var (node, edit) in transaction.Edits)
            {
                Store(node, edit.After);
                if (_controller.Names.FindNodeId(node) is { } @switch)
                {
                    SenderTo(@switch).SendChanges(edit);
                }
            }
        }
    }

    private static ConfigFlow FlowOfSnapshot(string node, AppRule rule)
    {
        var (id, cookie) = rule.Config!;
        var flow = FlowSpeller.Spell(node, rule);
        flow["id"] = id;
        flow["cookie"] = $"{cookie}";
        return new ConfigFlow(rule.Table, id, cookie, rule.Rule, flow.ToJsonString());
    }

    private static ConfigGroup GroupOfSnapshot(SwitchGroup group) =>
        new(group.Id, group, GroupSpeller.Spell(group).ToJsonString());

    /// <summary>The config entries that the rules and groups of the starting snapshot must have come from.</summary>
    private NodeConfig ConfigOfSnapshot(string node, int @switch)
    {
        var rules = _controller.RulesOf(@switch).Where(rule => rule.Config is not null);
        var flows = rules.Select(rule => FlowOfSnapshot(node, rule)).ToImmutableDictionary(flow => flow.Key);

        var listings = _controller.GroupsOf(@switch).Where(listing => listing.FromConfig);
        var groups = listings.Select(listing => GroupOfSnapshot(listing.Group));
        return new NodeConfig(flows, groups.ToImmutableDictionary(group => group.Id));
    }

    private NodeConfig ConfigOf(string node) => _nodes.GetValueOrDefault(node, NodeConfig.Empty);

    private ConfigSender SenderTo(int @switch) =>
        new(_controller, _options, @switch, ConfigOf(_controller.Names.NodeId(@switch)));

    private void Store(string node, NodeConfig config) =>
        _nodes = config.IsEmpty ? _nodes.Remove(node) : _nodes.SetItem(node, config);

    private void Resend(int @switch)
    {
        lock (_gate)
        {
            SenderTo(@switch).SendAll();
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
