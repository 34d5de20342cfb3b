using NorthboundTE.Core.Networks;
using NorthboundTE.Core.Rules;
using NorthboundTE.Core.Verification;
using NorthboundTE.Strategies.Codec.Delegations;
using NorthboundTE.Strategies.Problems;
using NorthboundTE.Strategies.State.Delegations;

namespace NorthboundTE.Strategies.Passes.Delegation.Surveying;

/// <summary>The reasons why a detour would change what becomes of some packet, in words for the operator.</summary>
internal sealed class DetourObstacles(Problem problem, Policies policies, Arrivals arrivals)
{
    private readonly Network _network = problem.Network;
    private readonly Policy[][] _foreignRules = [.. problem.Snapshot.Tables.Select(ForeignRules)];
    private readonly Dictionary<(SwitchPort Ingress, Cable Cable), string?> _onSwitches = [];

    /// <summary>Null if the detour is safe.</summary>
    public string? To(Detour detour, CoverSet cover)
    {
        var ingress = detour.Template.Ingress;
        if (!_onSwitches.TryGetValue((ingress, detour.Cable), out var obstacle))
        {
            obstacle = AtOrigin(ingress) ?? OnTheWay(ingress, detour.Cable);
            _onSwitches[(ingress, detour.Cable)] = obstacle;
        }

        return obstacle ?? InRules(cover) ?? InBounds(cover, detour.Cable);
    }

    private static Policy[] ForeignRules(IReadOnlyList<FlowEntry> table, int @switch) =>
        [.. from entry in table where entry is { Owner: Owner.Foreign, Table: 0 } select new Policy(@switch, entry)];

    private static string? InRules(CoverSet cover) =>
        cover.Moved.Concat(cover.Shared).All(DelegationEncoder.CanCopy)
            ? null
            : "some of them have actions that a neighbour cannot carry out";

    private static bool OutranksDelegation(Policy rule) => rule.Entry.Rule.Priority > Priorities.MissBackflow;

    // Markers avoid every VLAN id that another app names.
    private static bool AcceptsMarked(Match match, SwitchPort port)
    {
        var acceptsPort = (match.InPort ?? port.Port) == port.Port;
        var namesVlanId = (match.Mask.Vlan & ~Headers.Tagged) != 0;
        var acceptsTags = match.Value.Vlan == match.Mask.Vlan;
        return acceptsPort && acceptsTags && !namesVlanId;
    }

    private string? AtOrigin(SwitchPort ingress)
    {
        var withoutMasks = problem.Snapshot.ControllerWithoutMaskedMacs
            ?? (_network.Switches[ingress.Switch].IsOpenFlow10 ? "OpenFlow 1.0" : null);
        if (withoutMasks is not null)
        {
            return $"{withoutMasks} cannot match a masked MAC address, which keeps broadcasts off a detour";
        }

        var packets = new Template(ingress, Slice.Whole).Packets;
        if (problem.Reserved.Rules[ingress.Switch].Any(rule => rule.Match.Overlaps(packets)))
        {
            return "the port carries traffic whose way a waypoint or another app decides";
        }

        var outranked = Array.Find(_foreignRules[ingress.Switch], rule =>
            !OutranksDelegation(rule) && rule.Match.Overlaps(packets)
        );
        return outranked is null ? null : $"a detour would outrank {Describe(outranked)}";
    }

    private string? OnTheWay(SwitchPort ingress, Cable cable)
    {
        var remote = _network.Switches[cable.Far.Switch];
        if (!remote.Writable)
        {
            return $"{remote.Name} is read-only";
        }

        if (remote.IsOpenFlow10)
        {
            return $"{remote.Name} speaks OpenFlow 1.0";
        }

        var atRemote = _foreignRules[cable.Far.Switch].Where(rule => AcceptsMarked(rule.Match, cable.Far));
        var onReturn = _foreignRules[ingress.Switch]
            .Where(rule => rule.Match.InPort == cable.Near.Port || AcceptsMarked(rule.Match, cable.Near));
        var catching = atRemote
            .Concat(onReturn)
            .FirstOrDefault(rule => !IsTakenAtOrigin(rule.Match, ingress) && MayConcern(rule, ingress));
        return catching is null ? null : $"{Describe(catching)} would catch packets on the detour";
    }

    private string? InBounds(CoverSet cover, Cable cable)
    {
        foreach (var (flow, _, path) in cover.Arrivals)
        {
            if (!flow.Terms.HasBounds || !problem.Graph.IsWithin(flow.Terms, path))
            {
                continue;
            }

            if (!problem.Graph.IsWithin(flow.Terms, [.. path, cable.Out, cable.Back]))
            {
                return $"a detour would break the bounds of flow {flow.Describe(_network)}";
            }
        }

        return null;
    }

    /// <summary>Whether the origin takes all such packets before the detour starts, as it does ARP and LLDP.</summary>
    private bool IsTakenAtOrigin(Match match, SwitchPort ingress)
    {
        var packets = match.WithInPort(ingress.Port).WithVlan(null);
        return _foreignRules[ingress.Switch]
            .Where(OutranksDelegation)
            .Any(rule => rule.Match.Covers(packets) || IsSameRule(rule));

        // A match with criteria that we do not model covers nothing, not even itself.
        bool IsSameRule(Policy rule) => rule.Match.Equals(match) && match.Overlaps(packets) && match.Mask.Vlan == 0;
    }

    private bool MayConcern(Policy rule, SwitchPort ingress)
    {
        if (!rule.Entry.IsPolicy || policies.Intercepts.Contains(rule))
        {
            return true;
        }

        var hosts = Enumerable.Range(0, _network.Hosts.Count);
        var sentByController =
            from destination in hosts
            where policies.To(destination).Contains(rule)
            from source in hosts
            where IsOnShortestPath(ingress, source, destination)
            select new HostPair(source, destination);
        var pairs = arrivals.At(ingress).Select(arrival => HostPair.Of(arrival.Flow)).Union(sentByController);
        return pairs.Any(pair => policies.Between(pair.Source, pair.Destination).Contains(rule));
    }

    private bool IsOnShortestPath(SwitchPort ingress, int source, int destination)
    {
        if (!problem.Hosts.CanTalk(source, destination) || Cable.At(_network, ingress) is not { } cable)
        {
            return false;
        }

        var first = _network.SwitchOf(source);
        var hopsToLast = _network.HopsTo(_network.SwitchOf(destination));
        var hopsOverCable = (long)_network.HopsTo(cable.Far.Switch)[first] + 1 + hopsToLast[ingress.Switch];
        return hopsOverCable == hopsToLast[first];
    }

    private string Describe(Policy rule) =>
        $"a rule of {rule.Entry.App ?? "another app"} on {_network.Switches[rule.Switch].Name}";
}
