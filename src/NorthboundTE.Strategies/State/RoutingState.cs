using NorthboundTE.Core.Rules;
using NorthboundTE.Strategies.Codec;
using NorthboundTE.Strategies.Codec.Delegations;
using NorthboundTE.Strategies.Codec.Tunnels;
using NorthboundTE.Strategies.Paths;
using NorthboundTE.Strategies.Problems;
using NorthboundTE.Strategies.State.Delegations;
using NorthboundTE.Strategies.State.Tunnels;

namespace NorthboundTE.Strategies.State;

/// <summary>
/// What we want on the switches, in the terms of routing and not of rules: trees, flow paths, default and pair routes,
/// counters, tunnels and delegations. Passes change it, its <see cref="Ledger"/> follows every change, and the
/// <see cref="RuleEncoder"/> turns it into rules.
/// <para>
/// A flow is <em>placed</em> once its rules and its load are booked. A flow whose path needs no rule may be given one
/// anyway, its <em>counter</em>. A flow in a tunnel is not placed: its tunnel is booked instead.
/// </para>
/// </summary>
internal sealed class RoutingState
{
    private readonly SharedRoutes _shared;
    private readonly bool[] _isPlaced;
    private readonly int[] _counters;
    private readonly List<(int Switch, Rule Rule)> _keptRules = [];
    private readonly List<int> _listedRules = [];
    private readonly List<int> _bookedRules = [];
    private readonly Stack<FlowPlacement> _undoLog = new();
    private int _openTrials;
    private SortedSet<int>[]? _flowsBySwitch;

    /// <summary>A state with no rules, in which no flow is placed yet.</summary>
    public RoutingState(Routes routes)
    {
        Routes = routes;
        Workload = routes.Workload;
        Ledger = new Ledger(Problem);
        _shared = new SharedRoutes(routes);
        _isPlaced = new bool[Workload.Count];
        _counters = Graph.NoneFor(Workload.Count);
    }

    public Routes Routes { get; }

    public Workload Workload { get; }

    public Problem Problem => Workload.Problem;

    public Findings Findings => Workload.Findings;

    public Ledger Ledger { get; }

    /// <summary>The number of placed flows that should pass a rule of their own, and do not.</summary>
    public int UncountedFlows { get; private set; }

    /// <summary>New flows should be reported, but default routes would carry some of them all the way.</summary>
    public bool HidesNewFlows { get; set; }

    /// <summary>By the pair's index in <see cref="Workload.Pairs"/>.</summary>
    public IReadOnlyDictionary<int, PairRoute> PairRoutes => _shared.PairRoutes;

    public TunnelLayer Tunnels { get; private set; } = TunnelLayer.None;

    public IReadOnlyList<PortDelegation> Delegations { get; private set; } = [];

    /// <summary>Installed rules that stay as they are, for traffic that we cannot see.</summary>
    public IReadOnlyList<(int Switch, Rule Rule)> KeptRules => _keptRules;

    /// <summary>A state in which the flows follow these routes.</summary>
    /// <param name="defaults">
    /// The default routes to each host. Those that no flow uses are dropped, unless new flows depend on them.
    /// </param>
    /// <param name="flows">The flows to place; null for all.</param>
    public static RoutingState Placing(
        Routes routes,
        Func<int, DefaultRoutes> defaults,
        EveryHop everyHop = EveryHop.NoFlow,
        IEnumerable<int>? flows = null
    )
    {
        var state = new RoutingState(routes);
        state._shared.EveryHop = everyHop;
        foreach (var flow in flows ?? routes.Workload.AllFlows)
        {
            state._isPlaced[flow] = true;
        }

        var destinations = state.Problem.Destinations;
        var tallies = routes.Workload.Map(destinations, host => state.Tally(host, defaults(host)));
        foreach (var (destination, tally) in destinations.Zip(tallies))
        {
            state._shared.SetDefaults(destination, tally.Defaults);
            state.Book(tally, +1);
            routes.BookLoad(destination, state.Ledger, state._isPlaced);
        }

        return state;
    }

    /// <summary>A state with complete default routes, and no flow rules but those that paths need.</summary>
    public static RoutingState OnDefaultRoutes(Routes routes, EveryHop everyHop = EveryHop.NoFlow) =>
        Placing(routes, destination => DefaultRoutes.Complete(routes, destination), everyHop);

    /// <summary>
    /// A state with the same routes and default routes, in which no flow is placed. It takes over this one's routes.
    /// </summary>
    public RoutingState WithoutFlows()
    {
        var state = new RoutingState(Routes);
        state._shared.EveryHop = _shared.EveryHop;
        var entries = new int[Workload.Graph.SwitchCount];
        foreach (var destination in Problem.Destinations)
        {
            state._shared.SetDefaults(destination, DefaultsTo(destination));
            DefaultsTo(destination).AddEntriesTo(entries, Workload, destination);
        }

        state.Ledger.AddEntries(entries, +1);
        return state;
    }

    public DefaultRoutes DefaultsTo(int destination) => _shared.DefaultsTo(destination);

