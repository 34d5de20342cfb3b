using System.Runtime.InteropServices;
using NorthboundTE.Core.Traffic;
using NorthboundTE.Strategies.Paths;
using NorthboundTE.Strategies.State;

namespace NorthboundTE.Strategies.Passes.Balancing;

/// <summary>One host's tree while a search changes it.</summary>
/// <param name="Links">The link out of each switch.</param>
/// <param name="Sent">The bit/s that each switch sends over it.</param>
/// <param name="Flows">The number of flows that each switch sends over it.</param>
/// <param name="Bounded">Where the flows enter that the tree keeps within their bounds.</param>
internal sealed record MovableTree(
    int Host,
    int Root,
    int[] Links,
    double[] Sent,
    double[] Flows,
    (int Ingress, FlowTerms Bounds)[] Bounded
);

/// <summary>
/// The trees that may be reshaped, with the load on every link. A move points one switch at another neighbour, and
/// takes along all that passes it.
/// </summary>
internal sealed class MovableTrees
{
    private readonly Routes _start;
    private readonly Graph _graph;
    private readonly int[] _marks;
    private readonly List<int> _path = [];
    private int _mark;

    public MovableTrees(Routes start)
    {
        var workload = start.Workload;
        var problem = workload.Problem;
        _start = start;
        _graph = workload.Graph;
        _marks = new int[_graph.SwitchCount];
        Ledger = new Ledger(problem);
        foreach (var destination in problem.Destinations)
        {
            start.BookLoad(destination, Ledger);
        }

        var movable = problem.Destinations.Where(host =>
            problem.MayReshapeTree(host) && workload.FlowsTo[host].Length > 0
        );
        All = [.. movable.Select(TreeTo)];
    }

    public MovableTree[] All { get; }

    /// <summary>It holds the load, and no entries.</summary>
    public Ledger Ledger { get; }

    /// <summary>The links that the listed move takes traffic off.</summary>
    public List<int> Leaving { get; } = [];

    /// <summary>The links that the listed move puts traffic on.</summary>
    public List<int> Joining { get; } = [];

    public Routes ToRoutes()
    {
        var routes = _start.Copy();
        foreach (var tree in All)
        {
            routes.Trees[tree.Host] = new RouteTree(_graph, tree.Root, [.. tree.Links]);
        }

        return routes;
    }

    /// <summary>Whether a link leads to another switch of the tree, in a direction that new flows may take.</summary>
    public bool IsAlternative(MovableTree tree, int link)
    {
        var next = _graph.To[link];
        var isInTree = tree.Links[next] != Graph.None || next == tree.Root;
        return link != tree.Links[_graph.From[link]]
            && isInTree
            && _start.Workload.Problem.NewFlowsMayTake(link, tree.Root);
    }

    /// <summary>
    /// Lists the links that a move onto a link would leave and join, up to where the two ways meet. False if it would
    /// close a loop.
    /// </summary>
    public bool ListMove(MovableTree tree, int newLink)
    {
        var links = tree.Links;
        var from = _graph.From[newLink];
        _mark++;
        _marks[from] = _mark;
        for (var @switch = from; links[@switch] != Graph.None; @switch = _graph.To[links[@switch]])
        {
            _marks[_graph.To[links[@switch]]] = _mark;
        }

        Joining.Clear();
        Joining.Add(newLink);
        var meeting = _graph.To[newLink];
        while (_marks[meeting] != _mark)
        {
            Joining.Add(links[meeting]);
            meeting = _graph.To[links[meeting]];
        }

        Leaving.Clear();
        for (var @switch = from; @switch != meeting; @switch = _graph.To[links[@switch]])
        {
            Leaving.Add(links[@switch]);
        }

        return meeting != from;
    }

    /// <summary>Whether the listed move keeps every link that it joins within a utilisation.</summary>
    public bool FitsUnder(MovableTree tree, double ceiling)
    {
        var rate = tree.Sent[_graph.From[Joining[0]]];
        return rate == 0 || Joining.TrueForAll(link => rate <= Ledger.Headroom(link, ceiling));
    }

    /// <summary>Whether the listed move keeps the tree's flows within their bounds.</summary>
    public bool KeepsBounds(MovableTree tree)
    {
        var moving = _graph.From[Joining[0]];
        foreach (var (ingress, bounds) in tree.Bounded)
        {
            _path.Clear();
            for (var @switch = ingress; @switch != tree.Root; @switch = _graph.To[_path[^1]])
            {
                _path.Add(@switch == moving ? Joining[0] : tree.Links[@switch]);
            }

            if (!_graph.IsWithin(bounds, CollectionsMarshal.AsSpan(_path)))
            {
                return false;
            }
        }

        return true;
    }

    /// <summary>Makes the listed move.</summary>
    public void Move(MovableTree tree)
    {
        var moving = _graph.From[Joining[0]];
        var rate = tree.Sent[moving];
        var flows = tree.Flows[moving];
        AddTraffic(tree, Leaving, -rate, -flows);
        AddTraffic(tree, Joining, rate, flows);
        tree.Links[moving] = Joining[0];
    }

    private MovableTree TreeTo(int host)
    {
        var tree = _start.Trees[host];
        var workload = _start.Workload;
        var bounded = workload.HasBounds ? workload.FlowsTo[host].Where(IsKeptWithinBounds) : [];
        var sources = bounded.Select(flow => (workload.Ingress[flow], workload.Problem.Flows[flow].Terms));
        return new MovableTree(
            host,
            tree.Root,
            tree.CopyLinks(),
            _start.TreeLoad(host),
            _start.TreeFlows(host),
            [.. sources.Distinct()]
        );

        bool IsKeptWithinBounds(int flow) =>
            _start.OwnPaths[flow] is null
            && workload.Problem.Flows[flow].Terms.HasBounds
            && _start.HasTreePath(flow)
            && workload.IsWithinBounds(flow, _start.TreePathOf(flow));
    }

    private void AddTraffic(MovableTree tree, List<int> links, double rate, double flows)
    {
        foreach (var link in links)
        {
            Ledger.AddLoad(link, rate);
            var sender = _graph.From[link];
            tree.Sent[sender] = Math.Max(0, tree.Sent[sender] + rate);
            tree.Flows[sender] += flows;
        }
    }
}
