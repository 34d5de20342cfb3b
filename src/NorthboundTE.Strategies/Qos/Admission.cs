using NorthboundTE.Core.Traffic;
using NorthboundTE.Strategies.Routing;

namespace NorthboundTE.Strategies.Qos;

/// <summary>
/// FlowStat's three phases, with the choice of paths and switches left to a solver. Redistribution makes room in two stages: first by
/// moving counters along their own paths, then by moving a flow to another path within its bounds.
/// </summary>
internal abstract class Admission(Tables tables, BoundedPathFinder finder)
{
    /// <summary>Links looked at while moving flows, roughly. Work, not time, is rationed, so that the plan is the same on any machine.</summary>
    private const int Work = 3_000_000;

    /// <summary>How many flows are asked to leave a full link or table.</summary>
    private const int MostAsked = 32;

    private readonly HashSet<int> _jammed = [];
    private int _movesLeft = Math.Max(2_000, Work / (tables.Graph.LinkCount + 1));

    public Tables Tables { get; } = tables;

    protected BoundedPathFinder Finder { get; } = finder;

    protected Workload Workload => Tables.Workload;

    protected IReadOnlyList<Flow> Flows => Tables.Problem.Flows;

    protected IEnumerable<int> AllFlows => Enumerable.Range(0, Workload.Count);

    private bool MayGoOn => _movesLeft > 0 && !Tables.Problem.Hurry.IsCancellationRequested;

    /// <summary>Whether a flow's path is within its bounds, and no link of it is over capacity.</summary>
    public bool Serves(int flow) =>
        Finder.Allows(Flows[flow].Terms, Tables[flow].Path)
        && Array.TrueForAll(Tables[flow].Path, link => Tables.HasBandwidth(link));

    public bool LacksCounter(int flow) => Workload.MustControl[flow] && Tables[flow].Switches.Length == 0;

    /// <summary>Seats the flows that have no path yet, mends what it can of the rest, and counts as many as fit.</summary>
    /// <param name="counted">The switches on which each flow has been counted so far.</param>
    public void Complete(Func<int, IEnumerable<int>> counted)
    {
        AdmitAll([.. AllFlows.Where(flow => !Tables.IsSeated(flow))], () => KeepCounters(counted));
        foreach (var at in Enumerable.Range(0, Tables.Graph.SwitchCount))
        {
            while (Tables.Spare(at) < 0 && (FreeEntry([at], null) || Evict(at))) { }
        }

        // The largest go first, so that few have to leave a full link.
        foreach (
            var flow in AllFlows
                .Where(Workload.MayMove)
                .OrderByDescending(flow => Flows[flow].Rate)
                .Where(flow => !Serves(flow))
                .TakeWhile(_ => MayGoOn)
        )
        {
            _ = TryMove(flow, Graph.None, () => true) || TryMakeWay(flow);
        }

        KeepCounters(counted);
        _jammed.Clear();
        foreach (
            var flow in AllFlows
                .OrderBy(flow => (Flows[flow].Activity == Activity.Idle, -Flows[flow].Rate))
                .Where(LacksCounter)
        )
        {
            Count(flow);
        }
    }

    /// <summary>Gives each of these flows a path, within its bounds if it can.</summary>
    /// <param name="keepCounters">Books the installed counters, for a solver that lets them take entries before paths do.</param>
    protected abstract void AdmitAll(int[] flows, Action keepCounters);

    /// <summary>A path within a lifted flow's bounds, or null. Unless it may <paramref name="push"/> others aside, only where there is room.</summary>
    /// <param name="barred">A switch on which it may have no exact rule.</param>
    protected abstract int[]? FindPath(int flow, bool push, int barred = Graph.None);

    /// <summary>Books a path, with whatever pair route the solver makes of it.</summary>
    protected abstract void Seat(int flow, int[] path);

    /// <summary>The higher, the better a switch is for an exact rule.</summary>
    protected abstract double Eligibility(int @switch);

    /// <summary>Seats a flow on a path if every table on it has, or can be given, room.</summary>
    protected bool TrySeat(int flow, int[] path, bool evict) =>
        Tables.Try(() =>
        {
            var switches = Tables.SwitchesOn(flow, path);
            var spare = Array.ConvertAll(switches, Tables.Spare);
            Seat(flow, path);
            return switches
                .Zip(spare)
                .All(table =>
                    Tables.Spare(table.First) >= Math.Min(0, table.Second) || (evict && FreeEntry([table.First], flow))
                );
        });

    /// <summary>Gives a flow a counter, if there is or can be made room on its path.</summary>
    protected void Count(int flow)
    {
        var switches = Tables.SwitchesOn(flow, Tables[flow].Path);
        if (
            !TryCount(flow, switches)
            && !(!_jammed.IsSupersetOf(switches) && FreeEntry(switches, flow) && TryCount(flow, switches))
        )
        {
            _jammed.UnionWith(switches);
        }
    }