    /// <summary>The default routes to write: flows may have moved off some since they were set.</summary>
    public DefaultRoutes DefaultsInUse(int destination) => Tally(destination, DefaultsTo(destination)).Defaults;

    /// <summary>
    /// The entries that the traffic to one host takes on each switch, counters and pair routes aside.
    /// </summary>
    public int[] EntriesOf(int destination) => Tally(destination, DefaultsTo(destination)).Entries;

    /// <summary>Only while no flow to the host has a counter.</summary>
    public void SetDefaults(int destination, DefaultRoutes defaults)
    {
        DropUnusedDefaults(destination);
        Book(Tally(destination, DefaultsTo(destination)), -1);
        var tally = Tally(destination, defaults);
        _shared.SetDefaults(destination, tally.Defaults);
        Book(tally, +1);
    }

    /// <summary>Gives back the entries of the default routes that flows have moved off.</summary>
    public void DropUnusedDefaults(int destination)
    {
        var before = new int[Workload.Graph.SwitchCount];
        DefaultsTo(destination).AddEntriesTo(before, Workload, destination);
        Ledger.AddEntries(before, -1);

        var after = new int[Workload.Graph.SwitchCount];
        _shared.SetDefaults(destination, DefaultsInUse(destination));
        DefaultsTo(destination).AddEntriesTo(after, Workload, destination);
        Ledger.AddEntries(after, +1);
    }

    public bool IsPlaced(int flow) => _isPlaced[flow];

    public int[] PathOf(int flow) => Routes.PathOf(flow);

    public int CounterOf(int flow) => _counters[flow];

    public PairRoute? PairRouteOf(int flow) => _shared.PairRouteOf(flow);

    /// <inheritdoc cref="SharedRoutes.IsPlain"/>
    public bool IsPlain(int flow) => _shared.IsPlain(flow);

    /// <inheritdoc cref="SharedRoutes.NeedsRule"/>
    public bool NeedsRule(int flow, int @switch, int arrival, int link) =>
        _shared.NeedsRule(flow, @switch, arrival, link);

    /// <summary>
    /// The switches on which a flow would need rules to take a path. The next call overwrites the list.
    /// </summary>
    public List<int> RulesFor(int flow, int[] path) => RulesFor(flow, path, _listedRules);

    /// <summary>As above, into a list of the caller's, so that threads may ask at once.</summary>
    public List<int> RulesFor(int flow, int[] path, List<int> switches)
    {
        _shared.ListRules(flow, path, switches);
        return switches;
    }

    /// <summary>Whether a placed flow passes a rule of its own.</summary>
    public bool IsCounted(int flow) =>
        _counters[flow] != Graph.None || RulesFor(flow, PathOf(flow), _bookedRules).Count > 0;

    /// <summary>
    /// The flows that have a rule of their own on a switch, in order. The first call builds the index.
    /// </summary>
    public IReadOnlyCollection<int> FlowsWithRuleOn(int @switch)
    {
        _flowsBySwitch ??= IndexFlowsBySwitch();
        return _flowsBySwitch[@switch];
    }

    public FlowPlacement PlacementOf(int flow) =>
        new(flow, _isPlaced[flow], Routes.OwnPaths[flow], _counters[flow], PairRouteOf(flow));

    /// <summary>
    /// Books a flow on a path, with no counter, whether or not there is room. One that may not move keeps its path.
    /// </summary>
    public void Place(int flow, int[] path)
    {
        var ownPath = Routes.OwnPaths[flow];
        if (Workload.MayMove(flow))
        {
            ownPath = Routes.TreeOf(flow).Contains(path) ? null : path;
        }

        Set(new FlowPlacement(flow, IsPlaced: true, ownPath, Graph.None, PairRouteOf(flow)));
    }

    /// <summary>Gives back a flow's entries and bandwidth.</summary>
    public void Unplace(int flow) => Set(PlacementOf(flow) with { IsPlaced = false, Counter = Graph.None });

    /// <summary>
    /// Gives a route to a flow's host pair, or takes it away. Only while none of the pair's flows is placed.
    /// </summary>
    public void SetPairRoute(int flow, PairRoute? route) => Set(PlacementOf(flow) with { PairRoute = route });

    /// <summary>
    /// Only for a placed flow whose path needs no rule. <see cref="Graph.None"/> takes its counter away.
    /// </summary>
    public void SetCounter(int flow, int @switch)
    {
        Remember(flow);
        BookCounter(flow, -1);
        _counters[flow] = @switch;
        BookCounter(flow, +1);
    }

    /// <summary>Puts a flow back as it was, or as given.</summary>
    public void Set(FlowPlacement placement)
    {
        var flow = placement.Flow;
        Remember(flow);
        BookFlow(flow, -1);
        if (!ReferenceEquals(PairRouteOf(flow), placement.PairRoute))
        {
            BookPairRoute(flow, -1);
            _shared.SetPairRouteOf(flow, placement.PairRoute);
            BookPairRoute(flow, +1);
        }

        _isPlaced[flow] = placement.IsPlaced;
        Routes.OwnPaths[flow] = placement.OwnPath;
        _counters[flow] = placement.Counter;
        BookFlow(flow, +1);
    }

