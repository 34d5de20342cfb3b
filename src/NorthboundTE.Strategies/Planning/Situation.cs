using NorthboundTE.Core;
using NorthboundTE.Core.Networks;
using NorthboundTE.Core.Rules;
using NorthboundTE.Core.Settings;
using NorthboundTE.Core.Traffic;
using NorthboundTE.Core.Verification;
using NorthboundTE.Strategies.Delegation;
using NorthboundTE.Strategies.Routing;

namespace NorthboundTE.Strategies.Planning;

/// <summary>
/// Settles all that is not a strategy's to decide (other apps' rules, waypoints, read-only switches, partitions, the reserve),
/// so that every strategy honours it without knowing of it. What remains is the <see cref="Problem"/>.
/// </summary>
internal sealed class Situation
{
    /// <summary>The share of a link's capacity from which load that no flow explains is taken for traffic.</summary>
    private const double NoticeableLoad = 0.01;

    private readonly Snapshot _snapshot;
    private readonly Network _network;
    private readonly Demands _demands;
    private readonly PlanSettings _settings;
    private readonly Graph _graph;
    private readonly Filters _filters;
    private readonly Escorts _escorts;
    private readonly PinnedTraffic _pinned;
    private readonly WaypointRoutes _waypoints;
    private readonly double[] _background;
    private readonly Dictionary<int, bool[]> _writablyReaches = [];
    private readonly Dictionary<string, int> _leftBecause = [];

    public Situation(Snapshot snapshot, Demands demands, PlanSettings settings, CancellationToken hurry)
    {
        snapshot = ReadOnlySwitches.Mark(snapshot);
        _pinned = new PinnedTraffic(snapshot.Network, demands);
        (_snapshot, _network, _demands, _settings) = (snapshot, snapshot.Network, demands, settings);
        var (hosts, ours) = (new HostMatches(_network), snapshot.OurRules());
        (_graph, _filters, _escorts) = (new Graph(_network), new Filters(snapshot, hosts), new Escorts(_network));
        _background = [.. _network.Links.Select((_, link) => demands.Background.ElementAtOrDefault(link))];
        var hidden =
            demands.HiddenPairs.Count > 0
            || _background.Index().Any(pair => pair.Item > NoticeableLoad * _graph.Capacity[pair.Index]);

        foreach (
            var (at, rule) in _network
                .Switches.Index()
                .Where(pair => !pair.Item.Writable)
                .SelectMany(pair => ours[pair.Index].Select(rule => (pair.Index, rule)))
        )
        {
            _escorts.Keep(at, rule);
        }

        var installed = DelegationPass.Undo(_network, ours);
        var obstacles = _network.Hosts.Select((_, host) => ObstacleAt(host)).ToArray();
        int[] destinations = [.. Enumerable.Range(0, obstacles.Length).Where(host => obstacles[host] is null)];
        var fixedTrees = obstacles.Select((_, host) => _filters.FixedTree(host, installed, Reports)).ToArray();
        foreach (var host in destinations.Where(host => fixedTrees[host] is not null))
        {
            _pinned.AddHost(_filters.PinningRoutesTo(host));
        }

        RequireCompleteRoutes(hosts, obstacles, fixedTrees);
        _waypoints = new WaypointRoutes(_network, hosts, _graph, settings.Waypoints, _escorts);
        KeepWaypointsOfAbsentHosts(hosts, ours);
        var free = Triage(_waypoints, obstacles, fixedTrees);
        var knownFlowCount = free.Flows.Count;
        AddHiddenPairs(free.Flows, free.FixedPaths, obstacles);
        var strategysOwn = Reserved.Count == 0 ? installed : installed.Where((at, rule) => !Reserves(at, rule));
        foreach (
            var (at, rule) in destinations.SelectMany(host =>
                Reports && fixedTrees[host] is { } tree ? _filters.Guides(host, tree, installed) : []
            )
        )
        {
            _escorts.Keep(at, rule);
        }

        Problem = new Problem
        {
            Snapshot = snapshot,
            Settings = settings,
            Hosts = hosts,
            Flows = free.Flows,
            FixedPaths = free.FixedPaths,
            FixedTrees = fixedTrees,
            HiddenPairs = [.. free.Flows.Skip(knownFlowCount)],
            Destinations = destinations,
            Room = [.. _network.Switches.Select((_, at) => RoomAt(at))],
            Background = _background,
            Installed = strategysOwn,
            Reserved = Reserved,
            IsMeasured = demands.Measured,
            HasHiddenTraffic = hidden,
            Forecast =
            [
                .. demands.Flows.Where(flow =>
                    flow.Terms.Start > 0
                    && obstacles[flow.Destination] is null
                    && IsJoined(flow.Source, flow.Destination)
                ),
            ],
            Hurry = hurry,
        };
    }

