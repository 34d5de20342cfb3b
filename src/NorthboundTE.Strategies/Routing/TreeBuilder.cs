using NorthboundTE.Core.Networks;

namespace NorthboundTE.Strategies.Routing;

internal enum TreeShape
{
    /// <summary>The first shortest path, whatever is installed: what a controller does when left alone.</summary>
    FirstShortest,

    /// <summary>Hop-shortest, with ties broken by load.</summary>
    Shortest,

    /// <summary>Any loop-free tree, where new flows are not reported; else <see cref="Shortest"/>.</summary>
    Free,
}

/// <summary>Makes the routes to start from: what is installed as far as it still works, and lightly loaded short paths for the rest.</summary>
internal sealed class TreeBuilder
{
    private readonly Workload _workload;
    private readonly Graph _graph;
    private readonly Recollection _recollection;
    private readonly TreeShape _shape;
    private readonly double[] _load;
    private readonly double[] _price;

    private TreeBuilder(Workload workload, Recollection recollection, TreeShape shape)
    {
        (_workload, _graph, _recollection, _shape) = (workload, workload.Graph, recollection, shape);
        _load = [.. workload.Problem.Background];
        _price = new double[_load.Length];
    }

    private Problem Problem => _workload.Problem;

    /// <summary>Each flow follows its tree, or its fixed path.</summary>
    public static Routes Build(Workload workload, Recollection recollection, TreeShape shape) =>
        new TreeBuilder(workload, recollection, shape).Build();

    /// <summary>As <see cref="Build(Workload, Recollection, TreeShape)"/>, but flows keep the paths on which they are delivered now.</summary>
    public static Routes Resume(Workload workload, Recollection recollection, TreeShape shape)
    {
        var routes = Build(workload, recollection, shape);
        for (var flow = 0; flow < workload.Count; flow++)
        {
            if (
                recollection.FlowRules[flow] is not null
                && recollection.Paths[flow] is { } path
                && workload.MayMove(flow)
            )
            {
                routes.OwnPaths[flow] = routes.AsOwnPath(flow, path);
            }
        }

        return routes;
    }

    private Routes Build()
    {
        var routes = new Routes(
            _workload,
            [.. _workload.Root.Select(_ => Array.Empty<int>())],
            new int[_workload.Count][]
        );
        var finder = new PathFinder(_graph);

        // Installed trees go first, being the least free, and then the heaviest.
        foreach (
            var destination in Problem
                .Destinations.OrderBy(host => _recollection.To(host) is null)
                .ThenByDescending(host => _workload.FlowsTo[host].Sum(flow => _workload.Weight[flow]))
        )
        {
            routes.Trees[destination] = Grow(destination);
            foreach (var flow in _workload.FlowsTo[destination])
            {
                var path = Problem.FixedPaths[flow]
                    ?? (
                        routes.HasTreePath(flow)
                            ? null
                            : finder.Shortest(_workload.Ingress[flow], _workload.Root[destination])
                    );
                routes.OwnPaths[flow] =
                    path is null || Problem.MayReshapeTree(destination) ? path : routes.AsOwnPath(flow, path);
            }

            routes.AddLoad(destination, _load);
        }

        return routes;
    }

    // Grows from the root, level by level. A switch whose installed link leads into the tree joins at once and by that link,
    // so only the switches whose own link is gone choose anew.
    private int[] Grow(int destination)
    {
        var root = _workload.Root[destination];
        var wanted = WantedLinks(destination);
        var tree = Enumerable.Repeat(Graph.None, _graph.SwitchCount).ToArray();
        var cost = Enumerable.Repeat(double.PositiveInfinity, _graph.SwitchCount).ToArray();
        var frontier = new PriorityQueue<(int Link, int Depth), (bool Uproots, int Depth, double Cost, int Link)>();
        PriceLinks();
        Join(root, 0, 0);
        while (frontier.TryDequeue(out var offer, out var rank))
        {
            if (double.IsPositiveInfinity(cost[_graph.From[offer.Link]]))
            {
                tree[_graph.From[offer.Link]] = offer.Link;
                Join(_graph.From[offer.Link], offer.Depth, rank.Cost);
            }
        }

        return tree;

        void Join(int at, int depth, double costSoFar)
        {
            cost[at] = costSoFar;
            foreach (var link in _graph.In[at])
            {
                var from = _graph.From[link];
                if (!double.IsPositiveInfinity(cost[from]) || !Allows(link, root))
                {
                    continue;
                }

                if (wanted[from] == link)
                {
                    tree[from] = link;
                    Join(from, depth + 1, costSoFar + _price[link]);
                }
                else if (Problem.FixedTrees[destination] is null)
                {
                    frontier.Enqueue(
                        (link, depth + 1),
                        (wanted[from] != Graph.None, depth + 1, costSoFar + _price[link], link)
                    );
                }
            }
        }
    }

    private int[] WantedLinks(int destination)
    {
        var root = _workload.Root[destination];
        if (Problem.FixedTrees[destination] is { } @fixed)
        {
            return @fixed;
        }

        var wanted = Enumerable.Repeat(Graph.None, _graph.SwitchCount).ToArray();
        IEnumerable<int> wishes =
            _shape == TreeShape.FirstShortest ? wanted.Select((_, at) => Problem.Network.ShortestLink(at, root))
            : _recollection.To(destination) is { } recalled
                ? [.. recalled.Links, .. recalled.LikelyLinks.Where(link => Problem.Network.LeadsTowards(link, root))]
            : [];
        foreach (
            var link in wishes.Where(link =>
                _graph.MayUse(link)
                && (_shape == TreeShape.Free ? Allows(link, root) : Problem.Network.LeadsTowards(link, root))
            )
        )
        {
            wanted[_graph.From[link]] = wanted[_graph.From[link]] == Graph.None ? link : wanted[_graph.From[link]];
        }

        return wanted;
    }

    // Where new flows are reported, ours and the reactive app's rules take turns; only if all lead towards the host can they not loop.
    private bool Allows(int link, int root) =>
        !Problem.ReportsNewFlows
        || Problem.Network.HopsTo(root)[_graph.To[link]] < Problem.Network.HopsTo(root)[_graph.From[link]];

    private void PriceLinks()
    {
        var peak = Math.Max(_graph.Peak(_load), double.Epsilon);
        for (var link = 0; link < _price.Length; link++)
        {
            var share = _load[link] / _graph.Capacity[link] / peak;
            _price[link] =
                _shape == TreeShape.FirstShortest
                    ? 0
                    : (0.01 + (share * share)) * Link.AssumedCapacity / _graph.Capacity[link];
        }
    }
}
