using NorthboundTE.Strategies.Paths;

namespace NorthboundTE.Strategies.State;

/// <summary>
/// Where traffic goes: a tree to each host, and a path of its own for each flow that leaves its tree. Which rules that
/// takes is the rest of the <see cref="RoutingState"/>.
/// </summary>
internal sealed class Routes(Workload workload, RouteTree[] trees, int[]?[] ownPaths)
{
    public Workload Workload { get; } = workload;

    /// <summary>For each host.</summary>
    public RouteTree[] Trees { get; } = trees;

    /// <summary>For each flow; null if it follows its tree. A path is never changed in place.</summary>
    public int[]?[] OwnPaths { get; } = ownPaths;

    /// <summary>Routes that lead nowhere yet.</summary>
    public static Routes Empty(Workload workload)
    {
        var byRoot = workload
            .SwitchOf.Distinct()
            .ToDictionary(root => root, root => RouteTree.Empty(workload.Graph, root));
        return new Routes(workload, [.. workload.SwitchOf.Select(root => byRoot[root])], new int[workload.Count][]);
    }

    public Routes Copy() => new(Workload, [.. Trees], [.. OwnPaths]);

    public RouteTree TreeOf(int flow) => Trees[Workload.Destination[flow]];

    public int[] PathOf(int flow) => OwnPaths[flow] ?? TreePathOf(flow);

    public int[] TreePathOf(int flow) => TreeOf(flow).PathFrom(Workload.Ingress[flow]);

    /// <summary>Whether a flow's tree reaches its ingress. If not, it cannot do without a path of its own.</summary>
    public bool HasTreePath(int flow) => TreeOf(flow).Spans(Workload.Ingress[flow]);

    /// <summary>Whether a flow has left its tree by choice.</summary>
    public bool IsRerouted(int flow) => OwnPaths[flow] is not null && Workload.MayMove(flow) && HasTreePath(flow);

    /// <summary>Gives a flow a path, which is its own unless the tree gives it the same.</summary>
    public void SetPath(int flow, int[] path) => OwnPaths[flow] = TreeOf(flow).Contains(path) ? null : path;

    /// <summary>The bit/s that each switch sends along a host's tree.</summary>
    /// <param name="included">For each flow, whether it counts. Null for all.</param>
    public double[] TreeLoad(int destination, bool[]? included = null) =>
        SumAlongTree(destination, Workload.Weight, included);

    /// <summary>The number of flows that each switch sends along a host's tree.</summary>
    public double[] TreeFlows(int destination) => SumAlongTree(destination, amounts: null, included: null);

    /// <summary>Books the load of the flows to one host.</summary>
    /// <param name="included">For each flow, whether it counts. Null for all.</param>
    public void BookLoad(int destination, Ledger ledger, bool[]? included = null)
    {
        var sent = TreeLoad(destination, included);
        for (var @switch = 0; @switch < sent.Length; @switch++)
        {
            if (sent[@switch] > 0)
            {
                ledger.AddLoad(Trees[destination][@switch], sent[@switch]);
            }
        }

        foreach (var flow in Workload.FlowsTo[destination])
        {
            if (OwnPaths[flow] is { } path && (included is null || included[flow]))
            {
                ledger.AddLoad(path, Workload.Weight[flow]);
            }
        }
    }

    /// <param name="amounts">What each flow adds. Null for 1.</param>
    private double[] SumAlongTree(int destination, double[]? amounts, bool[]? included)
    {
        var graph = Workload.Graph;
        var entering = new double[graph.SwitchCount];
        foreach (var flow in Workload.FlowsTo[destination])
        {
            if (OwnPaths[flow] is null && (included is null || included[flow]))
            {
                entering[Workload.Ingress[flow]] += amounts?[flow] ?? 1;
            }
        }

        var tree = Trees[destination];
        var sent = new double[graph.SwitchCount];
        for (var ingress = 0; ingress < entering.Length; ingress++)
        {
            if (entering[ingress] == 0)
            {
                continue;
            }

            for (var @switch = ingress; tree[@switch] != Graph.None; @switch = graph.To[tree[@switch]])
            {
                sent[@switch] += entering[ingress];
            }
        }

        return sent;
    }
}
