using BenchmarkDotNet.Attributes;
using NorthboundTE.Strategies.Hifi;
using NorthboundTE.Strategies.Routing;

namespace NorthboundTE.Benchmarks.Speed;

/// <summary>WEI-A for 120,000 flows on a fat-tree, by both solvers on the same trees.</summary>
public class ControlPointPlacement
{
    private const int TableSize = 4000;

    private Routes _routes;
    private FlowTree[] _trees;

    [GlobalSetup]
    public void Setup()
    {
        var workload = new Workload(Inputs.FatTree(8, 120_000, TableSize).Problem());
        _routes = TreeBuilder.Build(workload, new Recollection(workload), TreeShape.Shortest);
        _trees = [.. workload.Problem.Destinations.Select(host => new FlowTree(_routes, host))];
        var published = new PublishedPlacement(_routes, _trees, exact: false);
        Console.WriteLine(
            $"// fullest table: priced {Priced()}, rounded {published.ControlAll().Entries.Max()}, LP bound {published.LeastFill * TableSize:F0}"
        );
    }

    [Benchmark(Baseline = true)]
    public int Priced() => PricedPlacement.ControlAll(_routes, _trees).Entries.Max();

    [Benchmark]
    public int RelaxedAndRounded() => new PublishedPlacement(_routes, _trees, exact: false).ControlAll().Entries.Max();
}
