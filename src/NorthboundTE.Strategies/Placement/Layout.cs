using NorthboundTE.Core.Rules;
using NorthboundTE.Strategies.Routing;

namespace NorthboundTE.Strategies.Placement;

/// <summary>
/// Routes as rules, with a running count of each switch's entries. Default routes stand where <see cref="DefaultsTo"/> says, and a flow
/// has a rule of its own on each hop where they would not send it along its path. A flow with no such hop may be given one rule anyway,
/// its counter.
/// </summary>
internal sealed class Layout
{
    private readonly Workload _workload;
    private readonly Graph _graph;
    private readonly Defaults[] _defaults;
    private readonly int[] _counters;
    private readonly EveryHop _everyHop;
    private readonly List<int> _scratch = [];

    /// <param name="defaults">Those that no flow would use are dropped, unless new flows depend on them.</param>
    public Layout(Routes routes, Func<int, Defaults> defaults, EveryHop everyHop = EveryHop.NoFlow)
    {
        (Routes, _workload, _graph) = (routes, routes.Workload, routes.Workload.Graph);
        _everyHop = everyHop;
        Entries = new int[_graph.SwitchCount];
        _counters = [.. Enumerable.Repeat(Graph.None, _workload.Count)];
        _defaults = new Defaults[_workload.Root.Length];
        foreach (
            var (destination, (kept, entries)) in Problem.Destinations.Zip(
                _workload.Map(Problem.Destinations, destination => Count(destination, defaults(destination)))
            )
        )
        {
            _defaults[destination] = kept;
            Add(entries, +1);
        }
    }

    public Routes Routes { get; }

    public Problem Problem => _workload.Problem;

    public int[] Entries { get; }

    public bool Fits => Enumerable.Range(0, Entries.Length).All(at => Spare(at) >= 0);

    /// <summary>No flow rules but those that paths need.</summary>
    public static Layout OfDefaultRoutes(Routes routes, EveryHop everyHop = EveryHop.NoFlow) =>
        new(routes, destination => Spanning(routes, destination), everyHop);

    /// <summary>Default routes on the way from each known flow's source or, where new flows are forwarded, from every host.</summary>
    public static Defaults Spanning(Routes routes, int destination)
    {
        var (problem, tree) = (routes.Workload.Problem, routes.Trees[destination]);
        var defaults = new Defaults(tree.Length);
        var sources = problem.ReportsNewFlows
            ? routes.Workload.FlowsTo[destination].Select(flow => routes.Workload.Ingress[flow])
            : problem
                .Network.Hosts.Where((_, source) => problem.Hosts.CanTalk(source, destination))
                .SelectMany(host => host.OtherLocations.Append(host.Location))
                .Select(port => port.Switch);
        foreach (var source in sources.Where(at => tree[at] != Graph.None || at == routes.Workload.Root[destination]))
        {
            for (
                var at = source;
                at != Graph.None && !defaults.Everywhere[at];
                at = tree[at] == Graph.None ? Graph.None : routes.Workload.Graph.To[tree[at]]
            )
            {
                defaults.Everywhere[at] = true;
            }
        }

        return defaults;
    }

    public Defaults DefaultsTo(int destination) => _defaults[destination];

    public int Spare(int @switch) => Problem.Room[@switch] - Entries[@switch];

    /// <summary>The share of a switch's table that is taken, by anyone, if we have this many entries there.</summary>
    public double Fill(int @switch, int entries) =>
        1 - ((double)(Problem.Room[@switch] - entries) / Problem.Network.Switches[@switch].TableSize);

    public double PeakFill() =>
        Entries.Index().Where(pair => pair.Item > 0).Select(pair => Fill(pair.Index, pair.Item)).DefaultIfEmpty().Max();

    /// <summary>The entries that one destination takes on each switch, counters aside.</summary>
    public int[] EntriesOf(int destination) => Count(destination, _defaults[destination]).Entries;

    /// <summary>The default routes to write: flows may have moved off some since they were placed.</summary>
    public Defaults DefaultsInUse(int destination) => Count(destination, _defaults[destination]).Kept;

    /// <summary>Only while no flow has a counter.</summary>
    public void SetDefaults(int destination, Defaults defaults)
    {
        Add(EntriesOf(destination), -1);
        (_defaults[destination], var entries) = Count(destination, defaults);
        Add(entries, +1);
    }

    /// <summary>Whether a flow needs a rule to leave by <paramref name="link"/>, or to its host for <see cref="Graph.None"/>.</summary>
    public bool NeedsRule(int flow, int @switch, int arrival, int link) =>
        Routes.Trees[_workload.Destination[flow]][@switch] != link
        || !_defaults[_workload.Destination[flow]].Covers(@switch, arrival);

    /// <summary>The switches on which a flow would need rules to take a path. The next call overwrites the list.</summary>
    public List<int> RulesFor(int flow, int[] path) => RulesFor(flow, path, _scratch);

    /// <summary>As above, into a list of the caller's, so that threads may ask at once.</summary>
    public List<int> RulesFor(int flow, int[] path, List<int> switches) =>
        RulesFor(flow, path, _defaults[_workload.Destination[flow]], null, switches);

    public int CounterOf(int flow) => _counters[flow];

