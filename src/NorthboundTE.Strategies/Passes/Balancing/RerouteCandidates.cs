using NorthboundTE.Strategies.Paths;
using NorthboundTE.Strategies.State;

namespace NorthboundTE.Strategies.Passes.Balancing;

/// <summary>
/// Finds the flows on hot links, by what they would save at the present prices on their cheapest path.
/// </summary>
internal static class RerouteCandidates
{
    /// <summary>
    /// Links looked at in rerouting one round's flows, at most. Work, not time, is rationed, so that the plan is the
    /// same on any machine.
    /// </summary>
    private const int WorkPerRound = 1_500_000;

    /// <summary>Those with most to save come first.</summary>
    public static int[] Find(RoutingState state, Congestion congestion)
    {
        var workload = state.Workload;
        var hostsBySwitch = state.Problem.Destinations.GroupBy(host => workload.SwitchOf[host]).ToArray();
        var candidates = workload
            .Map(hostsBySwitch, hosts => ToHostsOfSwitch(hosts, state, congestion))
            .SelectMany(found => found);
        var best = candidates
            .OrderByDescending(candidate => candidate.Saving)
            .Take(WorkPerRound / (workload.Graph.LinkCount + 1));
        return [.. best.Select(candidate => candidate.Flow)];
    }

    private static List<Candidate> ToHostsOfSwitch(IGrouping<int, int> hosts, RoutingState state, Congestion congestion)
    {
        var workload = state.Workload;
        var leastSaving = congestion.WorthOf(FlowMover.RuleCost);
        var found = new List<Candidate>();
        double[]? cheapest = null;
        foreach (var host in hosts)
        {
            var treePrices = new double?[workload.Graph.SwitchCount];
            foreach (var flow in workload.FlowsTo[host])
            {
                var price = PriceOf(flow, treePrices);
                if (price * workload.Weight[flow] <= leastSaving)
                {
                    continue;
                }

                cheapest ??= new PathFinder(workload.Graph).DistancesTo(hosts.Key, congestion.Prices);
                var saving = (price - cheapest[workload.Ingress[flow]]) * workload.Weight[flow];
                if (saving > leastSaving && workload.MayMove(flow))
                {
                    found.Add(new Candidate(flow, saving));
                }
            }
        }

        return found;

        double PriceOf(int flow, double?[] treePrices)
        {
            if (state.Routes.OwnPaths[flow] is { } path)
            {
                return PriceIfHot(path, congestion);
            }

            return treePrices[workload.Ingress[flow]] ??= PriceIfHot(state.Routes.TreePathOf(flow), congestion);
        }
    }

    private static double PriceIfHot(int[] path, Congestion congestion)
    {
        if (!congestion.CrossesHotLink(path))
        {
            return 0;
        }

        var price = 0.0;
        foreach (var link in path)
        {
            price += congestion.Prices[link];
        }

        return price;
    }

    private sealed record Candidate(int Flow, double Saving);
}
