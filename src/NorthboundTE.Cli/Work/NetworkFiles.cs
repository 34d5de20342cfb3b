using System.CommandLine;
using System.CommandLine.Parsing;
using NorthboundTE.Cli.Shell;
using NorthboundTE.Controllers.Snapshots;
using NorthboundTE.Core;
using NorthboundTE.Formats.Topologies;

namespace NorthboundTE.Cli.Work;

/// <summary>The two ways to name a network that no controller is asked about.</summary>
internal sealed class NetworkFiles
{
    private readonly Option<string> _snapshot = NbteCommand.Valued(
        "--snapshot",
        "DIR",
        "A folder of a controller's replies"
    );
    private readonly Option<string> _topology = NbteCommand.Valued(
        "--topology",
        "FILE",
        "A network in YAML, JSON, GraphML, GML, REPETITA or SNDlib format"
    );

    public Option[] Options => [_snapshot, _topology];

    /// <summary>Null if neither option is given. Either beats a controller that the settings or a variable name.</summary>
    public Snapshot? Read(Invocation invocation)
    {
        var snapshot = ReadFiles(invocation);
        invocation.Terminal.Unreported.Add(snapshot?.Warnings ?? []);
        return snapshot;
    }

    /// <summary>Whether the operator wrote the network down, so that its capacities are stated.</summary>
    public bool IsDescribed(Invocation invocation) => invocation.Value(_topology) is not null;

    private Snapshot? ReadFiles(Invocation invocation)
    {
        string[] sources = ["--controller", _snapshot.Name, _topology.Name];
        var given = invocation
            .Line.CommandResult.Children.OfType<OptionResult>()
            .Select(result => result.Option.Name)
            .Intersect(sources)
            .ToArray();
        if (given.Length > 1)
        {
            throw new InputException($"{string.Join(" and ", given)} each name a network; give one");
        }

        if (invocation.Value(_topology) is { } path)
        {
            var (network, notes) = TopologyFile.Read(path);
            return Snapshot.Of(network) with { Warnings = notes };
        }

        return invocation.Value(_snapshot) is { } folder ? SnapshotFolder.Read(folder) : null;
    }
}
