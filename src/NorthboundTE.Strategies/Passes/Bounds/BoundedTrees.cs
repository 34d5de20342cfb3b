using NorthboundTE.Strategies.Paths;
using NorthboundTE.Strategies.State;

namespace NorthboundTE.Strategies.Passes.Bounds;

/// <summary>
/// Shapes trees for their flows' bounds. The more flows a tree keeps within them, the fewer need rules to leave it.
/// </summary>
internal static class BoundedTrees
{
    /// <summary>Among paths that are as good in delay and loss, the shortest wins.</summary>
    private const double HopCost = 1e-9;

    /// <summary>The weight of delay against loss in each tree that is tried.</summary>
    private static readonly double[] DelayWeights = [1, 0, 0.5];

    /// <summary>Replaces each of these hosts' trees, if one by delay, by loss or by both serves more flows.</summary>
    public static void Reshape(Routes routes, IEnumerable<int> destinations)
    {
        var problem = routes.Workload.Problem;
        var delays = Relative(problem.Graph.Delay);
        var losses = Relative(BoundedSearch.AdditiveLosses(problem.Graph));
        foreach (var destination in destinations.Where(problem.MayReshapeTree))
        {
            var fewestMisses = Misses(routes, destination, routes.Trees[destination]);
            foreach (var weight in DelayWeights)
            {
                if (fewestMisses == 0)
                {
                    break;
                }

                var costs = delays.Zip(losses, (delay, loss) => (weight * delay) + ((1 - weight) * loss) + HopCost);
                var tree = CheapestTree(routes.Workload, destination, costs);
                var misses = Misses(routes, destination, tree);
                if (misses < fewestMisses)
                {
                    routes.Trees[destination] = tree;
                    fewestMisses = misses;
                }
            }
        }
    }

    /// <summary>
    /// A flow that encloses others has its path settled first, as off its tree it makes each of them need a rule on
    /// every hop.
    /// </summary>
    public static void DivertWiderFlows(Routes routes)
    {
        var workload = routes.Workload;
        var problem = workload.Problem;
        foreach (var flow in workload.AllFlows.Where(flow => workload.EnclosesOthers[flow]))
        {
            if (problem.FixedPaths[flow] is not null || workload.IsWithinBounds(flow, routes.PathOf(flow)))
            {
                continue;
            }

            var bounds = problem.Flows[flow].Terms;
            if (workload.Finder.ShortestWithin(bounds, workload.Ingress[flow], workload.Egress(flow)) is { } path)
            {
                routes.SetPath(flow, path);
            }
        }
    }

    private static double[] Relative(double[] values)
    {
        var largest = values.DefaultIfEmpty().Max();
        return largest > 0 ? Array.ConvertAll(values, value => value / largest) : values;
    }

    /// <summary>The number of flows to a host that would miss a bound with this tree.</summary>
    private static int Misses(Routes routes, int destination, RouteTree tree)
    {
        var workload = routes.Workload;
        return workload.FlowsTo[destination].Count(flow => !workload.IsWithinBounds(flow, PathOf(flow)));

        int[] PathOf(int flow) => routes.OwnPaths[flow] ?? tree.PathFrom(workload.Ingress[flow]);
    }

    private static RouteTree CheapestTree(Workload workload, int destination, IEnumerable<double> linkCosts)
    {
        var graph = workload.Graph;
        var root = workload.SwitchOf[destination];
        var costs = linkCosts
            .Select((cost, link) => workload.Problem.NewFlowsMayTake(link, root) ? cost : double.PositiveInfinity)
            .ToArray();
        var distances = workload.Finder.DistancesTo(root, costs);
        var links = Graph.NoneFor(graph.SwitchCount);
        foreach (var @switch in graph.Switches.Where(@switch => @switch != root && double.IsFinite(distances[@switch])))
        {
            links[@switch] = graph.Out[@switch].MinBy(link => costs[link] + distances[graph.To[link]]);
        }

        return new RouteTree(graph, root, links);
    }
}
