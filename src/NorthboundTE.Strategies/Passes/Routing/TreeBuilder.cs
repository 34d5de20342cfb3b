using NorthboundTE.Core.Networks;
using NorthboundTE.Strategies.Paths;
using NorthboundTE.Strategies.Problems;
using NorthboundTE.Strategies.State;

namespace NorthboundTE.Strategies.Passes.Routing;

internal enum TreeShape
{
    /// <summary>The first shortest path, whatever is installed: what a controller does when left alone.</summary>
    FirstShortest,

    /// <summary>Hop-shortest, with ties broken by load.</summary>
    Shortest,

    /// <summary>Any loop-free tree where new flows are forwarded; else <see cref="Shortest"/>.</summary>
    Free,

    /// <summary>
    /// Cheapest by OSPF's costs, with ties broken by hops and then by load. Where new flows are reported, it is the
    /// cheapest of the hop-shortest trees, since any other could loop with the reactive app's paths.
    /// </summary>
    Ospf,

    /// <summary>Keeps installed routes as <see cref="Free"/> does, and adds the rest as <see cref="Ospf"/>.</summary>
    InstalledElseOspf,
}

/// <summary>Grows a tree to each host. Each flow follows its tree, or its fixed path.</summary>
internal sealed class TreeBuilder
{
    /// <summary>
    /// What an idle link costs, beside up to 1 for its load. It makes faster links win where nothing is loaded.
    /// </summary>
    private const double IdlePrice = 0.01;

    private readonly Workload _workload;
    private readonly Problem _problem;
    private readonly Graph _graph;
    private readonly TreeShape _shape;
    private readonly Ledger _ledger;
    private readonly double[] _prices;
    private readonly PriorityQueue<int, Offer> _frontier = new();

    /// <summary>For each switch, the best way into the tree that is growing. Null until it has one.</summary>
    private readonly Offer?[] _bestOffers;

    /// <summary>Null for the shapes that count hops.</summary>
    private readonly OspfLinks? _ospfLinks;

    private TreeBuilder(Workload workload, TreeShape shape)
    {
        _workload = workload;
        _problem = workload.Problem;
        _graph = workload.Graph;
        _shape = shape;
        _ledger = new Ledger(_problem);
        _prices = new double[_graph.LinkCount];
        _bestOffers = new Offer?[_graph.SwitchCount];
        _ospfLinks = shape is TreeShape.Ospf or TreeShape.InstalledElseOspf ? new OspfLinks(workload) : null;
    }

    public static Routes Build(Workload workload, TreeShape shape) => new TreeBuilder(workload, shape).Build();

    private Routes Build()
    {
        var routes = Routes.Empty(_workload);

        // Installed trees go first, being the least free, and then the heaviest.
        var inOrder = _problem
            .Destinations.OrderBy(host => _workload.Installed.To(host) is null)
            .ThenByDescending(host => _workload.FlowsTo[host].Sum(flow => _workload.Weight[flow]));
        foreach (var destination in inOrder)
        {
            routes.Trees[destination] = Grow(destination);
            foreach (var flow in _workload.FlowsTo[destination])
            {
                RouteOffTree(routes, flow);
            }

            routes.BookLoad(destination, _ledger);
        }

        return routes;
    }

    private void RouteOffTree(Routes routes, int flow)
    {
        var path = _problem.FixedPaths[flow];
        if (path is null && !routes.HasTreePath(flow))
        {
            path = _workload.Finder.Shortest(_workload.Ingress[flow], _workload.Egress(flow));
        }

        // A tree that may still be reshaped would take the flow along, even if the two agree now.
        if (path is null || _problem.MayReshapeTree(_workload.Destination[flow]))
        {
            routes.OwnPaths[flow] = path;
        }
        else
        {
            routes.SetPath(flow, path);
        }
    }

