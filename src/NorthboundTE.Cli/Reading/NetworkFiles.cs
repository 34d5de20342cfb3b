using System.CommandLine;
using System.CommandLine.Parsing;
using NorthboundTE.Cli.Shell;
using NorthboundTE.Controllers.Snapshots;
using NorthboundTE.Core;
using NorthboundTE.Formats.Topologies;

namespace NorthboundTE.Cli.Reading;

/// <summary>The two options that name a network in files. Either beats a controller that the settings name.</summary>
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
        "A network in YAML, JSON, GraphML, GML, Graphviz, node-link, REPETITA or SNDlib format"
    );

    public Option[] Options => [_snapshot, _topology];

    /// <summary>The files if an option names any, and else the controller.</summary>
    public async Task<INetworkSource> OpenOrConnectAsync(Invocation invocation)
    {
        invocation.Terminal.Report("Reading the network");
        if (Read(invocation) is { } snapshot)
        {
            return new FileSource(snapshot, statesCapacities: invocation.IsGiven(_topology));
        }

        if (invocation.Settings.Connection.Nodes.Count == 0)
        {
            throw new InputException("name the network: --controller URL, --snapshot DIR or --topology FILE");
        }

        return await ControllerSource.ConnectAsync(invocation);
    }

    /// <summary>Null if neither option is given.</summary>
    public Snapshot? Read(Invocation invocation)
    {
        RequireOneNetwork(invocation.Line);
        var snapshot = ReadFiles(invocation);
        invocation.Terminal.Unreported.Add(snapshot?.Warnings ?? []);
        return snapshot;
    }

    private void RequireOneNetwork(ParseResult line)
    {
        var given = line.CommandResult.Children.OfType<OptionResult>().Select(result => result.Option.Name);
        var networks = given.Intersect(["--controller", _snapshot.Name, _topology.Name]).ToArray();
        if (networks.Length > 1)
        {
            throw new InputException($"{string.Join(" and ", networks)} each name a network; give one");
        }
    }

    private Snapshot? ReadFiles(Invocation invocation)
    {
        if (invocation.Value(_topology) is { } path)
        {
            var (network, warnings) = TopologyFile.Read(path);
            return Snapshot.Of(network) with { Warnings = warnings };
        }

        return invocation.Value(_snapshot) is { } folder ? SnapshotFolder.Read(folder) : null;
    }
}
