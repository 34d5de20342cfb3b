using NorthboundTE.Core.Traffic;
using NorthboundTE.Strategies.Routing;

namespace NorthboundTE.Strategies.Placement;

/// <summary>
/// Gives each flow that no rule names yet a counting rule somewhere on its path. It is a matching of flows to table entries,
/// so augmenting paths make it as large as any can be.
/// </summary>
internal sealed class Counters
{
    private readonly Layout _layout;
    private readonly Dictionary<int, int[]> _choices = [];
    private readonly HashSet<int>[] _held;
    private readonly bool[] _deadEnd;

    private Counters(Layout layout)
    {
        _layout = layout;
        _held = [.. layout.Entries.Select(_ => new HashSet<int>())];
        _deadEnd = new bool[layout.Entries.Length];
    }

    /// <summary>Counts as many flows as fit: those at their <paramref name="wishes"/> first, then the largest, idle ones last.</summary>
    /// <returns>How many flows that should be controlled are not.</returns>
    public static int Assign(Layout layout, Func<int, IEnumerable<int>> wishes) => new Counters(layout).Assign(wishes);

    /// <summary>The switches on which a flow has rules now.</summary>
    public static Func<int, IEnumerable<int>> Installed(Recollection recollection) =>
        flow => recollection.FlowRules[flow]?.Select(rule => rule.Switch) ?? [];

    public static void Clear(Layout layout)
    {
        for (var flow = 0; flow < layout.Routes.Workload.Count; flow++)
        {
            layout.SetCounter(flow, Graph.None);
        }
    }

    private int Assign(Func<int, IEnumerable<int>> wishes)
    {
        var (routes, workload) = (_layout.Routes, _layout.Routes.Workload);
        foreach (var flows in workload.FlowsTo)
        {
            var shared = new Dictionary<int, int[]?>();
            foreach (
                var flow in flows.Where(flow => workload.MustControl[flow] && _layout.CounterOf(flow) == Graph.None)
            )
            {
                var plain = routes.OwnPaths[flow] is null && !workload.Wider.ContainsKey(flow);
                var choices =
                    !plain ? ChoicesOf(flow)
                    : shared.TryGetValue(workload.Ingress[flow], out var same) ? same
                    : shared[workload.Ingress[flow]] = ChoicesOf(flow);
                if (choices is not null)
                {
                    _choices[flow] = choices;
                }
            }
        }

        var missed = 0;
        foreach (
            var tier in _choices
                .Keys.GroupBy(flow => _layout.Problem.Flows[flow].Activity == Activity.Idle)
                .OrderBy(tier => tier.Key)
        )
        {
            var homeless = tier.Where(flow => !TryPlace(flow, wishes(flow).Where(_choices[flow].Contains))).ToArray();
            missed += homeless
                .OrderByDescending(flow => workload.Weight[flow])
                .Count(flow => !TryPlace(flow, _choices[flow]) && !TryDisplace(flow));
        }

        return missed;
    }

    private int[]? ChoicesOf(int flow) =>
        _layout.IsControlled(flow) ? null : _layout.SwitchesOn(flow, _layout.Routes.PathOf(flow));

    private bool TryPlace(int flow, IEnumerable<int> switches)
    {
        var (best, lowest) = (Graph.None, double.PositiveInfinity);
        foreach (var at in switches)
        {
            if (_layout.Spare(at) > 0 && _layout.Fill(at, _layout.Entries[at] + 1) is var fill && fill < lowest)
            {
                (best, lowest) = (at, fill);
            }
        }

        if (best != Graph.None)
        {
            Put(flow, best);
        }

        return best != Graph.None;
    }

    // Breadth first over the switches: a full one makes room if one of its counters can go to a switch that has or can make some.
    private bool TryDisplace(int flow)
    {
        var cameBy = _choices[flow].Where(at => !_deadEnd[at]).ToDictionary(at => at, _ => flow);
        var frontier = new Queue<int>(cameBy.Keys);
        while (frontier.TryDequeue(out var full))
        {
            foreach (var other in _held[full])
            {
                foreach (var at in _choices[other])
                {
                    if (_deadEnd[at] || !cameBy.TryAdd(at, other))
                    {
                        continue;
                    }

                    if (_layout.Spare(at) > 0)
                    {
                        for (var free = at; free != Graph.None; )
                        {
                            free = Put(cameBy[free], free);
                        }

                        return true;
                    }

                    frontier.Enqueue(at);
                }
            }
        }

        foreach (var at in cameBy.Keys)
        {
            _deadEnd[at] = true;
        }

        return false;
    }

    /// <summary>Returns the switch that the flow's counter was on.</summary>
    private int Put(int flow, int @switch)
    {
        var left = _layout.CounterOf(flow);
        if (left != Graph.None)
        {
            _held[left].Remove(flow);
        }

        _held[@switch].Add(flow);
        _layout.SetCounter(flow, @switch);
        return left;
    }
}
