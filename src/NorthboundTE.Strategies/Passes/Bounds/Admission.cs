using NorthboundTE.Core.Traffic;
using NorthboundTE.Strategies.Passes.Counting;
using NorthboundTE.Strategies.Paths;
using NorthboundTE.Strategies.State;

namespace NorthboundTE.Strategies.Passes.Bounds;

/// <summary>
/// FlowStat's three phases (paths, rules and redistribution), with the choice of paths and switches left to a subclass.
/// Redistribution makes room in two stages: first by moving counters along their own paths, then by moving a flow to
/// another path within its bounds.
/// </summary>
internal abstract class Admission(RoutingState state)
{
    /// <summary>
    /// Links looked at while moving flows, roughly. Work, not time, is rationed, so that the plan is the same on any
    /// machine.
    /// </summary>
    private const int MostWork = 3_000_000;

    /// <summary>Even the largest network gets this many moves.</summary>
    private const int LeastMoves = 2_000;

    /// <summary>
    /// How many flows are asked to leave a full link or table. If so many cannot, the others seldom can.
    /// </summary>
    private const int MostAsked = 32;

    private readonly HashSet<int> _jammedSwitches = [];
    private int _movesLeft = Math.Max(LeastMoves, MostWork / (state.Workload.Graph.LinkCount + 1));

    protected RoutingState State { get; } = state;

    protected Workload Workload => State.Workload;

    protected Ledger Ledger => State.Ledger;

    protected IReadOnlyList<Flow> Flows => State.Problem.Flows;

    private bool MayMoveMore => _movesLeft > 0 && !State.Problem.IsOutOfTime;

    /// <summary>
    /// Places the flows that have no path yet, mends what it can of the rest, and counts as many as fit.
    /// </summary>
    public RoutingState Complete()
    {
        AdmitAll([.. Workload.AllFlows.Where(flow => !State.IsPlaced(flow))]);
        foreach (var @switch in Workload.Graph.Switches)
        {
            RelieveTable(@switch);
        }

        ServeUnserved();
        KeepInstalledCounters();

        _jammedSwitches.Clear();
        var activeAndLargestFirst = Workload.AllFlows.OrderBy(flow =>
            (Flows[flow].Activity == Activity.Idle, -Flows[flow].Rate)
        );
        foreach (var flow in activeAndLargestFirst)
        {
            Count(flow);
        }

        return State;
    }

    /// <summary>Places each of these flows, within its bounds if it can.</summary>
    protected abstract void AdmitAll(int[] flows);

    /// <summary>A path within an unplaced flow's bounds, or null.</summary>
    /// <param name="mayDisplace">
    /// Whether it may pass full links and tables, which other flows would have to leave.
    /// </param>
    /// <param name="barredSwitch">A switch on which the flow may have no rule.</param>
    protected abstract int[]? FindPath(int flow, bool mayDisplace, int barredSwitch = Graph.None);

    /// <summary>Places a flow, with whatever route the subclass makes of its path for the flow's pair.</summary>
    protected abstract void Assign(int flow, int[] path);

    /// <summary>The higher, the better a switch is for a counter.</summary>
    protected abstract double Eligibility(int @switch);

    /// <summary>Places a flow on a path if every table on it has room.</summary>
    /// <param name="makesRoom">Whether other flows are moved to free entries.</param>
    protected bool TryAssign(int flow, int[] path, bool makesRoom) =>
        State.Try(() =>
        {
            var switches = Workload.SwitchesOn(flow, path);
            var overflowBefore = Array.ConvertAll(switches, Ledger.OverflowOn);
            Assign(flow, path);
            foreach (var (@switch, before) in switches.Zip(overflowBefore))
            {
                if (Ledger.OverflowOn(@switch) <= before)
                {
                    continue;
                }

                if (!makesRoom || !TryFreeEntry([@switch], spared: flow))
                {
                    return false;
                }
            }

            return true;
        });

    /// <summary>Gives a flow a counter if it lacks one, and there is or can be made room on its path.</summary>
    protected void Count(int flow)
    {
        if (!State.LacksCounter(flow))
        {
            return;
        }

        var switches = SwitchesOf(flow);
        if (TryCount(flow, switches) || _jammedSwitches.IsSupersetOf(switches))
        {
            return;
        }

        if (!TryFreeEntry(switches, spared: flow) || !TryCount(flow, switches))
        {
            _jammedSwitches.UnionWith(switches);
        }
    }

    /// <summary>
    /// Gives placed flows their installed counters, where those are on their paths and there is room.
    /// </summary>
    protected void KeepInstalledCounters()
    {
        foreach (var flow in Workload.AllFlows.Where(Workload.Installed.HasOwnRules))
        {
            if (State.IsPlaced(flow) && State.LacksCounter(flow))
            {
                TryCount(flow, Workload.Installed.SwitchesCounting(flow).Intersect(SwitchesOf(flow)));
            }
        }
    }

    private int[] SwitchesOf(int flow) => Workload.SwitchesOn(flow, State.PathOf(flow));

    private void RelieveTable(int @switch)
    {
        while (Ledger.Spare(@switch) < 0)
        {
            if (!TryFreeEntry([@switch], spared: null) && !TryEvict(@switch))
            {
                return;
            }
        }
    }

