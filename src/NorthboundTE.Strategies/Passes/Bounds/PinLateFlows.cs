using NorthboundTE.Strategies.Codec;
using NorthboundTE.Strategies.State;

namespace NorthboundTE.Strategies.Passes.Bounds;

/// <summary>
/// Keeps bounds for passes that know nothing of them. Each flow that they make late is held to a path within its
/// bounds, and they run again.
/// </summary>
internal sealed class PinLateFlows(IPass passes) : IPass
{
    /// <summary>
    /// Holding some flows changes the ways of others. After so many runs, all flows with bounds are held.
    /// </summary>
    private const int MostRuns = 3;

    public RoutingState Run(RoutingState state)
    {
        var workload = state.Workload;
        if (!workload.HasBounds)
        {
            return passes.Run(state);
        }

        var bounded = workload
            .AllFlows.Where(flow => state.Problem.Flows[flow].Terms.HasBounds && state.Problem.FixedPaths[flow] is null)
            .ToArray();
        int[]?[] paths = [.. state.Problem.FixedPaths];

        // Those that an earlier plan held have rules of their own, and stay.
        Pin(workload, bounded.Where(workload.Installed.HasOwnRules), paths);
        for (var runs = 1; ; runs++)
        {
            var pinned = new Workload(state.Problem with { FixedPaths = [.. paths] });
            var result = passes.Run(new RoutingState(Routes.Empty(pinned)));
            var late = LateIn(result, bounded);
            if (late.Length == 0 || Pin(workload, runs < MostRuns ? late : bounded, paths) == 0)
            {
                return result;
            }
        }
    }

    private static int[] LateIn(RoutingState state, int[] flows)
    {
        var dataplane = state.Problem.DataplaneWith(RuleEncoder.Encode(state));
        return Array.FindAll(flows, flow =>
            !state.Workload.IsWithinBounds(flow, dataplane.Walk(state.Problem.Flows[flow]).Links())
        );
    }

    /// <summary>Returns the number of flows that got a path.</summary>
    private static int Pin(Workload workload, IEnumerable<int> flows, int[]?[] paths)
    {
        var pinned = 0;
        foreach (var flow in flows.Where(flow => paths[flow] is null))
        {
            var installed = workload.Installed.WalkedPathOf(flow);
            var staysWithin = installed is not null && workload.IsWithinBounds(flow, installed);
            paths[flow] = staysWithin ? installed : workload.CheapestWithinBounds(flow, (_, _) => 1);
            pinned += paths[flow] is null ? 0 : 1;
        }

        return pinned;
    }
}
