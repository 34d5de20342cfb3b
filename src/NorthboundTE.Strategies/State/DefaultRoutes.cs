using NorthboundTE.Strategies.Paths;

namespace NorthboundTE.Strategies.State;

/// <summary>
/// Where one host's tree is written down as default routes. A packet that none of them covers needs a rule of its own
/// flow.
/// </summary>
internal sealed class DefaultRoutes
{
    public DefaultRoutes(int switchCount)
        : this(new bool[switchCount], []) { }

    private DefaultRoutes(bool[] onSwitch, HashSet<int> onArrival)
    {
        OnSwitch = onSwitch;
        OnArrival = onArrival;
    }

    /// <summary>For each switch, whether it has a route for packets from any port.</summary>
    public bool[] OnSwitch { get; }

    /// <summary>The links whose far switch has a route for just the packets that arrive by them.</summary>
    public HashSet<int> OnArrival { get; }

    /// <summary>
    /// Routes on the way from each known flow's source or, where new flows are forwarded, from every host.
    /// </summary>
    public static DefaultRoutes Complete(Routes routes, int destination)
    {
        var workload = routes.Workload;
        var sources = workload.Problem.ReportsNewFlows
            ? workload.FlowsTo[destination].Select(flow => workload.Ingress[flow])
            : workload.Problem.SendersTo(destination).Select(port => port.Switch);
        return From(sources, routes.Trees[destination], workload.Graph);
    }

    /// <summary>Routes on the way from each of some switches along a tree.</summary>
    public static DefaultRoutes From(IEnumerable<int> sources, RouteTree tree, Graph graph)
    {
        var defaults = new DefaultRoutes(graph.SwitchCount);
        foreach (var source in sources.Where(tree.Spans))
        {
            var @switch = source;
            while (!defaults.OnSwitch[@switch])
            {
                defaults.OnSwitch[@switch] = true;
                if (@switch != tree.Root)
                {
                    @switch = graph.To[tree[@switch]];
                }
            }
        }

        return defaults;
    }

    /// <param name="arrival">The link that the packet came by, or <see cref="Graph.None"/> from a host.</param>
    public bool Covers(int @switch, int arrival) =>
        OnSwitch[@switch] || (OnArrival.Count > 0 && OnArrival.Contains(arrival));

    public DefaultRoutes Copy() => new([.. OnSwitch], [.. OnArrival]);

    /// <summary>
    /// Adds the table entries that these routes take to a count for each switch. On its own switch, each host of a
    /// block has a route to its port.
    /// </summary>
    public void AddEntriesTo(int[] entries, Workload workload, int destination)
    {
        var root = workload.SwitchOf[destination];
        var hosts = workload.Problem.Blocks.Of(destination)?.Hosts.Length ?? 1;
        for (var @switch = 0; @switch < entries.Length; @switch++)
        {
            if (OnSwitch[@switch])
            {
                entries[@switch] += @switch == root ? hosts : 1;
            }
        }

        foreach (var arrival in OnArrival)
        {
            var @switch = workload.Graph.To[arrival];
            entries[@switch] += @switch == root ? hosts : 1;
        }
    }
}
