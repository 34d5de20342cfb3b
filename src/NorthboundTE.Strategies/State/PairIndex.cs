using NorthboundTE.Strategies.Problems;

namespace NorthboundTE.Strategies.State;

/// <summary>A workload's flows by host pair. A pair is its index in <see cref="FlowsOf"/>.</summary>
internal sealed class PairIndex
{
    private readonly bool[] _mayHaveRoute;

    public PairIndex(Workload workload)
    {
        var problem = workload.Problem;
        var byPair = workload.AllFlows.GroupBy(flow => HostPair.Of(problem.Flows[flow])).ToArray();
        Hosts = [.. byPair.Select(flows => flows.Key)];
        FlowsOf = [.. byPair.Select(flows => flows.ToArray())];
        PairOf = new int[workload.Count];
        foreach (var (pair, flows) in FlowsOf.Index())
        {
            foreach (var flow in flows)
            {
                PairOf[flow] = pair;
            }
        }

        var waypoints = problem.Settings.Waypoints.Select(waypoint => waypoint.In(problem.Network).Traffic).ToArray();
        _mayHaveRoute = [.. Hosts.Zip(FlowsOf, IsFree)];

        bool IsFree(HostPair hosts, int[] flows) =>
            flows.All(workload.MayMove)
            && problem.FixedTrees[hosts.Destination] is null
            && !waypoints.Any(traffic => traffic.Joins(hosts.Source, hosts.Destination));
    }

    public HostPair[] Hosts { get; }

    public int[][] FlowsOf { get; }

    public int[] PairOf { get; }

    public int Count => Hosts.Length;

    /// <summary>
    /// False where a policy decides the way of the pair's new flows, or one of its flows encloses another.
    /// </summary>
    public bool MayHaveRoute(int pair) => _mayHaveRoute[pair];
}
