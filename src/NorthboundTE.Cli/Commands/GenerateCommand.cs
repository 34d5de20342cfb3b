using System.CommandLine;
using System.Globalization;
using NorthboundTE.Cli.Shell;
using NorthboundTE.Core;
using NorthboundTE.Core.Networks;
using NorthboundTE.Core.Scenarios;
using NorthboundTE.Core.Traffic;
using NorthboundTE.Formats.Documents;
using NorthboundTE.Formats.Settings;
using NorthboundTE.Formats.Text;
using NorthboundTE.Formats.Topologies;
using NorthboundTE.Formats.Traffic;
using NorthboundTE.Formats.Views;

namespace NorthboundTE.Cli.Commands;

internal sealed class GenerateCommand : NbteCommand
{
    private readonly Argument<string> _shape = new Argument<string>("SHAPE").AcceptOnlyFromAmong(
        "fat-tree",
        "hyperx",
        "random",
        "scale-free"
    );
    private readonly Option<string> _out = Valued("--out", "DIR", "The folder for topology.yaml and demands.csv");
    private readonly Option<string> _size = Valued(
        "--size",
        "N",
        "The ports of a fat-tree's switches (default: 4), the sides of a HyperX (4x4), or else the switches (20; scale-free: 12)"
    );
    private readonly Option<string> _degree = Valued(
        "--degree",
        "N",
        "The mean number of neighbours in a random network (default: 4)"
    );
    private readonly Option<string> _hosts = Valued(
        "--hosts-per-switch",
        "N",
        "For all but a fat-tree (default: 1; scale-free: 4)"
    );
    private readonly Option<string> _capacity = Valued("--capacity", "RATE", "Of each link (default: 10Gbps)");
    private readonly Option<string> _tableSize = Valued("--table-size", "N", "Of each switch (default: left unstated)");
    private readonly Option<string> _flows = Valued(
        "--flows",
        "N",
        "How many flows (default: 200; scale-free: 20000, in bursts over 400 s)"
    );
    private readonly Option<string> _rate = Valued("--rate", "RATE", "Their mean rate (default: 1Mbps)");
    private readonly Option<bool> _pairs = Toggle(
        "--host-pairs",
        "Make each flow a pair of hosts, not a TCP connection"
    );
    private readonly Option<string> _seed = Valued("--seed", "N", "The same seed gives the same files (default: 1)");

    public GenerateCommand()
        : base(
            "generate",
            "Make a network and a workload to experiment on",
            "nbte generate fat-tree --size 4 --flows 1000 --out lab",
            "nbte generate hyperx --size 3x3 --seed 7 --out lab"
        )
    {
        _out.Required = true;
        Arguments.Add(_shape);
        Offer(_out, _size, _degree, _hosts, _capacity, _tableSize, _flows, _rate, _pairs, _seed);
    }

    public override Task<ExitCode> RunAsync(Invocation invocation)
    {
        RefuseOptionsOfOtherShapes(invocation);
        invocation.SizeLimit.CheckGenerate(Count(invocation, _flows) ?? 0);
        var seed = Count(invocation, _seed, least: 0) ?? 1;
        var capacity = invocation.Value(_capacity, value => value.AsCapacity()) ?? Fabrics.DefaultCapacity;
        var (network, demands) =
            invocation.Value(_shape) == "scale-free"
                ? Bursts(invocation, seed, capacity)
                : Steady(invocation, Fabric(invocation, seed, capacity), seed);

        invocation.Stop.ThrowIfCancellationRequested();
        var folder = OutputFile.CreateFolder(invocation.Value(_out)!);
        var (topologyFile, demandsFile) = (Path.Combine(folder, "topology.yaml"), Path.Combine(folder, "demands.csv"));
        OutputFile.WriteText(topologyFile, writer => TopologyFile.Write(writer, network));
        OutputFile.WriteText(demandsFile, writer => DemandsFile.Write(writer, demands, network));
        invocation.Terminal.Print($"{topologyFile}: {Wording.Size(network)}");
        invocation.Terminal.Print($"{demandsFile}: {Units.Count(demands.Flows.Count, "flow")}");
        return Task.FromResult(ExitCode.Done);
    }

    private static int? Count(Invocation invocation, Option<string> option, int least = 1) =>
        invocation.Value(option, value => value.AsInteger(least));

    private static int[] Sides(Node size) =>
        [
            .. size
                .Text.Split('x', 'X', ',')
                .Select(side =>
                    int.TryParse(side, CultureInfo.InvariantCulture, out var length)
                        ? length
                        : throw size.Error("write a HyperX's sides as 4x4")
                ),
        ];

    private void RefuseOptionsOfOtherShapes(Invocation invocation)
    {
        Option[] others = invocation.Value(_shape) switch
        {
            "fat-tree" => [_degree, _hosts],
            "hyperx" => [_degree],
            "scale-free" => [_degree, _rate, _pairs],
            _ => [],
        };
        if (Array.Find(others, option => invocation.Line.GetResult(option) is { Implicit: false }) is { } stray)
        {
            throw new InputException($"{stray.Name} means nothing for a {invocation.Value(_shape)} network");
        }
    }

    private (Network, Demands) Bursts(Invocation invocation, int seed, double capacity)
    {
        var (network, demands) = BurstScenario.Generate(
            seed,
            Count(invocation, _size) ?? 12,
            Count(invocation, _hosts) ?? 4,
            Count(invocation, _flows) ?? 20_000,
            capacity,
            Count(invocation, _tableSize)
        );
        return (network, demands);
    }

    private Network Fabric(Invocation invocation, int seed, double capacity)
    {
        var (tableSize, hosts) = (Count(invocation, _tableSize), Count(invocation, _hosts) ?? 1);
        return invocation.Value(_shape) switch
        {
            "fat-tree" => Fabrics.FatTree(Count(invocation, _size) ?? 4, capacity, tableSize),
            "hyperx" => Fabrics.HyperX(
                Setting.Parse(_size.Name, invocation.Value(_size) ?? "4x4", Sides),
                hosts,
                capacity,
                tableSize
            ),
            _ => Fabrics.Random(
                Count(invocation, _size) ?? 20,
                seed,
                Count(invocation, _degree) ?? 4,
                hosts,
                capacity,
                tableSize
            ),
        };
    }

    private (Network, Demands) Steady(Invocation invocation, Network network, int seed)
    {
        var (count, rate) = (
            Count(invocation, _flows) ?? 200,
            invocation.Value(_rate, value => value.AsRate()) ?? Workloads.DefaultMeanRate
        );
        return (
            network,
            invocation.Value(_pairs)
                ? Workloads.HostPairs(network, count, seed, rate)
                : Workloads.Connections(network, count, seed, rate)
        );
    }
}
