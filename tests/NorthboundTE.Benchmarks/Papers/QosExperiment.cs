using NorthboundTE.Core.Networks;
using NorthboundTE.Core.Scenarios;
using NorthboundTE.Core.Traffic;
using NorthboundTE.Strategies.Paths;

namespace NorthboundTE.Benchmarks.Papers;

/// <summary>FlowStat's setting: 300 flows on AttMpls with tables of 200. The delay bounds are our own.</summary>
internal static class QosExperiment
{
    /// <summary>With a default route to each of the 25 hosts, these make the paper's tables of 200.</summary>
    private const int SpareEntries = 175;

    /// <summary>A flow's delay bound over its quickest path's delay: tight, so that the path chosen matters.</summary>
    private const double DelayAllowance = 1.05;

    /// <summary>In bit/s. The flows are light, so that only delay limits their paths.</summary>
    private const double MeanRate = 1e5;

    public static void Run(TextWriter output)
    {
        const string Title = "FlowStat: AttMpls, 300 flows with delay bounds, tables of 200";
        var snapshot = Inputs.Backbone("AttMpls", SpareEntries).Snapshot;
        var unbounded = Workloads.Connections(snapshot.Network, count: 300, seed: 1, MeanRate);
        var demands = new Demands([.. WithDelayBounds(snapshot.Network, unbounded.Flows)]);
        var input = new Input(snapshot, demands, Inputs.ReportingNewFlows);
        Scoreboard.Print(output, Title, input, "qos", "qos/paper", "exact", "rewiflow", "ecmp");
    }

    private static IEnumerable<Flow> WithDelayBounds(Network network, IEnumerable<Flow> flows)
    {
        var graph = new Graph(network);
        var finder = new PathFinder(graph);
        foreach (var flow in flows)
        {
            var delaysToEgress = finder.DistancesTo(network.SwitchOf(flow.Destination), graph.Delay);
            var leastDelay = delaysToEgress[network.SwitchOf(flow.Source)];
            var terms = new FlowTerms(MaxDelay: DelayAllowance * leastDelay);
            yield return flow with
            {
                Terms = terms,
            };
        }
    }
}