    // Grows from the root, level by level. A switch whose wanted link leads into the tree joins at once and by that
    // link, so only the switches whose own link is gone choose anew.
    private RouteTree Grow(int destination)
    {
        var root = _workload.SwitchOf[destination];
        var wanted = _problem.FixedTrees[destination] ?? WantedLinks(destination);
        var mayChoose = _problem.FixedTrees[destination] is null;
        var links = Graph.NoneFor(_graph.SwitchCount);
        var hasJoined = new bool[_graph.SwitchCount];
        Array.Clear(_bestOffers);
        PriceLinks();

        Join(root, Graph.None, depth: 0, cost: 0);
        while (_frontier.TryDequeue(out var offered, out var rank))
        {
            if (!hasJoined[_graph.From[offered]])
            {
                Join(_graph.From[offered], offered, rank.Depth, rank.Cost);
            }
        }

        return new RouteTree(_graph, root, links);

        void Join(int @switch, int exit, int depth, double cost)
        {
            links[@switch] = exit;
            hasJoined[@switch] = true;
            foreach (var link in _graph.In[@switch])
            {
                var neighbour = _graph.From[link];
                if (hasJoined[neighbour] || !_problem.NewFlowsMayTake(link, root))
                {
                    continue;
                }

                if (wanted[neighbour] == link)
                {
                    Join(neighbour, link, depth + 1, cost + _prices[link]);
                }
                else if (mayChoose)
                {
                    var drawbacks = DrawbacksOf(link, wanted[neighbour], root);
                    Propose(neighbour, new Offer(drawbacks, depth + 1, cost + _prices[link], link));
                }
            }
        }
    }

    private void Propose(int @switch, Offer offer)
    {
        if (_bestOffers[@switch] is not { } best || offer.CompareTo(best) < 0)
        {
            _bestOffers[@switch] = offer;
            _frontier.Enqueue(offer.Link, offer);
        }
    }

    /// <summary>Leaving a wanted link is worse than leaving OSPF's paths, so it counts for more.</summary>
    private int DrawbacksOf(int link, int wantedLink, int root)
    {
        var leavesWantedLink = wantedLink != Graph.None;
        var leavesOspf = _ospfLinks is not null && !_ospfLinks.LeadsTowards(link, root);
        return (leavesWantedLink ? 2 : 0) + (leavesOspf ? 1 : 0);
    }

    private bool SuitsShape(int link, int root) =>
        _shape switch
        {
            TreeShape.Free or TreeShape.InstalledElseOspf => _problem.NewFlowsMayTake(link, root),
            TreeShape.Ospf => _ospfLinks!.LeadsTowards(link, root),
            _ => _problem.Network.LeadsTowards(link, root),
        };

    /// <summary>The link that each switch should keep if it can.</summary>
    private int[] WantedLinks(int destination)
    {
        var root = _workload.SwitchOf[destination];
        var wanted = Graph.NoneFor(_graph.SwitchCount);
        foreach (var link in PresentLinks(destination).Where(_graph.MayUse))
        {
            if (SuitsShape(link, root) && wanted[_graph.From[link]] == Graph.None)
            {
                wanted[_graph.From[link]] = link;
            }
        }

        return wanted;
    }

    private IEnumerable<int> PresentLinks(int destination)
    {
        var network = _problem.Network;
        var root = _workload.SwitchOf[destination];
        if (_shape == TreeShape.FirstShortest)
        {
            return _graph.Switches.Select(@switch => network.ShortestLink(@switch, root));
        }

        if (_workload.Installed.To(destination) is not { } installed)
        {
            return [];
        }

        return installed.Links.Concat(installed.LikelyLinks.Where(link => network.LeadsTowards(link, root)));
    }

    private void PriceLinks()
    {
        if (_shape == TreeShape.FirstShortest)
        {
            return;
        }

        var peak = Math.Max(_ledger.PeakUtilization, double.Epsilon);
        for (var link = 0; link < _prices.Length; link++)
        {
            var share = _ledger.Utilization(link) / peak;
            _prices[link] = (IdlePrice + (share * share)) * Link.AssumedCapacity / _graph.Capacity[link];
        }
    }

    /// <summary>A link by which a switch could join the tree. The least goes first.</summary>
    private readonly record struct Offer(int Drawbacks, int Depth, double Cost, int Link) : IComparable<Offer>
    {
        public int CompareTo(Offer other)
        {
            if (Drawbacks != other.Drawbacks)
            {
                return Drawbacks - other.Drawbacks;
            }

            if (Depth != other.Depth)
            {
                return Depth - other.Depth;
            }

            return Cost != other.Cost ? Cost.CompareTo(other.Cost) : Link - other.Link;
        }
    }
}
