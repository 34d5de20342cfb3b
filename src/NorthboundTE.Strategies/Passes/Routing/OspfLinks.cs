using NorthboundTE.Strategies.Paths;
using NorthboundTE.Strategies.State;

namespace NorthboundTE.Strategies.Passes.Routing;

/// <summary>The links on OSPF's cheapest paths to each switch, among those that default routes may take.</summary>
internal sealed class OspfLinks(Workload workload)
{
    private readonly double[] _costs = OspfCosts.Of(workload.Graph.Network);
    private readonly bool[]?[] _leadsTowards = new bool[workload.Graph.SwitchCount][];

    public bool LeadsTowards(int link, int root)
    {
        _leadsTowards[root] ??= FindLinksTowards(root);
        return _leadsTowards[root]![link];
    }

    private bool[] FindLinksTowards(int root)
    {
        var graph = workload.Graph;
        double[] costs = [.. graph.Links.Select(CostIfAllowed)];
        var distances = workload.Finder.DistancesTo(root, costs);
        return [.. graph.Links.Select(IsOnCheapestPath)];

        double CostIfAllowed(int link) =>
            workload.Problem.NewFlowsMayTake(link, root) ? _costs[link] : double.PositiveInfinity;

        bool IsOnCheapestPath(int link)
        {
            var distance = costs[link] + distances[graph.To[link]];
            return double.IsFinite(distance) && distance <= distances[graph.From[link]] * (1 + OspfCosts.Tolerance);
        }
    }
}
