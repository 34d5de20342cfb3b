using NorthboundTE.Core;
using NorthboundTE.Core.Networks;
using NorthboundTE.Core.Rules;

namespace NorthboundTE.Formats.Settings;

/// <summary>
/// The facts about the network that the operator knows and the controller does not. An entry for one switch or link
/// beats the value for all.
/// </summary>
public sealed record NetworkOverrides
{
    public int? TableSize { get; init; }

    /// <summary>0 says that the switches take no groups.</summary>
    public int? GroupTableSize { get; init; }

    public LinkValues Links { get; init; } = new();

    public IReadOnlyList<SwitchOverride> PerSwitch { get; init; } = [];

    public IReadOnlyList<LinkOverride> PerLink { get; init; } = [];

    public IReadOnlyList<DeclaredHost> Hosts { get; init; } = [];

    /// <summary>Whether a declared host stays in the network while its port is down. False by default.</summary>
    public bool KeepsUnpluggedHosts { get; init; }

    /// <summary>
    /// Keeps every index. An entry that finds nothing is only a warning, as its switch or link may just be down.
    /// </summary>
    /// <exception cref="InputException">A read-only switch is not found, and its name may be misspelt.</exception>
    public Snapshot ApplyTo(Snapshot snapshot) => new OverrideApplier(this, snapshot).Apply();

    /// <summary>
    /// For a repair, where <see cref="ApplyTo"/> throws. The read-only switch that was meant may be online under
    /// another spelling, so only switches that hold rules of ours already stay writable.
    /// </summary>
    public Snapshot ApplyCautiouslyTo(Snapshot snapshot)
    {
        var finder = new SwitchFinder(snapshot.Network);
        var foundEntries = PerSwitch.Where(entry => finder.Find(entry.Switch) is not null);
        var found = this with { PerSwitch = [.. foundEntries] };
        var overridden = found.ApplyTo(snapshot);
        var network = overridden.Network;
        var switches = network.Switches.Zip(snapshot.Tables, ReadOnlyUnlessInUse);
        return overridden with { Network = new Network([.. switches], network.Links, network.Hosts) };
    }

    /// <summary>Names by id the read-only switches of this network, so that they may go offline later.</summary>
    public NetworkOverrides WithReadOnlySwitchesById(Network network)
    {
        return this with { PerSwitch = [.. PerSwitch.Select(ById)] };

        SwitchOverride ById(SwitchOverride entry)
        {
            if (entry.ReadOnly && network.FindSwitch(entry.Switch) is { } @switch)
            {
                return entry with { Switch = network.Switches[@switch].Id };
            }

            return entry;
        }
    }

    /// <summary>Whether <see cref="ApplyTo"/> found no place in this snapshot for a host that was declared.</summary>
    public static bool LeftOutDeclaredHost(Snapshot snapshot) =>
        snapshot.Warnings.Any(warning => warning.Contains(OverrideApplier.LeftOut, StringComparison.Ordinal));

    private static Switch ReadOnlyUnlessInUse(Switch @switch, IReadOnlyList<FlowEntry> table)
    {
        var holdsOurRules = table.Any(entry => entry.Owner == Owner.Ours);
        return @switch with { Writable = @switch.Writable && holdsOurRules };
    }
}
