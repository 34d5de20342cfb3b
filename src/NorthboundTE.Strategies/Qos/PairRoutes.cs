using NorthboundTE.Core.Networks;
using NorthboundTE.Core.Rules;
using NorthboundTE.Strategies.Routing;

namespace NorthboundTE.Strategies.Qos;

/// <summary>
/// The paper's source-destination rules, which carry all flows of a host pair. A pair's route is, for each switch that holds such a rule,
/// the link out of it, or <see cref="Graph.None"/> to the host. New flows of the pair follow these rules too.
/// </summary>
internal sealed class PairRoutes
{
    /// <summary>Above default routes and below every flow's own rule, so that no later run takes a pair for a flow. A stored format.</summary>
    public const int Priority = Priorities.Waypoint;

    private readonly Workload _workload;
    private readonly Problem _problem;
    private readonly bool[] _mayShare;

    public PairRoutes(Workload workload)
    {
        (_workload, _problem) = (workload, workload.Problem);
        var waypoints = _problem.Settings.Waypoints.Select(waypoint => waypoint.In(_problem.Network).Traffic).ToArray();
        Flows =
        [
            .. Enumerable
                .Range(0, workload.Count)
                .GroupBy(flow => (_problem.Flows[flow].Source, _problem.Flows[flow].Destination))
                .Select(flows => flows.ToArray()),
        ];
        PairOf = new int[workload.Count];
        foreach (var (pair, flows) in Flows.Index())
        {
            Array.ForEach(flows, flow => PairOf[flow] = pair);
        }

        _mayShare =
        [
            .. Flows.Select(flows =>
                _problem.Flows[flows[0]] is var first
                && flows.All(workload.MayMove)
                && _problem.FixedTrees[first.Destination] is null
                && !Array.Exists(waypoints, traffic => traffic.Joins(first.Source, first.Destination))
            ),
        ];
    }

    /// <summary>The flows of each pair.</summary>
    public int[][] Flows { get; }

    public int[] PairOf { get; }

    /// <summary>False where a policy decides the way of the pair's new flows, or one of its flows encloses another.</summary>
    public bool MayShare(int pair) => _mayShare[pair];

    /// <summary>Where new flows are reported, our rules and the reactive app's take turns, and cannot loop only if all lead towards the host.</summary>
    public bool MayTake(int pair, int link) =>
        !_problem.ReportsNewFlows
        || link == Graph.None
        || _problem.Network.LeadsTowards(link, _workload.Egress(Flows[pair][0]));

    public Match MatchOf(int pair) =>
        _problem.Hosts.Between(_problem.Flows[Flows[pair][0]].Source, _workload.Destination[Flows[pair][0]]);

    public Treatment Output(int flow, int link) =>
        Treatment.Forward(
            link == Graph.None
                ? _problem.Network.Hosts[_workload.Destination[flow]].Location.Port
                : _problem.Network.Links[link].From.Port
        );

    /// <summary>The installed routes that are still safe on top of these trees.</summary>
    public IEnumerable<(int Pair, Dictionary<int, int> Route)> Installed(Func<int, int, int?> defaultLink)
    {
        var rules = _problem
            .Installed.All.Where(held => held.Rule is { Priority: Priority, Treatment.PlainOutput: not null })
            .ToLookup(held => held.Rule.Match);
        foreach (
            var pair in Enumerable
                .Range(0, rules.Count == 0 ? 0 : Flows.Length)
                .Where(pair => MayShare(pair) && rules.Contains(MatchOf(pair)))
        )
        {
            var flow = Flows[pair][0];
            var exits = rules[MatchOf(pair)]
                .Select(held => new SwitchPort(held.Switch, held.Rule.Treatment.Outputs[0]))
                .ToArray();
            var route = exits.ToDictionary(exit => exit.Switch, _problem.Network.LinkAt);
            var isSound = exits.All(exit =>
                exit == _problem.Network.Hosts[_workload.Destination[flow]].Location
                || (
                    _workload.Graph.MayUse(route[exit.Switch])
                    && MayTake(pair, route[exit.Switch])
                    && exit.Switch != _workload.Egress(flow)
                )
            );
            if (
                isSound
                && (
                    _problem.ReportsNewFlows
                    || route.Keys.All(at => Arrives(at, route, next => defaultLink(flow, next)))
                )
            )
            {
                yield return (pair, route);
            }
        }
    }

    private bool Arrives(int at, Dictionary<int, int> route, Func<int, int?> defaultLink)
    {
        for (
            var hops = 0;
            hops < _workload.Graph.SwitchCount
                && (route.TryGetValue(at, out var own) ? own : defaultLink(at)) is { } link;
            hops++
        )
        {
            if (link == Graph.None)
            {
                return true;
            }

            at = _workload.Graph.To[link];
        }

        return false;
    }
}
