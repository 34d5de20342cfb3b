using NorthboundTE.Core;
using NorthboundTE.Core.Networks;
using NorthboundTE.Core.Scenarios;
using NorthboundTE.Core.Settings;
using NorthboundTE.Formats.Topologies;
using NorthboundTE.Formats.Traffic;

namespace NorthboundTE.Benchmarks;

/// <summary>The networks and workloads that several benchmarks share.</summary>
internal static class Inputs
{
    /// <summary>The flows of the HiFi paper's main experiment, on a fat-tree of 8-port switches.</summary>
    public const int HifiFlows = 120_000;

    /// <summary>The size that <c>nbte</c> assumes for a table. It has room to spare for HiFi's flows.</summary>
    public const int UsualTableSize = 4000;

    /// <summary>Two from the Topology Zoo, and three from Rocketfuel.</summary>
    public static IReadOnlyList<string> BackboneNames { get; } = ["Goodnet", "AttMpls", "rf1755", "rf6461", "rf1239"];

    public static PlanSettings ReportingNewFlows { get; } = new() { NewFlows = NewFlows.Report };

    /// <summary>HiFi's setting, with new flows reported.</summary>
    public static Input FatTree(int k, int flows, int tableSize)
    {
        var network = Fabrics.FatTree(k, tableSize: tableSize);
        var demands = Workloads.Connections(network, flows, seed: 1);
        return new Input(Snapshot.Of(network), demands, ReportingNewFlows);
    }

    /// <summary>A REPETITA network and its matrix, for hybrid switching.</summary>
    /// <param name="spareEntries">The entries of each table beyond a default route to each host.</param>
    public static Input Backbone(string name, int spareEntries)
    {
        var path = PublicData("repetita", name);
        var topology = TopologyFile.Read($"{path}.graph").Network;
        var network = WithTableSize(topology, topology.Hosts.Count + spareEntries);
        var demands = DemandsFile.Read($"{path}.demands", network);
        var settings = new PlanSettings { Strategy = "hybrid", NewFlows = NewFlows.Forward };
        return new Input(Snapshot.Of(network), demands, settings);
    }

    public static Network WithTableSize(Network network, int tableSize)
    {
        var switches = network.Switches.Select(@switch => @switch with { KnownTableSize = tableSize });
        return new Network([.. switches], network.Links, network.Hosts);
    }

    /// <summary>The path of a file or folder in one of the public data sets.</summary>
    public static string PublicData(string set, string name) => Path.Combine(PublicDataFolder(), "data", set, name);

    private static string PublicDataFolder() =>
        Environment.GetEnvironmentVariable("NBTE_PUBLIC_DATA")
        ?? throw new InvalidOperationException("Set NBTE_PUBLIC_DATA to the folder of public data.");
}
