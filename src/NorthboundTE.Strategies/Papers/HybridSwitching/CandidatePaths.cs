using NorthboundTE.Strategies.Papers.Programs;
using NorthboundTE.Strategies.Paths;
using NorthboundTE.Strategies.State;

namespace NorthboundTE.Strategies.Papers.HybridSwitching;

/// <summary>A path for a flow, and the most by which it could lower the program's objective.</summary>
internal sealed record PathOffer(int Flow, int[] Path, double Saving);

/// <summary>
/// The paths that a reported flow may move to: its default route, and the cheapest by OSPF's costs. They are searched
/// for only when the flow could gain by moving.
/// </summary>
internal sealed class CandidatePaths(RoutingState state, int[] reported, MoveProgram program)
{
    private readonly Workload _workload = state.Workload;
    private readonly double[] _ospfCosts = OspfCosts.Of(state.Problem.Network);
    private readonly ILookup<int, int> _flowsByEgress = reported.ToLookup(state.Workload.Egress);
    private readonly Dictionary<(int Ingress, int Egress), int[][]> _cheapestPaths = [];

    /// <summary>Each flow's best path that the program lacks, if it saves anything. Likely savers come first.</summary>
    public IEnumerable<PathOffer> FavouredBy(Prices prices)
    {
        var likelyFirst = MostSavings(prices).OrderByDescending(flow => flow.Saving);
        foreach (var (flow, _) in likelyFirst.TakeWhile(_ => !state.Problem.IsOutOfTime))
        {
            var worth = WorthOfLeaving(flow, prices);
            var best = PathsOf(flow)
                .Where(path => !program.Has(flow, path))
                .Select(path => new PathOffer(flow, path, worth - PriceOf(flow, path, prices)))
                .MaxBy(offer => offer.Saving);
            if (best is { Saving: > 0 })
            {
                yield return best;
            }
        }
    }

    /// <summary>What flows would save if they could take any path, and needed no rule for it.</summary>
    private List<(int Flow, double Saving)> MostSavings(Prices prices)
    {
        var savings = new List<(int Flow, double Saving)>();
        foreach (var flows in _flowsByEgress)
        {
            var distances = _workload.Finder.DistancesTo(flows.Key, prices.Links);
            foreach (var flow in flows)
            {
                var leastPrice = _workload.Weight[flow] * distances[_workload.Ingress[flow]];
                var saving = WorthOfLeaving(flow, prices) - leastPrice;
                if (saving > 0)
                {
                    savings.Add((flow, saving));
                }
            }
        }

        return savings;
    }

    private double WorthOfLeaving(int flow, Prices prices) =>
        PriceOf(flow, state.PathOf(flow), prices) - prices.Flows.GetValueOrDefault(flow) - program.MoveCost;

    private double PriceOf(int flow, int[] path, Prices prices)
    {
        var price = 0.0;
        foreach (var link in path)
        {
            price += _workload.Weight[flow] * prices.Links[link];
        }

        foreach (var @switch in state.RulesFor(flow, path))
        {
            price += prices.Entries[@switch];
        }

        return price;
    }

    private IEnumerable<int[]> PathsOf(int flow)
    {
        var ingress = _workload.Ingress[flow];
        var egress = _workload.Egress(flow);
        if (!_cheapestPaths.TryGetValue((ingress, egress), out var paths))
        {
            var inOrder = _workload.Finder.InOrder(ingress, egress, link => _ospfCosts[link]);
            paths = [.. inOrder.Take(PathProgram.PathsPerFlow)];
            _cheapestPaths[(ingress, egress)] = paths;
        }

        return state.Routes.HasTreePath(flow) ? paths.Prepend(state.Routes.TreePathOf(flow)) : paths;
    }
}
