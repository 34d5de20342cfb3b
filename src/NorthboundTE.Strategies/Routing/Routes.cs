namespace NorthboundTE.Strategies.Routing;

/// <summary>Where traffic goes: a tree of default routes to each destination, and a path of its own for each flow that leaves its tree.</summary>
internal sealed class Routes(Workload workload, int[][] trees, int[]?[] ownPaths)
{
    public Workload Workload { get; } = workload;

    /// <summary>For each destination, the link out of each switch: <see cref="Graph.None"/> at the root and where no route is allowed.</summary>
    public int[][] Trees { get; } = trees;

    /// <summary>Null for a flow that follows its tree. A path is never changed in place.</summary>
    public int[]?[] OwnPaths { get; } = ownPaths;

    private Graph Graph => Workload.Graph;

    public Routes Copy() => new(Workload, [.. Trees.Select(tree => tree.ToArray())], [.. OwnPaths]);

    public int[] PathOf(int flow) => OwnPaths[flow] ?? TreePath(Workload.Destination[flow], Workload.Ingress[flow]);

    public int[] TreePath(int destination, int from)
    {
        var (tree, length) = (Trees[destination], 0);
        for (var at = from; tree[at] != Graph.None; at = Graph.To[tree[at]])
        {
            length++;
        }

        var path = new int[length];
        for (int hop = 0, at = from; hop < length; at = Graph.To[path[hop++]])
        {
            path[hop] = tree[at];
        }

        return path;
    }

    /// <summary>Whether a flow's ingress has a default route. If not, it cannot do without a path of its own.</summary>
    public bool HasTreePath(int flow) =>
        Trees[Workload.Destination[flow]][Workload.Ingress[flow]] != Graph.None
        || Workload.Ingress[flow] == Workload.Egress(flow);

    /// <summary>Whether a flow has left its tree by choice.</summary>
    public bool IsRerouted(int flow) => OwnPaths[flow] is not null && Workload.MayMove(flow) && HasTreePath(flow);

    /// <summary>Null if the path is the one that the flow's tree gives it.</summary>
    public int[]? AsOwnPath(int flow, int[] path)
    {
        var tree = Trees[Workload.Destination[flow]];
        foreach (var link in path)
        {
            if (tree[Graph.From[link]] != link)
            {
                return path;
            }
        }

        return null;
    }

    /// <summary>The weight that passes each switch along a destination's tree.</summary>
    public double[] Through(int destination)
    {
        var (entering, through, tree) = (
            new double[Graph.SwitchCount],
            new double[Graph.SwitchCount],
            Trees[destination]
        );
        foreach (var flow in Workload.FlowsTo[destination])
        {
            entering[Workload.Ingress[flow]] += OwnPaths[flow] is null ? Workload.Weight[flow] : 0;
        }

        for (var ingress = 0; ingress < entering.Length; ingress++)
        {
            for (var at = ingress; entering[ingress] > 0 && tree[at] != Graph.None; at = Graph.To[tree[at]])
            {
                through[at] += entering[ingress];
            }
        }

        return through;
    }

    /// <summary>The bit/s on each link, background included.</summary>
    public double[] Load()
    {
        var load = Workload.Problem.Background.ToArray();
        foreach (var destination in Workload.Problem.Destinations)
        {
            AddLoad(destination, load);
        }

        return load;
    }

    public void AddLoad(int destination, double[] load)
    {
        foreach (var (at, weight) in Through(destination).Index().Where(pair => pair.Item > 0))
        {
            load[Trees[destination][at]] += weight;
        }

        foreach (var flow in Workload.FlowsTo[destination])
        {
            foreach (var link in OwnPaths[flow] ?? [])
            {
                load[link] += Workload.Weight[flow];
            }
        }
    }

    public double Peak() => Graph.Peak(Load());
}
