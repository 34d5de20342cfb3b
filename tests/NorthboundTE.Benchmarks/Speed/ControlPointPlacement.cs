using BenchmarkDotNet.Attributes;
using NorthboundTE.Strategies.Papers.Hifi;
using NorthboundTE.Strategies.Passes.Counting;
using NorthboundTE.Strategies.Passes.Routing;
using NorthboundTE.Strategies.State;

namespace NorthboundTE.Benchmarks.Speed;

/// <summary>WEI-A for 120,000 flows on a fat-tree, by both solvers on the same trees.</summary>
public class ControlPointPlacement
{
    private ControlPointProblem _problem;

    [GlobalSetup]
    public void Setup()
    {
        var input = Inputs.FatTree(k: 8, Inputs.HifiFlows, Inputs.UsualTableSize);
        var routes = TreeBuilder.Build(new Workload(input.BuildProblem()), TreeShape.Shortest);
        _problem = ControlPointProblem.For(routes);

        var priced = Priced();
        var programs = new WeiPrograms(_problem, integer: false);
        var rounded = FullestTable(programs.ControlAll());
        var bound = programs.LeastFill * Inputs.UsualTableSize;
        Console.WriteLine($"// fullest table: priced {priced}, rounded {rounded}, LP bound {bound:F0}");
    }

    [Benchmark(Baseline = true)]
    public int Priced() => FullestTable(new PricedControlPoints().Solve(_problem));

    [Benchmark]
    public int RelaxedAndRounded() => FullestTable(new WeiPrograms(_problem, integer: false).ControlAll());

    private static int FullestTable(RoutingState state) => state.Ledger.Entries.Max();
}