    /// <summary>Moves a placed flow if the tables have room.</summary>
    /// <param name="keepCounted">Whether a flow that must be counted, and is, may move only if it stays so.</param>
    public bool TryMove(int flow, int[] path, bool keepCounted)
    {
        var before = PlacementOf(flow);
        var mustStayCounted = keepCounted && Workload.MustCount[flow] && IsCounted(flow);
        Unplace(flow);

        var rules = RulesFor(flow, path);
        var counter = Graph.None;
        if (mustStayCounted && rules.Count == 0)
        {
            counter = Workload.SwitchesOn(flow, path).MaxBy(Ledger.Spare);
            rules.Add(counter);
        }

        if (rules.Exists(@switch => Ledger.Spare(@switch) <= 0))
        {
            Set(before);
            return false;
        }

        Place(flow, path);
        SetCounter(flow, counter);
        return true;
    }

    /// <summary>
    /// Changes some flows, and takes all of it back unless the change succeeds. Trials may be nested.
    /// </summary>
    public bool Try(Func<bool> change)
    {
        var start = _undoLog.Count;
        var outerTrials = _openTrials;
        _openTrials++;
        var succeeded = change();

        // What undoes a change is not logged itself.
        _openTrials = 0;
        while (!succeeded && _undoLog.Count > start)
        {
            Set(_undoLog.Pop());
        }

        _openTrials = outerTrials;
        if (outerTrials == 0)
        {
            _undoLog.Clear();
        }

        return succeeded;
    }

    /// <summary>Books an installed rule that stays as it is.</summary>
    public void Keep(int @switch, Rule rule)
    {
        _keptRules.Add((@switch, rule));
        Ledger.AddEntries(@switch, 1);
    }

    /// <summary>Books the tunnels, once. Their entry rules depend on the default routes, which must be final.</summary>
    public void AddTunnels(TunnelLayer tunnels)
    {
        Tunnels = tunnels;
        tunnels.BookLoad(Ledger);
        foreach (var (@switch, _) in TunnelEncoder.Encode(this))
        {
            Ledger.AddEntries(@switch, 1);
        }
    }

    /// <summary>Books the delegations, once. They move rules, so nothing else may change afterwards.</summary>
    public void AddDelegations(IReadOnlyList<PortDelegation> delegations)
    {
        Delegations = delegations;
        foreach (var delegation in delegations)
        {
            var cable = delegation.Detour.Cable;
            Ledger.AddEntries(delegation.Detour.Origin, -delegation.Moved.Count);
            Ledger.AddLoad([cable.Out, cable.Back], delegation.Traffic);
        }

        foreach (var (@switch, _) in DelegationEncoder.Encode(this))
        {
            Ledger.AddEntries(@switch, 1);
        }
    }

    private HostTally Tally(int destination, DefaultRoutes defaults) => _shared.Tally(destination, defaults, _isPlaced);

    private void Remember(int flow)
    {
        if (_openTrials > 0)
        {
            _undoLog.Push(PlacementOf(flow));
        }
    }

    private void Book(HostTally tally, int sign)
    {
        Ledger.AddEntries(tally.Entries, sign);
        UncountedFlows += sign * tally.FlowsWithoutRule;
    }

    private void BookFlow(int flow, int sign)
    {
        if (!_isPlaced[flow])
        {
            return;
        }

        var path = PathOf(flow);
        Ledger.AddLoad(path, sign * Workload.Weight[flow]);
        var rules = RulesFor(flow, path, _bookedRules);
        foreach (var @switch in rules)
        {
            BookRule(flow, @switch, sign);
        }

        if (rules.Count == 0 && Workload.MustCount[flow])
        {
            UncountedFlows += sign;
        }

        BookCounter(flow, sign);
    }

    private void BookCounter(int flow, int sign)
    {
        if (_counters[flow] == Graph.None)
        {
            return;
        }

        BookRule(flow, _counters[flow], sign);
        if (Workload.MustCount[flow])
        {
            UncountedFlows -= sign;
        }
    }

    private void BookRule(int flow, int @switch, int sign)
    {
        Ledger.AddEntries(@switch, sign);
        if (sign > 0)
        {
            _flowsBySwitch?[@switch].Add(flow);
        }
        else
        {
            _flowsBySwitch?[@switch].Remove(flow);
        }
    }

    private void BookPairRoute(int flow, int sign)
    {
        foreach (var @switch in PairRouteOf(flow)?.LinkFrom.Keys ?? [])
        {
            Ledger.AddEntries(@switch, sign);
        }
    }

    private SortedSet<int>[] IndexFlowsBySwitch()
    {
        var index = Workload.Graph.Switches.Select(_ => new SortedSet<int>()).ToArray();
        foreach (var flow in Workload.AllFlows.Where(IsPlaced))
        {
            foreach (var @switch in RulesFor(flow, PathOf(flow), _bookedRules))
            {
                index[@switch].Add(flow);
            }

            if (_counters[flow] != Graph.None)
            {
                index[_counters[flow]].Add(flow);
            }
        }

        return index;
    }
}
