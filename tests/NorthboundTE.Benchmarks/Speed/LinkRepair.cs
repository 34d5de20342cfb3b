using BenchmarkDotNet.Attributes;
using NorthboundTE.Core;
using NorthboundTE.Core.Networks;
using NorthboundTE.Core.Rules;
using NorthboundTE.Strategies;

namespace NorthboundTE.Benchmarks.Speed;

/// <summary>The whole plan, proof and staging included, after a busy cable fails: from the installed rules, and from nothing.</summary>
public class LinkRepair
{
    private Input _input;
    private Snapshot _cut;
    private Snapshot _empty;

    [Params("fat-tree", "rf1239")]
    public string Case { get; set; }

    [GlobalSetup]
    public void Setup()
    {
        _input = Case == "fat-tree" ? Inputs.FatTree(8, 120_000, 4000) : Inputs.Backbone(Case, spareEntries: 50);
        _cut = FailBusiestCable(Planner.Plan(_input.Snapshot, _input.Demands, _input.Settings));
        _empty = _cut.With(new RuleSet(_cut.Tables.Count));
        var (mere, full) = (Planner.Plan(_cut, _input.Demands, _input.Settings with { MinGain = double.PositiveInfinity }), Planner.Plan(_cut, _input.Demands, _input.Settings));
        Console.WriteLine($"// {Case}: mere repair {mere.ChangeCount} changes to {mere.After.MaxUtilization:F4}, re-plan {full.ChangeCount} changes to {full.After.MaxUtilization:F4}");
    }

    [Benchmark(Baseline = true)]
    public int Replan() => Planner.Plan(_cut, _input.Demands, _input.Settings).ChangeCount;

    [Benchmark]
    public int FromNothing() => Planner.Plan(_empty, _input.Demands, _input.Settings).ChangeCount;

    /// <summary>The busiest whose loss does not partition the network.</summary>
    private static Snapshot FailBusiestCable(Core.Plans.Plan plan)
    {
        var whole = plan.Desired.Network;
        var network = whole.Links.Zip(plan.After.Utilizations).OrderByDescending(pair => pair.Second).Select(pair => pair.First)
            .Select(cut => new Network(whole.Switches, [.. whole.Links.Where(link => link.From != cut.From && link.From != cut.To)], whole.Hosts))
            .First(rest => !rest.HopsTo(0).Contains(Network.Unreachable));
        return plan.Desired with { Network = network };
    }
}
