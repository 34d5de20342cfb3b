using NorthboundTE.Strategies.Routing;

namespace NorthboundTE.Strategies.Hifi;

/// <summary>
/// The part of one destination's tree that known flows pass, as if they all followed it. Nodes are numbered from the root outwards,
/// so each comes before its children.
/// </summary>
internal sealed class FlowTree
{
    public FlowTree(Routes routes, int destination)
    {
        var (workload, tree) = (routes.Workload, routes.Trees[destination]);
        var (local, required) = (new int[tree.Length], new int[tree.Length]);
        foreach (var flow in workload.FlowsTo[destination])
        {
            local[workload.Ingress[flow]]++;
            required[workload.Ingress[flow]] += workload.MustControl[flow] ? 1 : 0;
        }

        var nodeAt = Enumerable.Repeat(Graph.None, tree.Length).ToArray();
        var nodes = new List<Node>
        {
            new(
                workload.Root[destination],
                Graph.None,
                Graph.None,
                local[workload.Root[destination]],
                required[workload.Root[destination]]
            ),
        };
        nodeAt[workload.Root[destination]] = 0;
        for (var at = 0; at < tree.Length; at++)
        {
            if (local[at] > 0 && tree[at] != Graph.None)
            {
                Number(at);
            }
        }

        (Destination, Nodes) = (destination, [.. nodes]);
        var children = Enumerable.Range(1, Nodes.Length - 1).ToLookup(node => Nodes[node].Parent);
        Children = [.. Nodes.Select((_, node) => children[node].ToArray())];
        Passing = [.. Nodes.Select(node => node.Local)];
        for (var node = Nodes.Length - 1; node > 0; node--)
        {
            Passing[Nodes[node].Parent] += Passing[node];
        }

        int Number(int at)
        {
            if (nodeAt[at] == Graph.None)
            {
                var parent = Number(workload.Graph.To[tree[at]]);
                nodeAt[at] = nodes.Count;
                nodes.Add(new Node(at, tree[at], parent, local[at], required[at]));
            }

            return nodeAt[at];
        }
    }

    public int Destination { get; }

    public Node[] Nodes { get; }

    public int[][] Children { get; }

    /// <summary>The number of flows that pass each node.</summary>
    public int[] Passing { get; }

    /// <summary>A node and those between it and the root.</summary>
    public IEnumerable<int> WayFrom(int node)
    {
        for (; node != Graph.None; node = Nodes[node].Parent)
        {
            yield return node;
        }
    }

    /// <summary>Whether each source of flows that must be controlled meets a gap in the default routes, where its new flows are reported.</summary>
    public bool IsControlledBy(Defaults defaults)
    {
        var gapAhead = new bool[Nodes.Length];
        foreach (var (index, node) in Nodes.Index())
        {
            gapAhead[index] =
                node.Parent != Graph.None
                && (gapAhead[node.Parent] || !defaults.Covers(Nodes[node.Parent].Switch, node.Link));
            if (node.Required > 0 && !gapAhead[index] && defaults.Everywhere[node.Switch])
            {
                return false;
            }
        }

        return true;
    }

    /// <summary>Default routes on every node but the control points.</summary>
    public Defaults Around(Func<int, bool> isControlPoint, int switchCount)
    {
        var defaults = new Defaults(switchCount);
        foreach (var (index, node) in Nodes.Index())
        {
            defaults.Everywhere[node.Switch] = !isControlPoint(index);
        }

        return defaults;
    }

    /// <param name="Link">To its parent.</param>
    /// <param name="Local">The flows that enter here, of which <paramref name="Required"/> must be controlled.</param>
    public readonly record struct Node(int Switch, int Link, int Parent, int Local, int Required);
}
