using BenchmarkDotNet.Attributes;
using NorthboundTE.Core;
using NorthboundTE.Core.Networks;
using NorthboundTE.Core.Rules;
using NorthboundTE.Strategies;

namespace NorthboundTE.Benchmarks.Speed;

/// <summary>Planning after a busy cable fails, from the installed rules and from nothing: the whole plan with its proof and stages, and the solver alone.</summary>
public class LinkRepair
{
    private Input _input;
    private Snapshot _cut;
    private Snapshot _empty;
    private Problem _cutProblem;
    private Problem _emptyProblem;

    [Params("fat-tree", "rf1239")]
    public string Case { get; set; }

    [GlobalSetup]
    public void Setup()
    {
        _input = Case == "fat-tree" ? Inputs.FatTree(8, 120_000, 4000) : Inputs.Backbone(Case, spareEntries: 50);
        _cut = FailBusiestCable(Planner.Plan(_input.Snapshot, _input.Demands, _input.Settings));
        _empty = _cut.With(new RuleSet(_cut.Tables.Count));
        (_cutProblem, _emptyProblem) = (
            (_input with { Snapshot = _cut }).Problem(),
            (_input with { Snapshot = _empty }).Problem()
        );
        var (mere, full) = (
            Planner.Plan(_cut, _input.Demands, _input.Settings with { MinGain = double.PositiveInfinity }),
            Planner.Plan(_cut, _input.Demands, _input.Settings)
        );
        Console.WriteLine(
            $"// {Case}: mere repair {mere.ChangeCount} changes to {mere.After.MaxUtilization:F4}, re-plan {full.ChangeCount} changes to {full.After.MaxUtilization:F4}"
        );
    }

    [Benchmark(Baseline = true)]
    public int Replan() => Planner.Plan(_cut, _input.Demands, _input.Settings).ChangeCount;

    [Benchmark]
    public int FromNothing() => Planner.Plan(_empty, _input.Demands, _input.Settings).ChangeCount;

    [Benchmark]
    public int ReplanSolverOnly() => Catalogue.Named(_input.Settings.Strategy).Solve(_cutProblem).Rules.Count;

    [Benchmark]
    public int FromNothingSolverOnly() => Catalogue.Named(_input.Settings.Strategy).Solve(_emptyProblem).Rules.Count;

    /// <summary>The busiest whose loss does not partition the network.</summary>
    private static Snapshot FailBusiestCable(Core.Plans.Plan plan)
    {
        var whole = plan.Desired.Network;
        var network = whole
            .Links.Zip(plan.After.Utilizations)
            .OrderByDescending(pair => pair.Second)
            .Select(pair => pair.First)
            .Select(cut => new Network(
                whole.Switches,
                [.. whole.Links.Where(link => link.From != cut.From && link.From != cut.To)],
                whole.Hosts
            ))
            .First(rest => !rest.HopsTo(0).Contains(Network.Unreachable));
        return plan.Desired with { Network = network };
    }
}
