using NorthboundTE.Core.Rules;
using NorthboundTE.Strategies.Placement;
using NorthboundTE.Strategies.Routing;

namespace NorthboundTE.Strategies.Qos;

/// <summary>A flow's path and its exact rules: those that hold it to the path and, if there are none, perhaps one that only counts it.</summary>
internal sealed record Seat(int[] Path, int[] Steering, int Counter = Graph.None)
{
    public int[] Switches => Counter == Graph.None ? Steering : [Counter];
}

/// <summary>
/// The rules in three layers, with a running count of entries and load: default routes, which are given; on them, routes for host pairs;
/// and on those, exact rules wherever the layers beneath would not send a flow along its path. Changes can be taken back.
/// </summary>
internal sealed class Tables
{
    private readonly Layout _defaults;
    private readonly Seat?[] _seats;
    private readonly Dictionary<int, int>?[] _pairRoutes;
    private readonly int[] _seated;
    private readonly int[] _entries;
    private readonly SortedSet<int>[] _holders;
    private readonly Stack<Action> _undo = new();
    private int _openTrials;

    /// <param name="defaults">Only its default routes count, and the paths of flows that may not move.</param>
    public Tables(Layout defaults, PairRoutes pairs)
    {
        (_defaults, Pairs, Workload) = (defaults, pairs, defaults.Routes.Workload);
        (_seats, _pairRoutes, _seated) = (
            new Seat[Workload.Count],
            new Dictionary<int, int>[pairs.Flows.Length],
            new int[pairs.Flows.Length]
        );
        (_entries, Load) = (new int[Graph.SwitchCount], [.. Problem.Background]);
        _holders = [.. _entries.Select(_ => new SortedSet<int>())];
        foreach (var routes in Problem.Destinations.Select(defaults.DefaultsTo))
        {
            Book(
                Enumerable
                    .Range(0, _entries.Length)
                    .Where(at => routes.Everywhere[at])
                    .Concat(routes.Arrivals.Select(link => Graph.To[link])),
                +1
            );
        }
    }

    public Workload Workload { get; }

    public PairRoutes Pairs { get; }

    public Problem Problem => Workload.Problem;

    public Graph Graph => Workload.Graph;

    /// <summary>The bit/s on each link, background included.</summary>
    public double[] Load { get; }

    public Seat this[int flow] => _seats[flow] ?? throw new InvalidOperationException("The flow has no path yet.");

    public bool IsSeated(int flow) => _seats[flow] is not null;

    public int Spare(int @switch) => Problem.Room[@switch] - _entries[@switch];

    /// <summary>The share of a switch's table that is taken, by anyone.</summary>
    public double Fill(int @switch) => _defaults.Fill(@switch, _entries[@switch]);

    /// <summary>The flows that have an exact rule on a switch.</summary>
    public IReadOnlyCollection<int> Holders(int @switch) => _holders[@switch];

    public bool HasBandwidth(int link, double more = 0) => Load[link] + more <= Graph.Capacity[link] * (1 + 1e-9);

    public int[] SwitchesOn(int flow, int[] path) => _defaults.SwitchesOn(flow, path);

    /// <summary>Whether a flow needs an exact rule to leave by <paramref name="link"/>, or to its host for <see cref="Graph.None"/>.</summary>
    public bool NeedsRule(int flow, int @switch, int arrival, int link) =>
        _pairRoutes[Pairs.PairOf[flow]] is { } route && route.TryGetValue(@switch, out var shared)
            ? shared != link
            : _defaults.NeedsRule(flow, @switch, arrival, link)
                || (
                    Workload.Wider.TryGetValue(flow, out var wider)
                    && wider.Any(other => _defaults.Routes.OwnPaths[other] is not null)
                );

    public int[] Steering(int flow, int[] path) =>
        [
            .. SwitchesOn(flow, path)
                .Where(
                    (at, hop) =>
                        NeedsRule(
                            flow,
                            at,
                            hop == 0 ? Graph.None : path[hop - 1],
                            hop < path.Length ? path[hop] : Graph.None
                        )
                ),
        ];

    /// <summary>The path that its pair's route and its tree give a flow, or the one that it is held to.</summary>
    public int[] UsualPath(int flow)
    {
        if (_pairRoutes[Pairs.PairOf[flow]] is not { } route)
        {
            return Workload.MayMove(flow) && _defaults.Routes.HasTreePath(flow)
                ? _defaults.Routes.TreePath(Workload.Destination[flow], Workload.Ingress[flow])
                : _defaults.Routes.PathOf(flow);
        }

        var (path, tree, at) = (
            new List<int>(),
            _defaults.Routes.Trees[Workload.Destination[flow]],
            Workload.Ingress[flow]
        );
        for (; route.GetValueOrDefault(at, tree[at]) is not Graph.None and var link; at = Graph.To[link])
        {
            path.Add(link);
        }

        return at == Workload.Egress(flow) ? [.. path] : _defaults.Routes.PathOf(flow);
    }

