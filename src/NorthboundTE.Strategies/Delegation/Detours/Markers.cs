using NorthboundTE.Core;
using NorthboundTE.Core.Rules;
using NorthboundTE.Core.Settings;

namespace NorthboundTE.Strategies.Delegation.Detours;

/// <summary>A VLAN id on packets that enter a switch. Each switch gives ids meanings of its own, so the range never limits the network's size.</summary>
internal readonly record struct Marker(int Switch, ushort Vlan)
{
    public static Marker MatchedBy(int @switch, Match match) =>
        new(@switch, (ushort)(match.Value.Vlan & ~Headers.Tagged));
}

/// <summary>What a marker may ask of the origin: take the tag off, and send the packet out of a port.</summary>
internal readonly record struct Backflow(int Switch, int Priority, uint Port);

/// <summary>Hands out markers. One that is installed keeps its meaning, and gets no other while packets may still carry it.</summary>
internal sealed class Markers
{
    private readonly Snapshot _snapshot;
    private readonly ushort[] _range;
    private readonly HashSet<Marker> _taken;
    private readonly Dictionary<Detour, ushort> _ofDetour = [];
    private readonly Dictionary<Backflow, ushort> _ofBackflow = [];

    public Markers(Snapshot snapshot, InstalledDetours installed, DelegationSettings settings)
    {
        _snapshot = snapshot;
        var inUse = snapshot
            .Network.Hosts.Select(host => host.Vlan ?? 0)
            .Concat(
                snapshot
                    .Tables.SelectMany(table => table)
                    .Where(entry => entry.Owner != Owner.Ours)
                    .Select(entry => Marker.MatchedBy(0, entry.Rule.Match).Vlan)
            );
        _range =
        [
            .. Enumerable
                .Range(settings.FirstVlan, Math.Max(0, settings.LastVlan - settings.FirstVlan + 1))
                .Select(id => (ushort)id)
                .Except(inUse),
        ];
        _taken =
        [
            .. snapshot
                .OurRules()
                .All.Where(pair => DetourPriorities.IsOfDetour(pair.Rule))
                .Select(pair => Marker.MatchedBy(pair.Switch, pair.Rule.Match)),
            .. installed.Detours.Keys,
        ];
        Keep(installed.Detours, _ofDetour);
        Keep(installed.Backflows, _ofBackflow);
    }

    public ushort Of(Detour detour) => Of(detour, detour.Remote, _ofDetour);

    public ushort Of(Backflow backflow) => Of(backflow, backflow.Switch, _ofBackflow);

    private void Keep<T>(IReadOnlyDictionary<Marker, T> installed, Dictionary<T, ushort> given)
        where T : struct
    {
        foreach (
            var (marker, meaning) in installed
                .Where(pair => _range.Contains(pair.Key.Vlan))
                .OrderBy(pair => pair.Key.Vlan)
        )
        {
            given.TryAdd(meaning, marker.Vlan);
        }
    }

    private ushort Of<T>(T meaning, int receiver, Dictionary<T, ushort> given)
        where T : struct => given.TryGetValue(meaning, out var vlan) ? vlan : given[meaning] = Take(receiver);

    private ushort Take(int receiver)
    {
        foreach (var vlan in _range)
        {
            if (_taken.Add(new Marker(receiver, vlan)))
            {
                return vlan;
            }
        }

        throw new RefusalException(
            $"delegation needs more than {_range.Length} free VLAN ids on {_snapshot.Network.Switches[receiver].Name}; widen the range from first-vlan to last-vlan"
        );
    }
}
