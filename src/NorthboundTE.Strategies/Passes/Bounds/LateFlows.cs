using NorthboundTE.Strategies.State;

namespace NorthboundTE.Strategies.Passes.Bounds;

/// <summary>The flows that miss a bound, and that we may move.</summary>
internal static class LateFlows
{
    public static int[] In(Routes routes)
    {
        var workload = routes.Workload;
        return workload.HasBounds ? [.. workload.AllFlows.Where(IsLate)] : [];

        bool IsLate(int flow) => workload.MayMove(flow) && !workload.IsWithinBounds(flow, routes.PathOf(flow));
    }
}
