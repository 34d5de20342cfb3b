using NorthboundTE.Controllers.Applying;
using NorthboundTE.Core;
using NorthboundTE.Core.Networks;

namespace NorthboundTE.Cli.Unattended;

/// <summary>
/// The switches that have refused groups during a run. Only a long wait shows such a refusal, so later cycles plan no
/// groups for them.
/// </summary>
internal sealed class GrouplessSwitches
{
    private readonly HashSet<string> _ids = [];

    public void Note(ApplyOutcome outcome) => _ids.UnionWith(outcome.SwitchesWithoutGroups);

    /// <param name="snapshot">With the settings' overrides, whose sizes these switches have proven wrong.</param>
    public Snapshot ApplyTo(Snapshot snapshot)
    {
        if (_ids.Count == 0)
        {
            return snapshot;
        }

        var network = snapshot.Network;
        var switches = network.Switches.Select(WithKnownSize);
        return snapshot with { Network = new Network([.. switches], network.Links, network.Hosts) };
    }

    private Switch WithKnownSize(Switch @switch) =>
        _ids.Contains(@switch.Id) ? @switch with { KnownGroupTableSize = 0 } : @switch;
}
