using NorthboundTE.Core;
using NorthboundTE.Core.Networks;
using NorthboundTE.Core.Rules;
using NorthboundTE.Core.Settings;
using NorthboundTE.Core.Verification;
using NorthboundTE.Strategies.Codec;
using NorthboundTE.Strategies.Paths;
using NorthboundTE.Strategies.Problems;

namespace NorthboundTE.Strategies.Repairs;

/// <summary>
/// Mends rules in rounds. For each lost packet, the last rule on its way that leaves the host's tree is turned to
/// follow it, in place, which takes no entry and no delete. That may break the way of another packet, which the next
/// round mends. Every edit leads onto the same tree, so the rounds end, at worst with all of the host's rules on it.
/// <para>
/// Traffic with a waypoint, and traffic that an edit would take round another app's rule, cannot follow the tree. Its
/// host pair gets a path of its own.
/// </para>
/// </summary>
internal sealed class RouteMender
{
    /// <summary>Giving some pairs their own paths changes the edits, which may show up further such pairs.</summary>
    private const int MostAttempts = 4;

    private readonly Snapshot _start;
    private readonly Network _network;
    private readonly Dataplane _before;
    private readonly LossCheck _check;
    private readonly Graph _graph;
    private readonly RouteCodec _codec;
    private readonly ILookup<(int?, int?), (int Switch, Rule Rule)> _waypointRules;

    /// <summary>For each pair that must keep its path, a packet that shows it.</summary>
    private readonly Dictionary<(int Source, int Destination), Probe> _pinned = [];

    public RouteMender(Snapshot start, PlanSettings settings, LossCheck check)
    {
        _start = start;
        _network = start.Network;
        _before = new Dataplane(start);
        _check = check;
        _graph = new Graph(_network);
        _codec = new RouteCodec(_network);

        var hosts = _before.Hosts;
        var pinned = new PinnedPathRules(_codec);
        _ = new WaypointRoutes(_graph, settings.Waypoints, pinned);
        _waypointRules = pinned.Rules.All.ToLookup(pair =>
            (hosts.SourceOf(pair.Rule.Match), hosts.DestinationOf(pair.Rule.Match))
        );
    }

    /// <summary>The mended tables, or null if they would save no traffic to these hosts, or harm some.</summary>
    public Snapshot? Mend(int[] hosts)
    {
        for (var attempt = 0; attempt < MostAttempts; attempt++)
        {
            var tables = EditInRounds(hosts);
            var result = tables.ToSnapshot();
            var after = new Dataplane(result);
            var probes = tables.AffectedHosts.Order().SelectMany(_check.ProbesTo).ToArray();
            var harmed = Array.FindAll(probes, probe => _check.IsHarmed(probe, _before.Walk(probe), after.Walk(probe)));
            if (harmed.Length == 0)
            {
                var savesSome = probes.Any(probe =>
                    _check.IsLost(_before.Walk(probe)) && !_check.IsLost(after.Walk(probe))
                );
                return savesSome ? result : null;
            }

            foreach (var probe in harmed)
            {
                _pinned.TryAdd((probe.Source, probe.Destination), probe);
            }
        }

        return null;
    }

    private EditedTables EditInRounds(int[] hosts)
    {
        var tables = new EditedTables(_start, _before.Hosts);
        var trees = new RepairTrees(_start, _before, _check.ControllerForwards);
        var withOwnPath = new HashSet<(int Source, int Destination)>();
        foreach (var probe in _pinned.Values)
        {
            ReplaceRulesOfPair(tables, probe, RulesAlongPresentPath(probe));
        }

        // No path is longer than the network, and each may have to be undone and then built.
        var mostRounds = 4 * _network.Switches.Count;
        var madeProgress = true;
        for (var round = 0; madeProgress && round < mostRounds; round++)
        {
            madeProgress = false;
            var dataplane = new Dataplane(tables.ToSnapshot());
            foreach (var probe in hosts.Union(tables.AffectedHosts).Order().ToArray().SelectMany(_check.ProbesTo))
            {
                var pair = (probe.Source, probe.Destination);
                var journey = dataplane.Walk(probe);
                if (_pinned.ContainsKey(pair) || !NeedsMending(probe, journey))
                {
                    continue;
                }

                if (!_check.HasWaypoint(probe))
                {
                    madeProgress |= TurnOntoTree(tables, trees, probe, journey);
                }
                else if (withOwnPath.Add(pair))
                {
                    ReplaceRulesOfPair(tables, probe, [.. _waypointRules[pair]]);
                    madeProgress = true;
                }
            }
        }

        return tables;
    }

