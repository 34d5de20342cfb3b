using NorthboundTE.Core;
using NorthboundTE.Core.Networks;
using NorthboundTE.Core.Rules;
using NorthboundTE.Core.Settings;
using NorthboundTE.Core.Traffic;
using NorthboundTE.Core.Verification;
using NorthboundTE.Strategies.Paths;

namespace NorthboundTE.Strategies.Problems;

/// <summary>
/// Sorts the running flows into three kinds: those that the passes route, perhaps on a fixed path; those whose way a
/// waypoint or another app decides, which get pinned rules and become background load; and those that are left alone.
/// </summary>
internal sealed class FlowTriage
{
    private readonly Network _network;
    private readonly Demands _demands;
    private readonly PlanSettings _settings;
    private readonly Filters _filters;
    private readonly RoutingObstacles _obstacles;
    private readonly WaypointRoutes _waypoints;
    private readonly PinnedPathRules _pinnedRules;
    private readonly Dictionary<(int Source, int Destination), List<PinnedFlow>> _widePinnedFlows = [];

    /// <exception cref="RefusalException">A flow that must be carried cannot be.</exception>
    public FlowTriage(
        Snapshot snapshot,
        Demands demands,
        PlanSettings settings,
        Filters filters,
        RoutingObstacles obstacles,
        WaypointRoutes waypoints,
        PinnedPathRules pinnedRules
    )
    {
        _network = snapshot.Network;
        _demands = demands;
        _settings = settings;
        _filters = filters;
        _obstacles = obstacles;
        _waypoints = waypoints;
        _pinnedRules = pinnedRules;
        Flows = new List<Flow>(demands.Flows.Count);
        FixedPaths = new List<int[]?>(demands.Flows.Count);
        Background = [.. _network.Links.Select((_, link) => demands.Background.ElementAtOrDefault(link))];
        Pinned = new PinnedTraffic(_network, demands);

        foreach (var host in obstacles.Destinations.Where(host => filters.FixedTrees[host] is not null))
        {
            Pinned.AddHost(filters.PinningRoutesTo(host));
        }

        foreach (var flow in RunningFlows(snapshot))
        {
            Sort(flow);
        }

        AddHiddenPairs();
    }

    /// <summary>The flows that the passes route.</summary>
    public List<Flow> Flows { get; }

    /// <inheritdoc cref="Problem.FixedPaths"/>
    public List<int[]?> FixedPaths { get; }

    /// <inheritdoc cref="Problem.HiddenPairs"/>
    public HashSet<Flow> HiddenPairs { get; } = [];

    /// <inheritdoc cref="Problem.Background"/>
    public double[] Background { get; }

    public UnmanagedFlows Unmanaged { get; } = new();

    public PinnedTraffic Pinned { get; }

    // Wider flows go first, as their pinned rules would catch the narrower flows within them.
    private IEnumerable<Flow> RunningFlows(Snapshot snapshot)
    {
        var running = _demands.Flows.Where(flow => flow.Terms.RunsAt(0));
        var mayPin = _settings.Waypoints.Count > 0 || snapshot.Tables.Any(table => table.Any(entry => entry.IsPolicy));
        return mayPin ? running.OrderBy(flow => Priorities.OfFlow(flow.Key)) : running;
    }

    private void Sort(Flow flow)
    {
        if (!_network.Reaches(_network.SwitchOf(flow.Source), flow.Destination))
        {
            LeavePartitioned(flow);
            return;
        }

        if (_waypoints.Drops(flow))
        {
            Unmanaged.NoteDropped(flow);
            return;
        }

        var present = _filters.WalkIfConcerned(flow);
        if (present is not null)
        {
            NotePinned(flow, present);
        }

        if (present is { MetPolicy: true, IsBroken: false })
        {
            SortSteered(flow, present);
        }
        else if (_obstacles.To(flow) is { } obstacle)
        {
            Leave(flow, obstacle);
        }
        else
        {
            SortUnsteered(flow, present);
        }
    }

    /// <summary>For a flow that another app's rule forwards or drops somewhere on its way.</summary>
    private void SortSteered(Flow flow, Journey present)
    {
        if (present.Hops.TrueForAll(hop => hop.Entry is { Owner: Owner.Foreign }))
        {
            AddBackground(flow, present.Hops);
        }
        else if (_obstacles.To(flow) is { } obstacle)
        {
            Leave(flow, obstacle);
        }
        else
        {
            PinToPresentWay(flow, present);
        }
    }

    private void SortUnsteered(Flow flow, Journey? present)
    {
        var wider = WiderPinnedFlow(flow);
        if (_waypoints.WayOf(flow) is { } way)
        {
            // Where the waypoint's own rules carry the flow, one rule is enough to count it.
            var ruledHops = way.CarriesWholeFlow ? 1 : way.Hops.Length;
            Pin(new PinnedFlow(flow, way.Hops, PassesWaypoint: true), ruledHops);
        }
        else if (wider is { PassesWaypoint: true })
        {
            Pin(wider with { Flow = flow }, wider.Hops.Length);
        }
        else if (wider is not null && present is { IsBroken: false })
        {
            PinToPresentWay(flow, present);
        }
        else
        {
            HandToPasses(flow, present is null ? null : _filters.FixedPath(flow, present));
        }
    }

