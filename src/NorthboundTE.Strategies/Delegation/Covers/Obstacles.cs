using NorthboundTE.Core.Networks;
using NorthboundTE.Core.Rules;
using NorthboundTE.Core.Verification;
using NorthboundTE.Strategies.Delegation.Detours;

namespace NorthboundTE.Strategies.Delegation.Covers;

/// <summary>The reasons why a detour would change what becomes of some packet, in words for the operator.</summary>
internal sealed class Obstacles(Problem problem, Policies policies, Arrivals arrivals)
{
    private readonly Network _network = problem.Network;
    private readonly FlowEntry[][] _foreign =
    [
        .. problem.Snapshot.Tables.Select(table =>
            table.Where(entry => entry is { Owner: Owner.Foreign, Table: 0 }).ToArray()
        ),
    ];
    private readonly Dictionary<(SwitchPort, Cable), string?> _betweenSwitches = [];

    public string? To(Detour detour, CoverSet cover)
    {
        var (ingress, cable) = (detour.Template.Ingress, detour.Cable);
        if (!_betweenSwitches.TryGetValue((ingress, cable), out var obstacle))
        {
            _betweenSwitches[(ingress, cable)] = obstacle = AtOrigin(ingress) ?? OnTheWay(ingress, cable);
        }

        return obstacle ?? InRules(cover) ?? InBounds(cover, cable);
    }

    private string? AtOrigin(SwitchPort ingress)
    {
        if (problem.Snapshot.ControllerWithoutMaskedMacs is not null || _network.Switches[ingress.Switch].IsOpenFlow10)
        {
            return $"{problem.Snapshot.ControllerWithoutMaskedMacs ?? "OpenFlow 1.0"} cannot match a masked MAC address, which keeps broadcasts off a detour";
        }

        var packets = new Template(ingress, Slice.Whole).Packets;
        return problem.Reserved[ingress.Switch].Any(rule => rule.Match.Overlaps(packets))
                ? "the port carries traffic whose way a waypoint or another app decides"
            : Array.Find(_foreign[ingress.Switch], entry => !Outranks(entry) && entry.Rule.Match.Overlaps(packets))
                is { } entry
                ? $"a detour would outrank {Describe(ingress.Switch, entry)}"
            : null;
    }

    private string? OnTheWay(SwitchPort ingress, Cable cable)
    {
        var remote = _network.Switches[cable.Far.Switch];
        if (!remote.Writable || remote.IsOpenFlow10)
        {
            return $"{remote.Name} {(remote.Writable ? "speaks OpenFlow 1.0" : "is read-only")}";
        }

        var there = _foreign[cable.Far.Switch]
            .Where(entry => AcceptsMarked(entry.Rule.Match, cable.Far))
            .Select(entry => new Policy(cable.Far.Switch, entry));
        var back = _foreign[ingress.Switch]
            .Where(entry => entry.Rule.Match.InPort == cable.Near.Port || AcceptsMarked(entry.Rule.Match, cable.Near))
            .Select(entry => new Policy(ingress.Switch, entry));
        return
            there
                .Concat(back)
                .FirstOrDefault(policy => !IsForestalled(policy.Match, ingress) && MayConcern(policy, ingress))
                is { } catcher
            ? $"{Describe(catcher.Switch, catcher.Entry)} would catch packets on the detour"
            : null;
    }

    private static string? InRules(CoverSet cover) =>
        cover.Copied.All(rule =>
            rule
                is {
                    Priority: >= Priorities.DefaultRoute and <= Priorities.FiveTuple,
                    Treatment: { Outputs.Length: 1, Actions: [.., Output] }
                }
            && rule.Treatment.Actions.All(action => action is Output or SetEthSrc or SetEthDst)
        )
            ? null
            : "some do what a marker cannot stand for";

    private string? InBounds(CoverSet cover, Cable cable)
    {
        var (there, back) = (_network.Links[cable.Out], _network.Links[cable.Back]);
        var (delay, survival) = (there.Delay + back.Delay, (1 - there.Loss) * (1 - back.Loss));
        return cover
            .Arrivals.Where(arrival =>
                arrival.Flow.Terms.Allow(arrival.Delay, arrival.Loss)
                && !arrival.Flow.Terms.Allow(arrival.Delay + delay, 1 - ((1 - arrival.Loss) * survival))
            )
            .Select(arrival => $"a detour would break the bounds of flow {arrival.Flow.Describe(_network)}")
            .FirstOrDefault();
    }

    private static bool Outranks(FlowEntry entry) => entry.Rule.Priority > DetourPriorities.MissBackflow;

    // Markers avoid every VLAN id that another app names.
    private static bool AcceptsMarked(Match match, SwitchPort port) =>
        (match.InPort ?? port.Port) == port.Port
        && (match.Mask.Vlan & ~Headers.Tagged) == 0
        && match.Value.Vlan == match.Mask.Vlan;

    /// <summary>Whether the origin takes all such packets before the detour starts, as it does ARP and LLDP.</summary>
    private bool IsForestalled(Match match, SwitchPort ingress)
    {
        var packets = match.WithInPort(ingress.Port).WithVlan(null);
        return _foreign[ingress.Switch]
            .Any(entry =>
                Outranks(entry)
                && (
                    entry.Rule.Match.Covers(packets)
                    || (entry.Rule.Match.Equals(match) && entry.Rule.Match.Overlaps(packets) && match.Mask.Vlan == 0)
                )
            );
    }

    private bool MayConcern(Policy policy, SwitchPort ingress)
    {
        if (!policy.Entry.IsPolicy || policies.Intercepts.Contains(policy))
        {
            return true;
        }

        var hosts = Enumerable.Range(0, _network.Hosts.Count);
        var byController = hosts
            .Where(destination => policies.To(destination).Contains(policy))
            .SelectMany(destination =>
                hosts
                    .Where(source => IsOnShortestPath(ingress, source, destination))
                    .Select(source => (Source: source, Destination: destination))
            );
        return arrivals
            .At(ingress)
            .Select(arrival => (arrival.Flow.Source, arrival.Flow.Destination))
            .Concat(byController)
            .Distinct()
            .Any(pair => policies.Between(pair.Source, pair.Destination).Contains(policy));
    }

    private bool IsOnShortestPath(SwitchPort ingress, int source, int destination)
    {
        var (from, to) = (_network.SwitchOf(source), _network.SwitchOf(destination));
        return problem.Hosts.CanTalk(source, destination)
            && Cable.At(_network, ingress) is { } cable
            && (long)_network.HopsTo(cable.Far.Switch)[from] + 1 + _network.HopsTo(to)[ingress.Switch]
                == _network.HopsTo(to)[from];
    }

    private string Describe(int at, FlowEntry entry) =>
        $"a rule of {entry.App ?? "another app"} on {_network.Switches[at].Name}";
}
