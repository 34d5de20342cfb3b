using NorthboundTE.Strategies.Hifi;
using NorthboundTE.Strategies.Placement;
using NorthboundTE.Strategies.Routing;

namespace NorthboundTE.Strategies.Qos;

/// <summary>The lowest layer of rules. The more flows a destination's tree keeps within their bounds, the fewer need exact rules to leave it.</summary>
internal sealed class DefaultRoutes(Workload workload, Recollection recollection, BoundedPathFinder finder)
{
    private readonly Problem _problem = workload.Problem;
    private readonly Graph _graph = workload.Graph;

    /// <summary>The installed routes, mended and extended for the flows that they do not deliver.</summary>
    /// <param name="paths">Of the flows that installed rules deliver.</param>
    /// <param name="extends">Whether new flows get default routes where those are optional.</param>
    public Layout AsInstalled(int[]?[] paths, bool extends)
    {
        var routes = Trees(TreeShape.Free, destination =>
            extends
            && recollection.To(destination) is null
            && workload.FlowsTo[destination].All(flow => paths[flow] is null)
        );
        foreach (
            var flow in Enumerable
                .Range(0, workload.Count)
                .Where(flow => paths[flow] is not null && _problem.FixedPaths[flow] is null)
        )
        {
            routes.OwnPaths[flow] = routes.AsOwnPath(flow, paths[flow]!);
        }

        DivertWiderFlows(routes);
        if (!_problem.ReportsNewFlows)
        {
            return Layout.OfDefaultRoutes(routes);
        }

        var layout = new Layout(routes, destination => Recalled(routes, destination));
        foreach (
            var destination in _problem.Destinations.Where(destination =>
                extends && workload.FlowsTo[destination].Any(flow => paths[flow] is null)
            )
        )
        {
            PricedPlacement.Mend(
                layout,
                new FlowTree(routes, destination),
                recollection.To(destination),
                mustControl: true
            );
        }

        return layout;
    }

    /// <summary>Trees chosen for the flows' bounds, with a route on every switch that traffic passes.</summary>
    public Layout Complete() => Layout.OfDefaultRoutes(DivertWiderFlows(Trees(TreeShape.Free, _ => true)));

    /// <summary>The same trees with HiFi's control points, so that every new flow of a known pair is reported.</summary>
    public Layout WithGaps()
    {
        var routes = DivertWiderFlows(Trees(TreeShape.Free, _ => true));
        FlowTree[] trees =
        [
            .. _problem
                .Destinations.Where(host => workload.FlowsTo[host].Length > 0)
                .Select(host => new FlowTree(routes, host)),
        ];
        return PricedPlacement.Ease(PricedPlacement.ControlAll(routes, trees), trees);
    }

    /// <summary>The paper has no default routes, so there are only those that forwarding new flows takes.</summary>
    public Layout AsPublished()
    {
        var routes = DivertWiderFlows(Trees(TreeShape.Shortest, _ => false));
        return _problem.ReportsNewFlows
            ? new Layout(routes, _ => new Defaults(_graph.SwitchCount))
            : Layout.OfDefaultRoutes(routes);
    }

    private Defaults Recalled(Routes routes, int destination)
    {
        var (defaults, tree) = (
            recollection.To(destination)?.Defaults.Copy() ?? new Defaults(_graph.SwitchCount),
            routes.Trees[destination]
        );
        var stranded = Enumerable
            .Range(0, tree.Length)
            .Where(at => tree[at] == Graph.None && at != workload.Root[destination])
            .ToList();
        stranded.ForEach(at => defaults.Everywhere[at] = false);
        defaults.Arrivals.RemoveWhere(link => stranded.Contains(_graph.To[link]));
        return defaults;
    }

    private Routes Trees(TreeShape shape, Func<int, bool> mayReshape)
    {
        var routes = TreeBuilder.Build(workload, recollection, shape);
        var (delays, losses) = (Relative(finder.Delays), Relative(finder.Losses));
        foreach (
            var destination in _problem.Destinations.Where(host => _problem.MayReshapeTree(host) && mayReshape(host))
        )
        {
            var (best, fewest) = (routes.Trees[destination], Misses(routes, destination));
            foreach (var share in ((double[])[1, 0, 0.5]).TakeWhile(_ => fewest > 0))
            {
                routes.Trees[destination] = CheapestTree(
                    workload.Root[destination],
                    [.. delays.Zip(losses, (delay, loss) => (share * delay) + ((1 - share) * loss) + 1e-9)]
                );
                if (Misses(routes, destination) is var misses && misses < fewest)
                {
                    (best, fewest) = (routes.Trees[destination], misses);
                }
            }

            routes.Trees[destination] = best;
        }

        return routes;
    }

    private static double[] Relative(double[] values) =>
        values.DefaultIfEmpty().Max() is > 0 and var most ? Array.ConvertAll(values, value => value / most) : values;

    private int Misses(Routes routes, int destination) =>
        workload.FlowsTo[destination].Count(flow => !finder.Allows(_problem.Flows[flow].Terms, routes.PathOf(flow)));

    // Where new flows are reported, default routes have to be hop-shortest.
    private int[] CheapestTree(int root, double[] costs)
    {
        costs =
        [
            .. costs.Select(
                (cost, link) =>
                    !_problem.ReportsNewFlows || _problem.Network.LeadsTowards(link, root)
                        ? cost
                        : double.PositiveInfinity
            ),
        ];
        var distances = new PathFinder(_graph).DistancesTo(root, costs);
        return
        [
            .. _graph.Out.Select(
                (links, at) =>
                    at == root || double.IsInfinity(distances[at])
                        ? Graph.None
                        : links.MinBy(link => costs[link] + distances[_graph.To[link]])
            ),
        ];
    }

    /// <summary>A flow that encloses others has its path settled first, as off its tree it makes each of them need a rule on every hop.</summary>
    private Routes DivertWiderFlows(Routes routes)
    {
        foreach (
            var flow in Enumerable
                .Range(0, workload.Count)
                .Where(flow => workload.Encloses[flow] && _problem.FixedPaths[flow] is null)
        )
        {
            var terms = _problem.Flows[flow].Terms;
            if (
                !finder.Allows(terms, routes.PathOf(flow))
                && finder.Cheapest(workload.Ingress[flow], workload.Egress(flow), terms, (_, _) => 1) is { } path
            )
            {
                routes.OwnPaths[flow] = routes.AsOwnPath(flow, path);
            }
        }

        return routes;
    }
}