    private void HandToPasses(Flow flow, int[]? fixedPath)
    {
        if (fixedPath is not null && !_obstacles.IsUsable(fixedPath))
        {
            Leave(flow, $"another app's rule holds them to their path, and {_obstacles.On(fixedPath)}");
            return;
        }

        Flows.Add(flow);
        FixedPaths.Add(fixedPath);
    }

    private PinnedFlow? WiderPinnedFlow(Flow flow)
    {
        if (
            _widePinnedFlows.Count == 0
            || !_widePinnedFlows.TryGetValue((flow.Source, flow.Destination), out var ofPair)
        )
        {
            return null;
        }

        foreach (var pinned in ofPair)
        {
            if (pinned.Flow.Key.Overlaps(flow.Key))
            {
                return pinned;
            }
        }

        return null;
    }

    private void PinToPresentWay(Flow flow, Journey present) =>
        Pin(new PinnedFlow(flow, [.. present.Hops], PassesWaypoint: false), present.Hops.Count);

    private void Pin(PinnedFlow pinned, int ruledHops)
    {
        var flow = pinned.Flow;
        _pinnedRules.Add(Priorities.OfFlow(flow.Key), flow.Key, pinned.Hops.Take(ruledHops), flow.Destination);
        AddBackground(flow, pinned.Hops);
        if (!flow.Key.NamesBothPorts)
        {
            var pair = (flow.Source, flow.Destination);
            _widePinnedFlows.TryAdd(pair, []);
            _widePinnedFlows[pair].Add(pinned);
        }
    }

    private void AddBackground(Flow flow, IEnumerable<Hop> hops)
    {
        foreach (var hop in hops.Where(hop => hop.Link != Graph.None))
        {
            Background[hop.Link] += flow.Rate;
        }
    }

    // A flow that the user has stated must be carried; one that we only saw can stay as it is.
    private void Leave(Flow flow, string reason)
    {
        if (!_demands.Measured || _settings.NewFlows != NewFlows.Report)
        {
            throw new RefusalException($"flow {flow.Describe(_network)} cannot be routed: {reason}");
        }

        Unmanaged.LeaveToReactiveApp(flow, reason);
    }

    private void LeavePartitioned(Flow flow)
    {
        if (!_demands.Measured && !_settings.AllowPartition)
        {
            var from = _network.Switches[_network.SwitchOf(flow.Source)].Name;
            var to = _network.Switches[_network.SwitchOf(flow.Destination)].Name;
            throw new RefusalException(
                $"the network is partitioned: no path leads from {from} to {to} "
                    + $"for flow {flow.Describe(_network)}; set allow-partition to plan for the rest"
            );
        }

        Unmanaged.NotePartitioned();
    }

    private void NotePinned(Flow flow, Journey present)
    {
        var met = present
            .Hops.Where(hop => hop.Entry is { Owner: Owner.Foreign })
            .Select(hop => new Policy(hop.Switch, hop.Entry!));
        var rules = met.Union(_filters.Pinning(flow, present)).ToArray();

        // A flow that its first switch drops takes no path at all.
        var isDroppedAtOnce = present is { Fate: Fate.Filtered, Hops.Count: 1 };
        if (rules.Length > 0 && !isDroppedAtOnce)
        {
            Pinned.AddFlow(flow, rules);
        }
    }

    /// <summary>
    /// Hands the passes each hidden pair as a flow that is held to its present path, where its load was seen. A
    /// strategy that counts flows thereby gives it a rule, from which the next run learns its rate.
    /// </summary>
    private void AddHiddenPairs()
    {
        if (_demands.HiddenPairs.Count == 0)
        {
            return;
        }

        var known = _demands.Flows.Select(flow => flow.Key).ToHashSet();
        foreach (var pair in _demands.HiddenPairs.Where(pair => !known.Contains(pair.Key)))
        {
            var hasWaypoint = _waypoints.WayOf(pair) is not null || _waypoints.Drops(pair);
            var present = _filters.Walk(pair);
            if (_obstacles.To(pair) is not null || hasWaypoint || present.MetPolicy)
            {
                continue;
            }

            var path = _filters.WithoutLoops(present.Links());
            var stillWorks = present.Fate == Fate.Delivered && _obstacles.IsUsable(path);
            Flows.Add(pair);
            FixedPaths.Add(stillWorks ? path : null);
            HiddenPairs.Add(pair);
        }
    }

    private sealed record PinnedFlow(Flow Flow, Hop[] Hops, bool PassesWaypoint);
}
