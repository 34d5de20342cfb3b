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
    // The defaults make a network and a workload that plan in seconds.
    private const int DefaultFatTreePorts = 4;
    private const string DefaultHyperXSides = "4x4";
    private const int DefaultSwitches = 20;
    private const int DefaultDegree = 4;
    private const int DefaultHosts = 1;
    private const int DefaultFlows = 200;
    private const int DefaultSeed = 1;
    private const int DefaultScaleFreeSwitches = 12;
    private const int DefaultScaleFreeHosts = 4;
    private const int DefaultScaleFreeFlows = 20_000;

    private static readonly string[] Shapes = ["fat-tree", "hyperx", "random", "scale-free"];

    private readonly Argument<string> _shape = new Argument<string>("SHAPE").AcceptOnlyFromAmong(Shapes);
    private readonly Option<string> _out = Valued("--out", "DIR", "The folder for topology.yaml and demands.csv");
    private readonly Option<string> _size = Valued(
        "--size",
        "N",
        $"The ports of a fat-tree's switches (default: {DefaultFatTreePorts}), "
            + $"the sides of a HyperX ({DefaultHyperXSides}), "
            + $"or else the switches ({DefaultSwitches}; scale-free: {DefaultScaleFreeSwitches})"
    );
    private readonly Option<string> _degree = Valued(
        "--degree",
        "N",
        $"The mean number of neighbours in a random network (default: {DefaultDegree})"
    );
    private readonly Option<string> _hosts = Valued(
        "--hosts-per-switch",
        "N",
        $"For all but a fat-tree (default: {DefaultHosts}; scale-free: {DefaultScaleFreeHosts})"
    );
    private readonly Option<string> _capacity = Valued("--capacity", "RATE", "Of each link (default: 10Gbps)");
    private readonly Option<string> _tableSize = Valued("--table-size", "N", "Of each switch (default: left unstated)");
    private readonly Option<string> _flows = Valued(
        "--flows",
        "N",
        $"How many flows (default: {DefaultFlows}; scale-free: {DefaultScaleFreeFlows}, in bursts over 400 s)"
    );
    private readonly Option<string> _rate = Valued("--rate", "RATE", "Their mean rate (default: 1Mbps)");
    private readonly Option<bool> _pairs = Toggle(
        "--host-pairs",
        "Make each flow a pair of hosts, not a TCP connection"
    );
    private readonly Option<string> _seed = Valued(
        "--seed",
        "N",
        $"The same seed gives the same files (default: {DefaultSeed})"
    );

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
        AddOptions(_out, _size, _degree, _hosts, _capacity, _tableSize, _flows, _rate, _pairs, _seed);
    }

    public override Task<ExitCode> RunAsync(Invocation invocation)
    {
        RefuseOptionsOfOtherShapes(invocation);
        invocation.SizeLimit.CheckGenerate(Count(invocation, _flows) ?? 0);
        var (network, demands) = Generate(invocation);

        invocation.Stop.ThrowIfCancellationRequested();
        var folder = OutputFile.CreateFolder(invocation.Value(_out)!);
        var topologyFile = Path.Combine(folder, "topology.yaml");
        var demandsFile = Path.Combine(folder, "demands.csv");
        OutputFile.WriteText(topologyFile, writer => TopologyFile.Write(writer, network));
        OutputFile.WriteText(demandsFile, writer => DemandsFile.Write(writer, demands, network));

        invocation.Terminal.Print($"{topologyFile}: {Wording.Size(network)}");
        invocation.Terminal.Print($"{demandsFile}: {Units.Count(demands.Flows.Count, "flow")}");
        return Task.FromResult(ExitCode.Done);
    }

    private static int? Count(Invocation invocation, Option<string> option, int least = 1) =>
        invocation.Value(option, value => value.AsInteger(least));

    private static int[] ParseSides(Node size)
    {
        var sides = new List<int>();
        foreach (var text in size.Text.Split('x', 'X', ','))
        {
            if (!int.TryParse(text, CultureInfo.InvariantCulture, out var side))
            {
                throw size.Error("write a HyperX's sides as 4x4");
            }

            sides.Add(side);
        }

        return [.. sides];
    }

    private void RefuseOptionsOfOtherShapes(Invocation invocation)
    {
        Option[] others = invocation.Value(_shape) switch
        {
            "fat-tree" => [_degree, _hosts],
            "hyperx" => [_degree],
            "scale-free" => [_degree, _rate, _pairs],
            _ => [],
        };
        if (others.FirstOrDefault(invocation.IsGiven) is { } option)
        {
            throw new InputException($"{option.Name} means nothing for a {invocation.Value(_shape)} network");
        }
    }

    private (Network Network, Demands Demands) Generate(Invocation invocation)
    {
        var seed = Count(invocation, _seed, least: 0) ?? DefaultSeed;
        var capacity = invocation.Value(_capacity, value => value.AsCapacity()) ?? Fabrics.DefaultCapacity;
        if (invocation.Value(_shape) == "scale-free")
        {
            return GenerateBursts(invocation, seed, capacity);
        }

        var network = GenerateFabric(invocation, seed, capacity);
        return (network, GenerateWorkload(invocation, network, seed));
    }

    private (Network Network, Demands Demands) GenerateBursts(Invocation invocation, int seed, double capacity)
    {
        var switches = Count(invocation, _size) ?? DefaultScaleFreeSwitches;
        var hosts = Count(invocation, _hosts) ?? DefaultScaleFreeHosts;
        var flows = Count(invocation, _flows) ?? DefaultScaleFreeFlows;
        var tableSize = Count(invocation, _tableSize);
        var (network, demands) = BurstScenario.Generate(seed, switches, hosts, flows, capacity, tableSize);
        return (network, demands);
    }

    private Network GenerateFabric(Invocation invocation, int seed, double capacity)
    {
        var tableSize = Count(invocation, _tableSize);
        var hosts = Count(invocation, _hosts) ?? DefaultHosts;
        switch (invocation.Value(_shape))
        {
            case "fat-tree":
                var ports = Count(invocation, _size) ?? DefaultFatTreePorts;
                return Fabrics.FatTree(ports, capacity, tableSize);

            case "hyperx":
                var sides = Setting.Parse(_size.Name, invocation.Value(_size) ?? DefaultHyperXSides, ParseSides);
                return Fabrics.HyperX(sides, hosts, capacity, tableSize);

            default:
                var switches = Count(invocation, _size) ?? DefaultSwitches;
                var degree = Count(invocation, _degree) ?? DefaultDegree;
                return Fabrics.Random(switches, seed, degree, hosts, capacity, tableSize);
        }
    }

    private Demands GenerateWorkload(Invocation invocation, Network network, int seed)
    {
        var flows = Count(invocation, _flows) ?? DefaultFlows;
        var rate = invocation.Value(_rate, value => value.AsRate()) ?? Workloads.DefaultMeanRate;
        return invocation.Value(_pairs)
            ? Workloads.HostPairs(network, flows, seed, rate)
            : Workloads.Connections(network, flows, seed, rate);
    }
}