    // The largest go first, so that few have to leave a full link.
    private void ServeUnserved()
    {
        foreach (var flow in Workload.AllFlows.Where(Workload.MayMove).OrderByDescending(flow => Flows[flow].Rate))
        {
            if (!MayMoveMore)
            {
                return;
            }

            if (!State.Serves(flow) && !TryMove(flow, Graph.None, hasHelped: () => true))
            {
                TryDisplaceOthers(flow);
            }
        }
    }

    private bool TryCount(int flow, IEnumerable<int> switches)
    {
        var withRoom = switches.Where(@switch => Ledger.Spare(@switch) > 0).ToArray();
        if (withRoom.Length == 0)
        {
            return false;
        }

        State.SetCounter(flow, withRoom.MaxBy(Eligibility));
        return true;
    }

    /// <summary>Frees an entry on one of these switches, moving any flow but <paramref name="spared"/>.</summary>
    private bool TryFreeEntry(int[] switches, int? spared)
    {
        if (TryShiftCounters(switches))
        {
            return true;
        }

        foreach (var @switch in switches)
        {
            if (TryMoveFlowOff(@switch, spared))
            {
                return true;
            }
        }

        return false;
    }

    /// <summary>The first stage of redistribution.</summary>
    private bool TryShiftCounters(int[] switches)
    {
        if (CounterChain.Find(State, switches, CountersOn, SwitchesOf) is not { } chain)
        {
            return false;
        }

        foreach (var (flow, @switch) in chain.Moves)
        {
            State.SetCounter(flow, @switch);
        }

        return true;

        IEnumerable<int> CountersOn(int @switch) =>
            State.FlowsWithRuleOn(@switch).Where(flow => State.CounterOf(flow) == @switch);
    }

    /// <summary>The second stage of redistribution. The flow that moves must still be counted.</summary>
    private bool TryMoveFlowOff(int @switch, int? spared)
    {
        var spareBefore = Ledger.Spare(@switch);
        var steered = State
            .FlowsWithRuleOn(@switch)
            .Where(flow => flow != spared && State.CounterOf(flow) == Graph.None);
        return TryMoveOneOf(steered, barredSwitch: @switch, HasHelped);

        bool HasHelped(int flow)
        {
            if (Ledger.Spare(@switch) <= spareBefore)
            {
                return false;
            }

            return !State.LacksCounter(flow) || TryCount(flow, SwitchesOf(flow).Where(other => other != @switch));
        }
    }

    /// <summary>Moves the first of these flows whose move has the wanted effect.</summary>
    private bool TryMoveOneOf(IEnumerable<int> flows, int barredSwitch, Func<int, bool> hasHelped)
    {
        if (!MayMoveMore)
        {
            return false;
        }

        foreach (var flow in flows.Where(Workload.MayMove).Take(MostAsked).ToArray())
        {
            if (TryMove(flow, barredSwitch, () => hasHelped(flow)))
            {
                return true;
            }
        }

        return false;
    }

    private bool TryMove(int flow, int barredSwitch, Func<bool> hasHelped)
    {
        if (_movesLeft <= 0)
        {
            return false;
        }

        _movesLeft--;
        return State.Try(() =>
        {
            State.Unassign(flow);
            var path = FindPath(flow, mayDisplace: false, barredSwitch);
            return path is not null && TryAssign(flow, path, makesRoom: false) && hasHelped();
        });
    }

    /// <summary>Takes a path through full links or tables, if other flows can leave them.</summary>
    private bool TryDisplaceOthers(int flow) =>
        State.Try(() =>
        {
            State.Unassign(flow);
            var path = FindPath(flow, mayDisplace: true);
            if (path is null || !TryAssign(flow, path, makesRoom: true))
            {
                return false;
            }

            foreach (var link in path)
            {
                if (!TryRelieveLink(link, spared: flow))
                {
                    return false;
                }
            }

            return true;
        });

    private bool TryRelieveLink(int link, int spared)
    {
        while (!Ledger.HasBandwidth(link))
        {
            var others = Workload.AllFlows.Where(flow => flow != spared && Flows[flow].Rate > 0 && Crosses(flow));
            var largestFirst = others.OrderByDescending(flow => Flows[flow].Rate);
            if (!TryMoveOneOf(largestFirst, Graph.None, hasHelped: flow => !Crosses(flow)))
            {
                break;
            }
        }

        return Ledger.HasBandwidth(link);

        bool Crosses(int flow) => State.PathOf(flow).Contains(link);
    }

    /// <summary>
    /// The last resort for an overfull table: a counter goes, or a flow returns to its usual path although that breaks
    /// its bounds.
    /// </summary>
    private bool TryEvict(int @switch)
    {
        var smallestFirst = State.FlowsWithRuleOn(@switch).OrderBy(flow => Flows[flow].Rate).ToArray();
        var onlyCounted = Array.FindIndex(smallestFirst, flow => State.CounterOf(flow) == @switch);
        if (onlyCounted >= 0)
        {
            State.SetCounter(smallestFirst[onlyCounted], Graph.None);
            return true;
        }

        foreach (var flow in smallestFirst.Where(Workload.MayMove))
        {
            if (TryReturnToUsualPath(flow, @switch))
            {
                return true;
            }
        }

        return false;
    }

    private bool TryReturnToUsualPath(int flow, int fullSwitch) =>
        State.Try(() =>
        {
            var spareBefore = Ledger.Spare(fullSwitch);
            State.Unassign(flow);
            return TryAssign(flow, State.UsualPath(flow), makesRoom: false) && Ledger.Spare(fullSwitch) > spareBefore;
        });
}