    private void KeepCounters(Func<int, IEnumerable<int>> counted)
    {
        foreach (var flow in AllFlows.Where(flow => Tables.IsSeated(flow) && LacksCounter(flow)))
        {
            TryCount(flow, counted(flow).Intersect(Tables.SwitchesOn(flow, Tables[flow].Path)));
        }
    }

    /// <summary>Frees an entry on one of these switches, moving any flow but <paramref name="spared"/>.</summary>
    private bool FreeEntry(int[] switches, int? spared) =>
        TryShiftCounters(switches)
        || switches.Any(at =>
            Tables.Spare(at) is var spare
            && TryMoveOneOf(
                Tables.Holders(at).Where(flow => flow != spared && Tables[flow].Counter == Graph.None),
                at,
                flow =>
                    Tables.Spare(at) > spare
                    && (
                        !LacksCounter(flow)
                        || TryCount(flow, Tables.SwitchesOn(flow, Tables[flow].Path).Where(other => other != at))
                    )
            )
        );

    private bool TryCount(int flow, IEnumerable<int> switches)
    {
        Tables.SetCounter(
            flow,
            switches.Where(at => Tables.Spare(at) > 0).OrderByDescending(Eligibility).FirstOrDefault(Graph.None)
        );
        return !LacksCounter(flow);
    }

    /// <summary>Stage one. Breadth first, so that the chain of counters that each take the place of the next is the shortest there is.</summary>
    private bool TryShiftCounters(int[] switches)
    {
        var cameBy = switches.ToDictionary(at => at, _ => Graph.None);
        var frontier = new Queue<int>(switches);
        while (frontier.TryDequeue(out var full))
        {
            foreach (
                var (flow, at) in Tables
                    .Holders(full)
                    .Where(flow => Tables[flow].Counter == full)
                    .SelectMany(flow => Tables.SwitchesOn(flow, Tables[flow].Path).Select(at => (flow, at)))
            )
            {
                if (!cameBy.TryAdd(at, flow))
                {
                    continue;
                }

                if (Tables.Spare(at) > 0)
                {
                    for (var free = at; cameBy[free] is not Graph.None and var mover; )
                    {
                        (var to, free) = (free, Tables[mover].Counter);
                        Tables.SetCounter(mover, to);
                    }

                    return true;
                }

                frontier.Enqueue(at);
            }
        }

        return false;
    }

    /// <summary>Stage two: moves the first of these flows whose move has the wanted effect.</summary>
    private bool TryMoveOneOf(IEnumerable<int> flows, int barred, Func<int, bool> helped) =>
        MayGoOn
        && flows
            .Where(Workload.MayMove)
            .Take(MostAsked)
            .ToList()
            .Exists(flow => TryMove(flow, barred, () => helped(flow)));

    private bool TryMove(int flow, int barred, Func<bool> helped) =>
        _movesLeft-- > 0
        && Tables.Try(() =>
        {
            Tables.Lift(flow);
            return FindPath(flow, push: false, barred) is { } path && TrySeat(flow, path, evict: false) && helped();
        });

    /// <summary>Takes a path through full links or tables, if other flows can leave them.</summary>
    private bool TryMakeWay(int flow) =>
        Tables.Try(() =>
        {
            Tables.Lift(flow);
            return FindPath(flow, push: true) is { } path
                && TrySeat(flow, path, evict: true)
                && Array.TrueForAll(path, Clears);

            bool Clears(int link)
            {
                var others = AllFlows
                    .Where(other => other != flow && Flows[other].Rate > 0 && Tables[other].Path.Contains(link))
                    .OrderByDescending(other => Flows[other].Rate);
                while (
                    !Tables.HasBandwidth(link)
                    && TryMoveOneOf(others, Graph.None, other => !Tables[other].Path.Contains(link))
                ) { }

                return Tables.HasBandwidth(link);
            }
        });

    /// <summary>The last resort for an overfull table: a counter goes, or a flow returns to its usual path although that breaks its bounds.</summary>
    private bool Evict(int at) =>
        Tables
            .Holders(at)
            .Where(flow => Tables[flow].Counter == at || Workload.MayMove(flow))
            .OrderBy(flow => (Tables[flow].Counter != at, Flows[flow].Rate))
            .ToList()
            .Exists(flow =>
                Tables.Try(() =>
                {
                    var (spare, seat) = (Tables.Spare(at), Tables[flow]);
                    if (seat.Counter == at)
                    {
                        Tables.SetCounter(flow, Graph.None);
                        return true;
                    }

                    Tables.Lift(flow);
                    return TrySeat(flow, Tables.UsualPath(flow), evict: false) && Tables.Spare(at) > spare;
                })
            );
}
