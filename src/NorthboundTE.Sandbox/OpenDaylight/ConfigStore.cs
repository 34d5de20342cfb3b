using System.Collections.Immutable;
using NorthboundTE.Sandbox.Control;

namespace NorthboundTE.Sandbox.OpenDaylight;

/// <summary>
/// What clients have asked for, on any node, known or not. A change is sent to its switch once, if that is connected,
/// and whether the switch took it shows only in the operational store.
/// </summary>
internal sealed class ConfigStore
{
    private readonly Controller _controller;
    private readonly Lock _gate = new();
    private ImmutableDictionary<string, ImmutableDictionary<(int Table, string Id), ConfigFlow>> _nodes = [];

    public ConfigStore(Controller controller)
    {
        _controller = controller;
        controller.Reconnected += Resend;
        controller.ConfigLost += Clear;
        for (var @switch = 0; @switch < controller.Network.Switches.Count; @switch++)
        {
            var node = controller.Names.NodeId(@switch);
            var flows = controller
                .RulesOf(@switch)
                .Select(listing => listing.Rule)
                .Where(rule => rule.Config is not null)
                .Select(rule => Recall(node, rule));
            Store(node, flows.ToImmutableDictionary(flow => (flow.Table, flow.Id)));
        }
    }

    public IEnumerable<string> NodeIds() => _nodes.Keys;

    public IEnumerable<ConfigFlow> Flows(string node) => _nodes.GetValueOrDefault(node, []).Values;

    public void Transact(ConfigScope scope, Action<ConfigEdit> change)
    {
        lock (_gate)
        {
            var before = _nodes.GetValueOrDefault(scope.Node, []);
            var edit = new ConfigEdit(before);
            change(edit);
            Store(scope.Node, edit.Flows);
            if (_controller.Names.FindNodeId(scope.Node) is { } @switch)
            {
                Send(
                    @switch,
                    [.. edit.Touched.Select(key => (before.GetValueOrDefault(key), edit.Flows.GetValueOrDefault(key)))]
                );
            }
        }
    }

    /// <summary>The config entry that a rule of the starting snapshot must have come from.</summary>
    private static ConfigFlow Recall(string node, AppRule rule)
    {
        var (id, cookie) = rule.Config!;
        var flow = FlowSpeller.Spell(node, rule);
        (flow["id"], flow["cookie"]) = (id, $"{cookie}");
        return new ConfigFlow(rule.Table, id, cookie, rule.Rule, flow.ToJsonString());
    }

    private void Store(string node, ImmutableDictionary<(int, string), ConfigFlow> flows) =>
        _nodes = flows.IsEmpty ? _nodes.Remove(node) : _nodes.SetItem(node, flows);

    /// <summary>New instructions overwrite an entry in place. Any other change is a delete, of whoever's entry is in the slot, and then an add.</summary>
    private void Send(int @switch, (ConfigFlow? Old, ConfigFlow? New)[] changes)
    {
        var displaced = changes.Where(change =>
            change.Old?.Rule is { } old && (old.Key != change.New?.Rule?.Key || change.Old.Cookie != change.New.Cookie)
        );
        _controller.Remove(@switch, [.. displaced.Select(change => new Slot(change.Old!.Table, change.Old.Rule!.Key))]);
        Install(
            @switch,
            changes
                .Where(change => change.New?.Json != change.Old?.Json)
                .Select(change => change.New)
                .OfType<ConfigFlow>()
        );
    }

    private void Install(int @switch, IEnumerable<ConfigFlow> flows) =>
        _controller.Add(
            @switch,
            [
                .. flows
                    .Where(flow => flow.Rule is not null)
                    .Select(flow =>
                        _controller.NewRule(@switch, flow.Rule!, Cookies.AppOf(flow.Cookie), flow.Table) with
                        {
                            Config = new ConfigOrigin(flow.Id, flow.Cookie),
                        }
                    ),
            ]
        );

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