    /// <summary>Whether a new flow of this flow's pair would meet a gap, and so be reported.</summary>
    public bool HasGap(int flow) => Steering(flow, UsualPath(flow)).Length > 0;

    /// <summary>Keeps the installed routes of host pairs. Only before any flow is seated.</summary>
    public void RecallPairRoutes()
    {
        foreach (
            var (pair, route) in Pairs.Installed(
                (flow, at) =>
                    _defaults.DefaultsTo(Workload.Destination[flow]).Everywhere[at]
                        ? _defaults.Routes.Trees[Workload.Destination[flow]][at]
                        : null
            )
        )
        {
            SetRoute(pair, route);
        }
    }

    /// <summary>Writes a path as the route of a flow's pair, but for a gap. Only the pair's first flow may, as others rely on what lies beneath.</summary>
    public void OfferToPair(int flow, int[] path, int gap = Graph.None)
    {
        var pair = Pairs.PairOf[flow];
        if (_seated[pair] == 0 && _pairRoutes[pair] is null && Pairs.MayShare(pair))
        {
            var steering = Steering(flow, path);
            var route = Hops(flow, path)
                .Where(hop => hop.Switch != gap && steering.Contains(hop.Switch) && Pairs.MayTake(pair, hop.Link))
                .ToDictionary();
            SetRoute(pair, route.Count > 0 ? route : null);
        }
    }

    /// <summary>Books a path for a flow that has none, whether or not there is room.</summary>
    public void Route(int flow, int[] path) => SetSeat(flow, new Seat(path, Steering(flow, path)));

    public void SetCounter(int flow, int @switch) => SetSeat(flow, this[flow] with { Counter = @switch });

    /// <summary>Gives back a flow's entries and bandwidth, and with the last flow of a pair those of its route.</summary>
    public void Lift(int flow)
    {
        SetSeat(flow, null);
        if (_seated[Pairs.PairOf[flow]] == 0)
        {
            SetRoute(Pairs.PairOf[flow], null);
        }
    }

    /// <summary>Makes some changes, and takes them all back unless they succeed.</summary>
    public bool Try(Func<bool> change)
    {
        var mark = _undo.Count;
        _openTrials++;
        var succeeded = change();
        var open = --_openTrials;
        for (_openTrials = 0; !succeeded && _undo.Count > mark; )
        {
            _undo.Pop()();
        }

        if ((_openTrials = open) == 0)
        {
            _undo.Clear();
        }

        return succeeded;
    }

    public RuleSet ToRules()
    {
        var routes = _defaults.Routes.Copy();
        foreach (var flow in Enumerable.Range(0, Workload.Count).Where(Workload.MayMove))
        {
            routes.OwnPaths[flow] = routes.AsOwnPath(flow, this[flow].Path);
        }

        var rules = new Layout(routes, _defaults.DefaultsTo).ToRules().Where((_, rule) => !rule.Match.NamesBothHosts);
        foreach (var (pair, flows) in Pairs.Flows.Index())
        {
            foreach (var (at, link) in _pairRoutes[pair] ?? [])
            {
                rules.Add(at, new Rule(PairRoutes.Priority, Pairs.MatchOf(pair), Pairs.Output(flows[0], link)));
            }

            foreach (
                var (flow, at, link) in flows.SelectMany(flow =>
                    Hops(flow, this[flow].Path)
                        .Where(hop => this[flow].Switches.Contains(hop.Switch))
                        .Select(hop => (flow, hop.Switch, hop.Link))
                )
            )
            {
                rules.Add(at, Problem.Flows[flow].Rule(Pairs.Output(flow, link)));
            }
        }

        return rules;
    }

    private IEnumerable<(int Switch, int Link)> Hops(int flow, int[] path) =>
        SwitchesOn(flow, path).Zip(path.Append(Graph.None));

    private void SetSeat(int flow, Seat? seat)
    {
        var old = _seats[flow];
        Account(flow, old, -1);
        Account(flow, _seats[flow] = seat, +1);
        Remember(() => SetSeat(flow, old));
    }

    private void SetRoute(int pair, Dictionary<int, int>? route)
    {
        var old = _pairRoutes[pair];
        Book(old?.Keys ?? Enumerable.Empty<int>(), -1);
        Book((_pairRoutes[pair] = route)?.Keys ?? Enumerable.Empty<int>(), +1);
        Remember(() => SetRoute(pair, old));
    }

    private void Remember(Action undo)
    {
        if (_openTrials > 0)
        {
            _undo.Push(undo);
        }
    }

    private void Account(int flow, Seat? seat, int sign)
    {
        if (seat is not null)
        {
            _seated[Pairs.PairOf[flow]] += sign;
            Book(seat.Switches, sign);
            Array.ForEach(seat.Switches, at => _ = sign > 0 ? _holders[at].Add(flow) : _holders[at].Remove(flow));
            Array.ForEach(seat.Path, link => Load[link] += sign * Problem.Flows[flow].Rate);
        }
    }

    private void Book(IEnumerable<int> switches, int entries)
    {
        foreach (var at in switches)
        {
            _entries[at] += entries;
        }
    }
}
