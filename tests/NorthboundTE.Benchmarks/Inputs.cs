using NorthboundTE.Core;
using NorthboundTE.Core.Networks;
using NorthboundTE.Core.Scenarios;
using NorthboundTE.Core.Settings;
using NorthboundTE.Core.Traffic;
using NorthboundTE.Formats.Topologies;
using NorthboundTE.Formats.Traffic;
using NorthboundTE.Strategies;
using NorthboundTE.Strategies.Planning;

namespace NorthboundTE.Benchmarks;

internal sealed record Input(Snapshot Snapshot, Demands Demands, PlanSettings Settings)
{
    public Problem Problem() => new Situation(Snapshot, Demands, Settings, default).Problem;
}

internal static class Inputs
{
    /// <summary>HiFi's setting, with new flows reported.</summary>
    public static Input FatTree(int k, int flows, int tableSize)
    {
        var network = Fabrics.FatTree(k, tableSize: tableSize);
        return new Input(
            Snapshot.Of(network),
            Workloads.Connections(network, flows, seed: 1),
            new PlanSettings { NewFlows = NewFlows.Report }
        );
    }

    /// <summary>A REPETITA network and matrix for hybrid switching, with room for a default route to each host and so many rules more.</summary>
    public static Input Backbone(string name, int spareEntries)
    {
        var root = Environment.GetEnvironmentVariable("NBTE_PUBLIC_DATA")
            ?? throw new InvalidOperationException("Set NBTE_PUBLIC_DATA to the folder of public data.");
        var path = Path.Combine(root, "data", "repetita", name);
        var read = TopologyFile.Read($"{path}.graph").Network;
        var network = new Network(
            [.. read.Switches.Select(s => s with { KnownTableSize = read.Hosts.Count + spareEntries })],
            read.Links,
            read.Hosts
        );
        return new Input(
            Snapshot.Of(network),
            DemandsFile.Read($"{path}.demands", network),
            new PlanSettings { Strategy = "hybrid", NewFlows = NewFlows.Forward }
        );
    }
}