    public Problem Problem { get; }

    /// <summary>The rules that stand whatever the strategy does.</summary>
    public RuleSet Reserved => _escorts.Rules;

    /// <summary>Known flows that we cannot take over, and that the reactive app goes on carrying.</summary>
    public HashSet<Flow> LeftToController { get; } = new(ReferenceEqualityComparer.Instance);

    public IEnumerable<string> Warnings =>
        _leftBecause
            .Select(pair => $"{pair.Value} flows are left as they are: {pair.Key}")
            .Concat(_waypoints.Warnings)
            .Append(_pinned.Warning())
            .OfType<string>();

    private bool Reports => _settings.NewFlows == NewFlows.Report;

    public bool Reserves(int @switch, Rule rule) => _escorts.Has(@switch, rule);

    /// <summary>A flow that the user has stated must be carried; one that we only saw can stay as it is.</summary>
    public void Leave(Flow flow, string reason)
    {
        if (!_demands.Measured || !Reports)
        {
            throw new RefusalException($"flow {flow.Describe(_network)} cannot be routed: {reason}");
        }

        LeaveToReactiveApp(flow, reason);
    }

    /// <summary>For a flow that a reactive app is known to carry, stated or not.</summary>
    public void LeaveToReactiveApp(Flow flow, string reason)
    {
        LeftToController.Add(flow);
        _leftBecause[reason] = _leftBecause.GetValueOrDefault(reason) + 1;
    }

    // Without them, a host that comes back would go round its waypoint until the next run.
    private void KeepWaypointsOfAbsentHosts(HostMatches hosts, RuleSet ours)
    {
        if (_settings.Waypoints.All(waypoint => waypoint.Traffic.AbsentHost(_network) is null))
        {
            return;
        }

        foreach (var (at, rule) in ours.All)
        {
            var isWaypointRule =
                rule is { Priority: Priorities.Waypoint, Match: { NamesBothHosts: true, InPort: not null } };
            if (isWaypointRule && (hosts.SourceOf(rule.Match) is null || hosts.DestinationOf(rule.Match) is null))
            {
                _escorts.Keep(at, rule);
            }
        }
    }

    /// <summary>
    /// Hands the strategy each hidden pair as a flow that is held to its present path, where its load was seen.
    /// A strategy that counts flows thereby gives it a rule, from which the next run learns its rate.
    /// </summary>
    private void AddHiddenPairs(List<Flow> flows, List<int[]?> fixedPaths, string?[] obstacles)
    {
        var known = _demands.HiddenPairs.Count == 0 ? [] : _demands.Flows.Select(flow => flow.Key).ToHashSet();
        foreach (var pair in _demands.HiddenPairs.Where(pair => !known.Contains(pair.Key)))
        {
            var isRoutable = obstacles[pair.Destination] is null && IsJoined(pair.Source, pair.Destination);
            var hasWaypoint = _waypoints.Of(pair) is not null || _waypoints.Drops(pair);
            var way = _filters.Walk(pair);
            if (!isRoutable || hasWaypoint || way.MetPolicy)
            {
                continue;
            }

            var path = _filters.WithoutDetours(way.Links());
            var stillWorks = way.Fate == Fate.Delivered && path.All(_graph.MayUse);
            flows.Add(pair);
            fixedPaths.Add(stillWorks ? path : null);
        }
    }