    public bool IsControlled(int flow) =>
        _counters[flow] != Graph.None || RulesFor(flow, Routes.PathOf(flow)).Count > 0;

    public void SetCounter(int flow, int @switch)
    {
        Book(_counters[flow], -1);
        Book(_counters[flow] = @switch, +1);
    }

    /// <summary>Gives back a flow's entries. <see cref="Route"/> must follow.</summary>
    public void Release(int flow)
    {
        SetCounter(flow, Graph.None);
        RulesFor(flow, Routes.PathOf(flow)).ForEach(at => Entries[at]--);
    }

    /// <summary>Books the entries for a released flow's path, whether or not there is room.</summary>
    public void Route(int flow, int[] path)
    {
        Routes.OwnPaths[flow] = Routes.AsOwnPath(flow, path);
        RulesFor(flow, path).ForEach(at => Entries[at]++);
    }

    /// <summary>Moves a flow if the tables have room. With <paramref name="keepControlled"/>, a flow that has a rule keeps one.</summary>
    public bool TryMove(int flow, int[] path, bool keepControlled)
    {
        var (oldPath, oldCounter, needsCounter) = (
            Routes.PathOf(flow),
            _counters[flow],
            keepControlled && _workload.MustControl[flow] && IsControlled(flow)
        );
        Release(flow);
        var rules = RulesFor(flow, path);
        var counter = needsCounter && rules.Count == 0 ? SwitchesOn(flow, path).MaxBy(Spare) : Graph.None;
        var fits = rules.TrueForAll(at => Spare(at) > 0) && (counter == Graph.None || Spare(counter) > 0);
        Route(flow, fits ? path : oldPath);
        SetCounter(flow, fits ? counter : oldCounter);
        return fits;
    }

    public int[] SwitchesOn(int flow, int[] path) => [_workload.Ingress[flow], .. path.Select(link => _graph.To[link])];

    public RuleSet ToRules() => RuleWriter.Write(this);

    /// <summary>One destination's entries on each switch, and the defaults that are worth keeping.</summary>
    private (Defaults Kept, int[] Entries) Count(int destination, Defaults defaults)
    {
        var entries = new int[Entries.Length];
        var (used, switches) = (new Defaults(entries.Length), new List<int>());
        var alike = new (int Flow, int Count)[entries.Length];
        foreach (var flow in _workload.FlowsTo[destination])
        {
            if (Routes.OwnPaths[flow] is null && !HasRuleOnEveryHop(flow))
            {
                alike[_workload.Ingress[flow]] = (flow, alike[_workload.Ingress[flow]].Count + 1);
            }
            else
            {
                Tally(flow, 1);
            }
        }

        foreach (var (flow, count) in alike.Where(group => group.Count > 0))
        {
            Tally(flow, count);
        }

        var kept = Problem.ReportsNewFlows ? used : defaults;
        for (var at = 0; at < entries.Length; at++)
        {
            entries[at] += kept.Everywhere[at] ? 1 : 0;
        }

        foreach (var arrival in kept.Arrivals)
        {
            entries[_graph.To[arrival]]++;
        }

        return (kept, entries);

        void Tally(int flow, int count)
        {
            foreach (var at in RulesFor(flow, Routes.PathOf(flow), defaults, used, switches))
            {
                entries[at] += count;
            }
        }
    }

    private List<int> RulesFor(int flow, int[] path, Defaults defaults, Defaults? used, List<int> switches)
    {
        var tree = Routes.Trees[_workload.Destination[flow]];
        var everyHop =
            HasRuleOnEveryHop(flow)
            || (_everyHop == EveryHop.ReroutedFlows && Routes.AsOwnPath(flow, path) is not null);
        switches.Clear();
        for (int hop = 0, at = _workload.Ingress[flow], arrival = Graph.None; hop <= path.Length; hop++)
        {
            var link = hop < path.Length ? path[hop] : Graph.None;
            if (everyHop || tree[at] != link || !defaults.Covers(at, arrival))
            {
                switches.Add(at);
            }
            else if (defaults.Everywhere[at])
            {
                used?.Everywhere[at] = true;
            }
            else
            {
                used?.Arrivals.Add(arrival);
            }

            (arrival, at) = (link, link == Graph.None ? at : _graph.To[link]);
        }

        return switches;
    }

    // A wider flow's rules outrank the default routes, so where it has left its tree a narrower one cannot rely on them.
    private bool HasRuleOnEveryHop(int flow) =>
        _everyHop == EveryHop.AllFlows
        || (_workload.Wider.Count > 0 && _workload.Wider.TryGetValue(flow, out var wider) && wider.Any(IsOffTree));

    private bool IsOffTree(int flow) => Routes.OwnPaths[flow] is not null;

    private void Book(int @switch, int entries)
    {
        if (@switch != Graph.None)
        {
            Entries[@switch] += entries;
        }
    }

    private void Add(int[] entries, int sign)
    {
        for (var at = 0; at < entries.Length; at++)
        {
            Entries[at] += sign * entries[at];
        }
    }
}

/// <summary>The flows that have a rule on every hop, whatever the default routes do.</summary>
internal enum EveryHop
{
    NoFlow,
    ReroutedFlows,
    AllFlows,
}
