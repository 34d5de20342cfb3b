using NorthboundTE.Core;
using NorthboundTE.Core.Networks;
using NorthboundTE.Core.Rules;
using NorthboundTE.Core.Settings;
using NorthboundTE.Strategies.State.Delegations;

namespace NorthboundTE.Strategies.Codec.Delegations;

/// <summary>
/// A VLAN id on packets that enter a switch. Each switch gives ids meanings of its own, so the range never limits the
/// network's size.
/// </summary>
internal readonly record struct Marker(int Switch, ushort Vlan)
{
    public static Marker MatchedBy(int @switch, Rule rule) => new(@switch, VlanIdOf(rule.Match));

    public static ushort VlanIdOf(Match match) => (ushort)(match.Value.Vlan & ~Headers.Tagged);
}

/// <summary>What a marker may ask of the origin: take the tag off, and send the packet out of a port.</summary>
internal readonly record struct Backflow(int Switch, int Priority, uint Port);

/// <summary>
/// Hands out markers. One that is installed keeps its meaning, and gets no other while packets may still carry it.
/// </summary>
internal sealed class Markers
{
    private readonly Network _network;
    private readonly ushort[] _range;
    private readonly HashSet<Marker> _taken;
    private readonly Dictionary<Detour, ushort> _ofDetour;
    private readonly Dictionary<Backflow, ushort> _ofBackflow;

    public Markers(Snapshot snapshot, DelegationSettings settings)
    {
        var installed = new InstalledDelegations(snapshot.Network, snapshot.OurRules());
        _network = snapshot.Network;
        _range = FreeVlanIds(snapshot, settings.FirstVlan, settings.LastVlan);
        _taken = [.. installed.MarkersInUse];
        _ofDetour = InRange(installed.Detours);
        _ofBackflow = InRange(installed.Backflows);
    }

    /// <exception cref="RefusalException">The range of VLAN ids is used up.</exception>
    public ushort Of(Detour detour) => Of(detour, detour.Remote, _ofDetour);

    /// <exception cref="RefusalException">The range of VLAN ids is used up.</exception>
    public ushort Of(Backflow backflow) => Of(backflow, backflow.Switch, _ofBackflow);

    /// <summary>The VLAN ids of a range that no host and no other app uses.</summary>
    public static ushort[] FreeVlanIds(Snapshot snapshot, ushort first, ushort last)
    {
        var ofHosts = snapshot.Network.Hosts.Select(host => host.Vlan ?? 0);
        var otherAppsEntries = snapshot.Tables.SelectMany(table => table).Where(entry => entry.Owner != Owner.Ours);
        var ofOtherApps = otherAppsEntries.Select(entry => Marker.VlanIdOf(entry.Rule.Match));
        var count = Math.Max(0, last - first + 1);
        var allowed = Enumerable.Range(first, count).Select(id => (ushort)id);
        return [.. allowed.Except(ofHosts).Except(ofOtherApps)];
    }

    private Dictionary<T, ushort> InRange<T>(IReadOnlyDictionary<Marker, T> installed)
        where T : struct
    {
        var given = new Dictionary<T, ushort>();
        foreach (var (marker, meaning) in installed.OrderBy(pair => pair.Key.Vlan))
        {
            if (_range.Contains(marker.Vlan))
            {
                given.TryAdd(meaning, marker.Vlan);
            }
        }

        return given;
    }

    private ushort Of<T>(T meaning, int receiver, Dictionary<T, ushort> given)
        where T : struct
    {
        if (!given.TryGetValue(meaning, out var vlan))
        {
            vlan = TakeFree(receiver);
            given[meaning] = vlan;
        }

        return vlan;
    }

    private ushort TakeFree(int receiver)
    {
        foreach (var vlan in _range)
        {
            if (_taken.Add(new Marker(receiver, vlan)))
            {
                return vlan;
            }
        }

        throw new RefusalException(
            $"delegation needs more than {_range.Length} free VLAN ids on {_network.Switches[receiver].Name}; "
                + "widen the range from first-vlan to last-vlan"
        );
    }
}