    // An edit may leave a packet that we carried with no rule of ours at all.
    private bool NeedsMending(Probe probe, Journey journey) =>
        _check.IsLostByUs(journey)
        || (_check.IsLost(journey) && _before.Walk(probe).Hops.Exists(hop => hop.Entry is { Owner: Owner.Ours }));

    /// <summary>Edits the last hop that leaves the tree. False if there is none that we can edit.</summary>
    private bool TurnOntoTree(EditedTables tables, RepairTrees trees, Probe probe, Journey journey)
    {
        foreach (var hop in UntaggedHops(probe, journey).Reverse())
        {
            var isOursToEdit = _network.Switches[hop.Switch].Writable && hop.Entry is not { Owner: Owner.Foreign };
            if (!isOursToEdit || trees.PortTowards(hop.Switch, probe.Destination) is not { } port || Follows(hop, port))
            {
                continue;
            }

            if (hop.Entry is { Owner: Owner.Ours, Rule: var rule })
            {
                return Rewrite(tables, hop.Switch, rule, port);
            }

            var route = _codec.DefaultRoute(probe.Destination, Treatment.Forward(port));
            var editsBefore = tables.Edits;
            var isWritten = tables.TryWrite(hop.Switch, route);
            if (isWritten ? tables.Edits > editsBefore : trees.GoRound(hop.Switch, probe.Destination))
            {
                return true;
            }

            if (isWritten)
            {
                return false;
            }
        }

        return false;
    }

    private bool Rewrite(EditedTables tables, int @switch, Rule rule, uint port)
    {
        // A rule that names no host sends a whole port's traffic to a neighbour, and cannot follow one host's tree.
        if (_before.Hosts.DestinationOf(rule.Match) is null && rule.Purpose() != RulePurpose.MergedRoute)
        {
            tables.Remove(@switch, rule);
            return true;
        }

        return tables.TryWrite(@switch, rule with { Treatment = Treatment.Forward(port) });
    }

    private bool Follows(Hop hop, uint port)
    {
        if (hop.Entry is { Owner: Owner.Ours or Owner.Reactive } entry)
        {
            return entry.Rule.Treatment.PlainOutput == port;
        }

        // The controller sends no packet back the way it came, and nor would a route. The hop before must change.
        var controllerTakesPort = hop.Link == _network.LinkAt(new SwitchPort(hop.Switch, port));
        return _check.ControllerForwards && (controllerTakesPort || hop.InPort == port);
    }

    /// <summary>
    /// The hops up to the packet's end at which it bears no tag of ours, so that a route would match it.
    /// </summary>
    private IEnumerable<Hop> UntaggedHops(Probe probe, Journey journey)
    {
        var packet = probe.Packet;
        foreach (var hop in journey.Hops)
        {
            if (packet == probe.Packet)
            {
                yield return hop;
            }

            if (hop.Entry is null or { Owner: Owner.Fallback } && !_check.ControllerForwards)
            {
                yield break;
            }

            packet = hop.Entry?.Rule.Treatment.Rewrite(packet) ?? packet;
        }
    }

    /// <summary>
    /// Rules that take a packet's host pair the way that it goes now, and from its end on to the host.
    /// </summary>
    private (int Switch, Rule Rule)[] RulesAlongPresentPath(Probe probe)
    {
        var journey = _before.Walk(probe);
        int[] rest = [journey.Hops[^1].Switch, _network.SwitchOf(probe.Destination)];
        if (_check.HasWaypoint(probe) || new PathFinder(_graph).Through(rest, after: journey.Links()) is not { } links)
        {
            return [.. _waypointRules[(probe.Source, probe.Destination)]];
        }

        var pinned = new PinnedPathRules(_codec);
        var pair = _before.Hosts.Between(probe.Source, probe.Destination);
        pinned.Add(Priorities.MacPair, pair, pinned.HopsAlong(probe.Entry, links), probe.Destination);
        return [.. pinned.Rules.All];
    }

    private static void ReplaceRulesOfPair(EditedTables tables, Probe probe, (int Switch, Rule Rule)[] rules)
    {
        var staying = rules.Select(pair => (pair.Switch, pair.Rule.Key)).ToHashSet();
        tables.RemoveRulesOf(probe.Source, probe.Destination, staying);

        // A rule that finds no room shows as harm, when the result is judged.
        foreach (var (@switch, rule) in rules)
        {
            tables.TryWrite(@switch, rule);
        }
    }
}
