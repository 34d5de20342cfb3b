using NorthboundTE.Core.Traffic;
using NorthboundTE.Strategies.Paths;
using NorthboundTE.Strategies.State;

namespace NorthboundTE.Strategies.Passes.Counting;

/// <summary>
/// Matches flows that pass no rule of their own to table entries on their paths. Augmenting paths make the matching as
/// large as any can be.
/// </summary>
internal sealed class CounterMatching
{
    private readonly RoutingState _state;
    private readonly Workload _workload;
    private readonly Dictionary<int, int[]> _choices = [];
    private readonly HashSet<int>[] _countersOn;
    private readonly bool[] _deadEnds;

    private CounterMatching(RoutingState state)
    {
        _state = state;
        _workload = state.Workload;
        _countersOn = [.. _workload.Graph.Switches.Select(_ => new HashSet<int>())];
        _deadEnds = new bool[_workload.Graph.SwitchCount];
    }

    /// <summary>
    /// Counts as many flows as fit: those on a preferred switch first, then the largest, and idle ones last.
    /// </summary>
    public static void Assign(RoutingState state, Func<int, IEnumerable<int>> preferredSwitches)
    {
        if (state.UncountedFlows > 0)
        {
            new CounterMatching(state).Assign(preferredSwitches);
        }
    }

    public static void RemoveAll(RoutingState state)
    {
        foreach (var flow in state.Workload.AllFlows)
        {
            state.SetCounter(flow, Graph.None);
        }
    }

    private void Assign(Func<int, IEnumerable<int>> preferredSwitches)
    {
        foreach (var flows in _workload.FlowsTo)
        {
            ListChoices(flows);
        }

        var byIdleness = _choices.Keys.ToLookup(flow => _state.Problem.Flows[flow].Activity == Activity.Idle);
        AssignAll(byIdleness[false], preferredSwitches);
        AssignAll(byIdleness[true], preferredSwitches);
    }

    // Plain flows from one switch to one host share their path, and so their choices.
    private void ListChoices(int[] flowsToHost)
    {
        var byIngress = new Dictionary<int, int[]?>();
        foreach (var flow in flowsToHost)
        {
            if (!_workload.MustCount[flow] || _state.CounterOf(flow) != Graph.None)
            {
                continue;
            }

            var isPlain = _state.IsPlain(flow);
            if (!isPlain || !byIngress.TryGetValue(_workload.Ingress[flow], out var choices))
            {
                choices = _state.IsCounted(flow) ? null : _workload.SwitchesOn(flow, _state.PathOf(flow));
                if (isPlain)
                {
                    byIngress[_workload.Ingress[flow]] = choices;
                }
            }

            if (choices is not null)
            {
                _choices[flow] = choices;
            }
        }
    }

    private void AssignAll(IEnumerable<int> flows, Func<int, IEnumerable<int>> preferredSwitches)
    {
        var waiting = new List<int>();
        foreach (var flow in flows)
        {
            var preferred = preferredSwitches(flow).Where(_choices[flow].Contains);
            if (!TryEmptiest(flow, preferred))
            {
                waiting.Add(flow);
            }
        }

        foreach (var flow in waiting.OrderByDescending(flow => _workload.Weight[flow]))
        {
            if (!TryEmptiest(flow, _choices[flow]))
            {
                MakeRoomFor(flow);
            }
        }
    }

    /// <summary>Puts a flow's counter on the emptiest of these switches. False if none has room.</summary>
    private bool TryEmptiest(int flow, IEnumerable<int> switches)
    {
        var ledger = _state.Ledger;
        var best = Graph.None;
        var lowestFill = double.PositiveInfinity;
        foreach (var @switch in switches)
        {
            var fill = ledger.FillWith(@switch, ledger.EntriesOn(@switch) + 1);
            if (ledger.Spare(@switch) > 0 && fill < lowestFill)
            {
                best = @switch;
                lowestFill = fill;
            }
        }

        if (best == Graph.None)
        {
            return false;
        }

        MoveCounter(flow, best);
        return true;
    }

    private void MakeRoomFor(int flow)
    {
        var chain = CounterChain.Find(
            _state,
            _choices[flow],
            @switch => _countersOn[@switch],
            other => _choices[other],
            _deadEnds
        );
        if (chain is null)
        {
            return;
        }

        foreach (var (other, @switch) in chain.Moves)
        {
            MoveCounter(other, @switch);
        }

        MoveCounter(flow, chain.FreedSwitch);
    }

    private void MoveCounter(int flow, int @switch)
    {
        if (_state.CounterOf(flow) != Graph.None)
        {
            _countersOn[_state.CounterOf(flow)].Remove(flow);
        }

        _countersOn[@switch].Add(flow);
        _state.SetCounter(flow, @switch);
    }
}
