using NorthboundTE.Core;
using NorthboundTE.Core.Networks;
using NorthboundTE.Core.Rules;
using NorthboundTE.Core.Settings;
using NorthboundTE.Core.Traffic;
using NorthboundTE.Strategies.Codec;
using NorthboundTE.Strategies.Codec.Backups;
using NorthboundTE.Strategies.Codec.Delegations;
using NorthboundTE.Strategies.Paths;

namespace NorthboundTE.Strategies.Problems;

/// <summary>
/// Settles all that is not a pass's to decide (other apps' rules, waypoints, read-only switches, partitions, the
/// reserve), so that every strategy honours it without knowing of it. What remains is the <see cref="Problem"/>.
/// </summary>
internal sealed class ProblemBuilder
{
    /// <summary>The share of a link's capacity from which load that no flow explains is taken for traffic.</summary>
    private const double NoticeableLoad = 0.01;

    private readonly Snapshot _snapshot;
    private readonly Demands _demands;
    private readonly PlanSettings _settings;
    private readonly Network _network;
    private readonly Graph _graph;
    private readonly RouteCodec _codec;
    private readonly RuleSet _ours;
    private readonly PinnedPathRules _reserved;

    private ProblemBuilder(Snapshot snapshot, Demands demands, PlanSettings settings)
    {
        _snapshot = snapshot;
        _demands = demands;
        _settings = settings;
        _network = snapshot.Network;
        _graph = new Graph(_network);
        _codec = new RouteCodec(_network);
        _ours = snapshot.OurRules();
        _reserved = new PinnedPathRules(_codec);
    }

    private bool ReportsNewFlows => _settings.NewFlows == NewFlows.Report;

    /// <exception cref="RefusalException">Some traffic that must be carried cannot be.</exception>
    public static Problem Build(
        Snapshot snapshot,
        Demands demands,
        PlanSettings settings,
        CancellationToken softDeadline = default
    )
    {
        var builder = new ProblemBuilder(ReadOnlySwitches.Mark(snapshot), demands, settings);
        return builder.Build(softDeadline);
    }

    private Problem Build(CancellationToken softDeadline)
    {
        ReserveRulesOnReadOnlySwitches();
        var unprotected = InstalledBackups.Undo(_ours);
        var installed = new InstalledRules(InstalledDelegations.Undo(_network, unprotected), _codec);
        var filters = new Filters(_snapshot, _codec.Hosts, installed, ReportsNewFlows);
        var obstacles = new RoutingObstacles(_snapshot, _graph, _codec.Hosts, filters);
        if (!ReportsNewFlows)
        {
            obstacles.RequireCompleteRoutes();
        }

        var waypoints = new WaypointRoutes(_graph, _settings.Waypoints, _reserved);
        ReserveWaypointsOfAbsentHosts(unprotected);

        var triage = new FlowTriage(_snapshot, _demands, _settings, filters, obstacles, waypoints, _reserved);
        var chosenByPasses = installed.Except(_reserved);
        ReserveGuidingRoutes(filters, obstacles.Destinations);

        return new Problem
        {
            Snapshot = _snapshot,
            Settings = _settings,
            Graph = _graph,
            Codec = _codec,
            Flows = triage.Flows,
            FixedPaths = triage.FixedPaths,
            FixedTrees = filters.FixedTrees,
            Destinations = obstacles.Destinations,
            Room = [.. _graph.Switches.Select(RoomOn)],
            Background = triage.Background,
            Installed = chosenByPasses,
            InstalledBackups = new InstalledBackups(_network, _ours),
            Reserved = _reserved,
            Unmanaged = triage.Unmanaged,
            IsMeasured = _demands.Measured,
            HasHiddenTraffic = HasHiddenTraffic(),
            HiddenPairs = triage.HiddenPairs,
            Forecast = [.. _demands.Flows.Where(flow => flow.Terms.Start > 0 && obstacles.To(flow) is null)],
            Warnings = [.. waypoints.Warnings(), .. triage.Pinned.Warnings()],
            SoftDeadline = softDeadline,
        };
    }

    private void ReserveRulesOnReadOnlySwitches()
    {
        foreach (var @switch in _graph.Switches.Where(@switch => !_network.Switches[@switch].Writable))
        {
            foreach (var rule in _ours[@switch])
            {
                _reserved.Keep(@switch, rule);
            }
        }
    }

    // Without them, a host that comes back would go round its waypoint until the next run.
    private void ReserveWaypointsOfAbsentHosts(RuleSet installed)
    {
        if (_settings.Waypoints.All(waypoint => waypoint.Traffic.AbsentHost(_network) is null))
        {
            return;
        }

        foreach (var (@switch, rule) in installed.All)
        {
            var namesAbsentHost =
                _codec.Hosts.SourceOf(rule.Match) is null || _codec.Hosts.DestinationOf(rule.Match) is null;
            if (namesAbsentHost && rule.Purpose() == RulePurpose.Waypoint)
            {
                _reserved.Keep(@switch, rule);
            }
        }
    }

    private void ReserveGuidingRoutes(Filters filters, IEnumerable<int> destinations)
    {
        if (!ReportsNewFlows)
        {
            return;
        }

        foreach (var route in destinations.SelectMany(filters.GuidingRoutes))
        {
            _reserved.Keep(route.Switch, route.Rule);
        }
    }

    private bool HasHiddenTraffic()
    {
        var unexplained = _demands.Background.Zip(_graph.Capacity, (load, capacity) => load / capacity);
        return _demands.HiddenPairs.Count > 0 || unexplained.Any(utilization => utilization > NoticeableLoad);
    }

    private int RoomOn(int index)
    {
        var @switch = _network.Switches[index];
        if (!@switch.Writable)
        {
            return 0;
        }

        var table = _snapshot.Tables[index];
        var reserveShare = _settings.ReserveOn(_snapshot);
        var reserve = (int)(@switch.TableSize * reserveShare);

        // The reserve is there for the reactive app, so the rules that it holds now count towards it.
        var forReactiveApp = Math.Max(reserve, table.Count(entry => entry.Owner == Owner.Reactive));
        var ofOtherApps = table.Count(entry => entry.Owner is Owner.Foreign or Owner.Fallback);
        return Math.Max(0, @switch.TableSize - forReactiveApp - ofOtherApps - _reserved.Rules[index].Count);
    }
}
