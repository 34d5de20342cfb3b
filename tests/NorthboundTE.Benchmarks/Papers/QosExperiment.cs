using NorthboundTE.Core.Scenarios;
using NorthboundTE.Core.Settings;
using NorthboundTE.Core.Traffic;
using NorthboundTE.Strategies.Routing;

namespace NorthboundTE.Benchmarks.Papers;

/// <summary>FlowStat's setting: 300 flows on AttMpls with tables of 200. Each flow is allowed 5% more delay than its quickest path has.</summary>
internal static class QosExperiment
{
    public static void Run(TextWriter output)
    {
        var snapshot = Inputs.Backbone("AttMpls", spareEntries: 175).Snapshot;
        var network = snapshot.Network;
        var finder = new PathFinder(new Graph(network));
        var delays = network.Links.Select(link => link.Delay).ToArray();
        var flows = Workloads
            .Connections(network, 300, seed: 1, meanRate: 1e5)
            .Flows.Select(flow =>
                flow with
                {
                    Terms = new FlowTerms(
                        MaxDelay: 1.05
                            * finder.DistancesTo(network.SwitchOf(flow.Destination), delays)[
                                network.SwitchOf(flow.Source)
                            ]
                    ),
                }
            );
        var input = new Input(snapshot, new Demands([.. flows]), new PlanSettings { NewFlows = NewFlows.Report });
        Scoreboard.Print(
            output,
            "FlowStat: AttMpls, 300 flows with delay bounds, tables of 200",
            input,
            "qos",
            "qos/paper",
            "exact",
            "rewiflow"
        );
    }
}