    private (List<Flow> Flows, List<int[]?> FixedPaths) Triage(
        WaypointRoutes waypoints,
        string?[] obstacles,
        int[]?[] fixedTrees
    )
    {
        var (flows, fixedPaths) = (new List<Flow>(_demands.Flows.Count), new List<int[]?>(_demands.Flows.Count));
        var escorted = new Dictionary<(int, int), List<(Flow Flow, Hop[]? Way)>>();
        var running = _demands.Flows.Where(flow => flow.Terms.RunsAt(0));
        var mayEscort =
            _settings.Waypoints.Count > 0 || _snapshot.Tables.Any(table => table.Any(entry => entry.IsPolicy));

        // Wider flows go first, as an escort's rules would catch the narrower flows within it.
        foreach (var flow in mayEscort ? running.OrderBy(flow => Priorities.OfFlow(flow.Key)) : running)
        {
            if (!IsConnected(flow))
            {
                continue;
            }

            if (waypoints.Drops(flow))
            {
                LeftToController.Add(flow);
                continue;
            }

            var present = _filters.PresentWay(flow);
            var wider =
                escorted.Count == 0
                    ? default
                    : escorted
                        .GetValueOrDefault((flow.Source, flow.Destination))
                        ?.Find(other => other.Flow.Key.Overlaps(flow.Key))
                        ?? default;
            var steered = present is { MetPolicy: true, IsBroken: false };
            NotePinned(flow, present);
            if (steered && present!.Hops.TrueForAll(hop => hop.Entry is { Owner: Owner.Foreign }))
            {
                AddBackground(flow, present.Hops);
            }
            else if ((obstacles[flow.Destination] ?? ObstacleBetween(flow.Source, flow.Destination)) is { } obstacle)
            {
                Leave(flow, obstacle);
            }
            else if (
                !steered
                && (waypoints.Of(flow) ?? (wider.Way is null ? null : (wider.Way, false))) is var (hops, carried)
            )
            {
                Escort(flow, hops, carried ? 1 : hops.Length, hops);
            }
            else if (present is { IsBroken: false } && (steered || wider.Flow is not null))
            {
                Escort(flow, [.. present.Hops], present.Hops.Count, null);
            }
            else if (
                (present is null ? null : _filters.FixedPath(flow, present, fixedTrees[flow.Destination])) is var path
                && path?.All(_graph.MayUse) == false
            )
            {
                Leave(flow, $"another app's rule holds them to their path, and {FirstReadOnly(path)}");
            }
            else
            {
                flows.Add(flow);
                fixedPaths.Add(path);
            }
        }

        return (flows, fixedPaths);

        void Escort(Flow flow, Hop[] hops, int ruledHops, Hop[]? wayOfNarrowerFlows)
        {
            _escorts.Add(Priorities.OfFlow(flow.Key), flow.Key, hops.Take(ruledHops), flow.Destination);
            AddBackground(flow, hops);
            if (!flow.Key.NamesBothPorts)
            {
                escorted.TryAdd((flow.Source, flow.Destination), []);
                escorted[(flow.Source, flow.Destination)].Add((flow, wayOfNarrowerFlows));
            }
        }
    }

    private void NotePinned(Flow flow, Journey? way)
    {
        if (way is null)
        {
            return;
        }

        var met = way
            .Hops.Where(hop => hop.Entry is { Owner: Owner.Foreign })
            .Select(hop => new Policy(hop.Switch, hop.Entry!));
        var rules = met.Union(_filters.Pinning(flow, way)).ToArray();

        // What its first switch drops takes no path at all.
        var isDroppedAtOnce = way is { Fate: Fate.Filtered, Hops.Count: 1 };
        if (rules.Length > 0 && !isDroppedAtOnce)
        {
            _pinned.AddFlow(flow, rules);
        }
    }

    private void AddBackground(Flow flow, IEnumerable<Hop> hops)
    {
        foreach (var hop in hops.Where(hop => hop.Link >= 0))
        {
            _background[hop.Link] += flow.Rate;
        }
    }

