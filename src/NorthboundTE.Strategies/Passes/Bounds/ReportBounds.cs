using NorthboundTE.Strategies.Paths;
using NorthboundTE.Strategies.State;

namespace NorthboundTE.Strategies.Passes.Bounds;

/// <summary>
/// Tells the operator how many flows are served and counted, and names the others, each with the bound that it misses
/// and why.
/// </summary>
internal sealed class ReportBounds : IPass
{
    /// <summary>An overloaded link can fail thousands of flows, and the rest are only counted.</summary>
    private const int MostNamed = 1_000;
    private const double MillisecondsPerSecond = 1e3;

    public RoutingState Run(RoutingState state)
    {
        var workload = state.Workload;
        var unserved = workload.AllFlows.Where(flow => !state.Serves(flow)).ToArray();
        var served = workload.Count - unserved.Length;
        var counted = workload.AllFlows.Count(state.IsCounted);
        var summary =
            $"{served} of {workload.Count} flows are within their bounds, and {counted} have a rule of their own";
        state.Findings.Uncounted = CountingShortfall.In(state);
        state.Findings.Notes.Insert(0, summary);
        state.Findings.NamesMissedBounds = true;
        if (state.Ledger.Fits)
        {
            state.Findings.Warnings.AddRange(Warnings(state, unserved));
        }

        return state;
    }

    private static IEnumerable<string> Warnings(RoutingState state, int[] unserved)
    {
        var lateFirst = unserved.OrderBy(flow => state.Workload.IsWithinBounds(flow, state.PathOf(flow)));
        foreach (var flow in lateFirst.Take(MostNamed))
        {
            var missed = string.Join(" and its ", MissedBounds(state, flow));
            yield return $"flow {Describe(state, flow)} misses its {missed}{Cause(state, flow)}";
        }

        if (unserved.Length > MostNamed)
        {
            yield return Phrases.Count(unserved.Length - MostNamed, "more flow misses", "more flows miss") + " a bound";
        }

        if (state.UncountedFlows > 0)
        {
            var example = Describe(state, state.Workload.AllFlows.First(state.LacksCounter));
            yield return state.UncountedFlows == 1
                ? $"flow {example} has no rule of its own, as the tables on its path are full"
                : $"{state.UncountedFlows} flows, such as {example}, have no rule of their own, "
                    + "as the tables on their paths are full";
        }
    }

    private static string Describe(RoutingState state, int flow) =>
        state.Problem.Flows[flow].Describe(state.Problem.Network);

    private static IEnumerable<string> MissedBounds(RoutingState state, int flow)
    {
        var bounds = state.Problem.Flows[flow].Terms;
        var path = state.PathOf(flow);
        var delay = state.Workload.Graph.DelayOf(path);
        if (!bounds.Allow(delay, loss: 0))
        {
            yield return $"delay bound of {bounds.MaxDelay * MillisecondsPerSecond:0.###} ms, "
                + $"taking {delay * MillisecondsPerSecond:0.###} ms";
        }

        var loss = state.Workload.Graph.LossOf(path);
        if (!bounds.Allow(delay: 0, loss))
        {
            yield return $"loss bound of {bounds.MaxLoss:0.####%}, losing {loss:0.####%}";
        }

        if (path.Length > bounds.MaxHops)
        {
            yield return $"limit of {bounds.MaxHops} hops, taking {path.Length}";
        }

        var fullLink = path.FirstOrDefault(link => !state.Ledger.HasBandwidth(link), Graph.None);
        if (fullLink != Graph.None)
        {
            var name = state.Problem.Network.DescribeLink(fullLink);
            yield return $"bandwidth, as {name} is loaded to {state.Ledger.Utilization(fullLink):0.#%}";
        }
    }

    /// <summary>Why a flow misses its delay or loss bound, if it does.</summary>
    private static string Cause(RoutingState state, int flow)
    {
        var workload = state.Workload;
        if (workload.IsWithinBounds(flow, state.PathOf(flow)))
        {
            return "";
        }

        var bounds = state.Problem.Flows[flow].Terms;
        if (workload.Finder.ShortestWithin(bounds, workload.Ingress[flow], workload.Egress(flow)) is null)
        {
            return "; no path is within its bounds";
        }

        return state.Problem.FixedPaths[flow] is null
            ? "; a path within its bounds exists, but none with room was found"
            : "; another app's rule holds it to its path";
    }
}
