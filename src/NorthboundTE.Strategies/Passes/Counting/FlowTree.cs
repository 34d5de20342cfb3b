using NorthboundTE.Strategies.Paths;
using NorthboundTE.Strategies.State;

namespace NorthboundTE.Strategies.Passes.Counting;

/// <summary>
/// The part of one host's tree that known flows pass, as if they all followed it. Nodes are numbered from the root
/// outwards, so each comes before its children.
/// </summary>
internal sealed class FlowTree
{
    public FlowTree(Routes routes, int destination)
    {
        Destination = destination;
        Nodes = NumberNodes(routes, destination);
        var childrenByParent = Enumerable.Range(1, Nodes.Length - 1).ToLookup(node => Nodes[node].Parent);
        Children = [.. Nodes.Select((_, node) => childrenByParent[node].ToArray())];
        Passing = [.. Nodes.Select(node => node.Entering)];
        for (var node = Nodes.Length - 1; node > 0; node--)
        {
            Passing[Nodes[node].Parent] += Passing[node];
        }
    }

    public int Destination { get; }

    public Node[] Nodes { get; }

    public int[][] Children { get; }

    /// <summary>The number of flows that pass each node.</summary>
    public int[] Passing { get; }

    /// <summary>One for each host that has flows.</summary>
    public static FlowTree[] AllOf(Routes routes)
    {
        var workload = routes.Workload;
        var hosts = workload.Problem.Destinations.Where(host => workload.FlowsTo[host].Length > 0).ToArray();
        return workload.Map(hosts, host => new FlowTree(routes, host));
    }

    public bool IsLeaf(int node) => Children[node].Length == 0;

    /// <summary>A node, and those between it and the root.</summary>
    public IEnumerable<int> WayToRoot(int start)
    {
        for (var node = start; node != Graph.None; node = Nodes[node].Parent)
        {
            yield return node;
        }
    }

    /// <summary>
    /// Whether each source of flows that must be counted meets a gap in the default routes, where its new flows are
    /// reported.
    /// </summary>
    public bool IsControlledBy(DefaultRoutes defaults)
    {
        var hasGapAhead = new bool[Nodes.Length];
        foreach (var (index, node) in Nodes.Index())
        {
            if (node.Parent != Graph.None)
            {
                hasGapAhead[index] = hasGapAhead[node.Parent] || !defaults.Covers(Nodes[node.Parent].Switch, node.Link);
            }

            if (node.ToCount > 0 && !hasGapAhead[index] && defaults.OnSwitch[node.Switch])
            {
                return false;
            }
        }

        return true;
    }

    /// <summary>Default routes on every node but the control points.</summary>
    public DefaultRoutes DefaultsAround(Func<int, bool> isControlPoint, int switchCount)
    {
        var defaults = new DefaultRoutes(switchCount);
        foreach (var (index, node) in Nodes.Index())
        {
            defaults.OnSwitch[node.Switch] = !isControlPoint(index);
        }

        return defaults;
    }

    private static Node[] NumberNodes(Routes routes, int destination)
    {
        var workload = routes.Workload;
        var graph = workload.Graph;
        var tree = routes.Trees[destination];
        var entering = new int[graph.SwitchCount];
        var toCount = new int[graph.SwitchCount];
        foreach (var flow in workload.FlowsTo[destination])
        {
            entering[workload.Ingress[flow]]++;
            toCount[workload.Ingress[flow]] += workload.MustCount[flow] ? 1 : 0;
        }

        var nodes = new List<Node>();
        var nodeOf = Graph.NoneFor(graph.SwitchCount);
        Number(tree.Root);
        foreach (var @switch in graph.Switches.Where(@switch => entering[@switch] > 0 && tree.Spans(@switch)))
        {
            Number(@switch);
        }

        return [.. nodes];

        int Number(int @switch)
        {
            if (nodeOf[@switch] == Graph.None)
            {
                var link = tree[@switch];
                var parent = link == Graph.None ? Graph.None : Number(graph.To[link]);
                nodeOf[@switch] = nodes.Count;
                nodes.Add(new Node(@switch, link, parent, entering[@switch], toCount[@switch]));
            }

            return nodeOf[@switch];
        }
    }

    /// <param name="Link">The link to its parent.</param>
    /// <param name="Entering">The number of flows that enter the network here.</param>
    /// <param name="ToCount">How many of those must be counted.</param>
    public readonly record struct Node(int Switch, int Link, int Parent, int Entering, int ToCount);
}