    private bool IsConnected(Flow flow)
    {
        var (from, to) = (_network.SwitchOf(flow.Source), _network.SwitchOf(flow.Destination));
        if (_network.Reaches(from, flow.Destination))
        {
            return true;
        }

        if (!_demands.Measured && !_settings.AllowPartition)
        {
            throw new RefusalException(
                $"the network is partitioned: no path leads from {_network.Switches[from].Name} to {_network.Switches[to].Name} "
                    + $"for flow {flow.Describe(_network)}; set allow-partition to plan for the rest"
            );
        }

        const string Reason = "the network is partitioned, and no path joins their hosts";
        _leftBecause[Reason] = _leftBecause.GetValueOrDefault(Reason) + 1;
        return false;
    }

    /// <summary>Why we can write no rules for traffic to a host, if so.</summary>
    private string? ObstacleAt(int host)
    {
        var home = _network.SwitchOf(host);
        if (!_network.Switches[home].Writable)
        {
            return ReadOnlySwitches.Describe(_snapshot, home);
        }

        return _filters.Outranked(host) is { } policy
            ? $"ours would outrank {policy.Describe(_network)}, which is not above {Priorities.FiveTuple}"
            : null;
    }

    /// <summary>Names the first switch on a path that we cannot write to, if there is one.</summary>
    private string? FirstReadOnly(IEnumerable<int> path) =>
        path.SelectMany(link => new[] { _graph.From[link], _graph.To[link] })
            .Where(at => !_network.Switches[at].Writable)
            .Select(at => ReadOnlySwitches.Describe(_snapshot, at))
            .FirstOrDefault();

    private string? ObstacleBetween(int source, int destination)
    {
        if (IsJoined(source, destination))
        {
            return null;
        }

        var (at, root) = (_network.SwitchOf(source), _network.SwitchOf(destination));
        while (_network.Switches[at].Writable && _network.ShortestLink(at, root) is not Graph.None and var link)
        {
            at = _graph.To[link];
        }

        return ReadOnlySwitches.Describe(_snapshot, at);
    }

    /// <summary>Whether a path over writable switches joins two hosts.</summary>
    private bool IsJoined(int source, int destination)
    {
        var root = _network.SwitchOf(destination);
        if (!_writablyReaches.TryGetValue(root, out var reaches))
        {
            _writablyReaches[root] = reaches = [
                .. new PathFinder(_graph).DistancesTo(root, new double[_graph.LinkCount]).Select(double.IsFinite),
            ];
        }

        return reaches[_network.SwitchOf(source)];
    }

    private void RequireCompleteRoutes(HostMatches hosts, string?[] obstacles, int[]?[] fixedTrees)
    {
        var mayLack =
            !Reports
            && (obstacles.Any(obstacle => obstacle is not null) || _network.Switches.Any(@switch => !@switch.Writable));
        var all = Enumerable.Range(0, mayLack ? obstacles.Length : 0);
        foreach (
            var (source, destination) in all.SelectMany(source =>
                all.Where(destination => hosts.CanTalk(source, destination))
                    .Select(destination => (source, destination))
            )
        )
        {
            var connected = _network.Reaches(_network.SwitchOf(source), destination);
            var fixedPath = fixedTrees[destination] is { } tree ? _filters.Along(tree, source, destination) : [];
            var obstacle = obstacles[destination] ?? ObstacleBetween(source, destination) ?? FirstReadOnly(fixedPath);
            if (connected && obstacle is not null)
            {
                throw new RefusalException(
                    $"new flows from {_network.Hosts[source].Name} to {_network.Hosts[destination].Name} cannot be forwarded: {obstacle}"
                );
            }
        }
    }

    // The reserve is there for the reactive app, so the rules that it holds now count towards it.
    private int RoomAt(int at)
    {
        var (@switch, table) = (_network.Switches[at], _snapshot.Tables[at]);
        var reserve = (int)(
            @switch.TableSize * (_settings.Reserve ?? (_snapshot.Live ? PlanSettings.DefaultLiveReserve : 0))
        );
        var others =
            table.Count(entry => entry.Owner is Owner.Foreign or Owner.Fallback)
            + Math.Max(reserve, table.Count(entry => entry.Owner == Owner.Reactive));
        return @switch.Writable ? Math.Max(0, @switch.TableSize - others - Reserved[at].Count) : 0;
    }
}
