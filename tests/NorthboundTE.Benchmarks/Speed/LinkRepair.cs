using BenchmarkDotNet.Attributes;
using NorthboundTE.Core;
using NorthboundTE.Core.Networks;
using NorthboundTE.Core.Plans;
using NorthboundTE.Core.Rules;
using NorthboundTE.Strategies;
using NorthboundTE.Strategies.Problems;

namespace NorthboundTE.Benchmarks.Speed;

/// <summary>
/// Planning after a busy cable fails, from the installed rules and from nothing: the whole plan with its proof and
/// stages, and the solver alone.
/// </summary>
public class LinkRepair
{
    private const string FatTree = "fat-tree";

    private Input _withRules;
    private Input _withoutRules;
    private Problem _problemWithRules;
    private Problem _problemWithoutRules;

    [Params(FatTree, "rf1239")]
    public string Case { get; set; }

    [GlobalSetup]
    public void Setup()
    {
        var intact =
            Case == FatTree
                ? Inputs.FatTree(k: 8, Inputs.HifiFlows, Inputs.UsualTableSize)
                : Inputs.Backbone(Case, spareEntries: 50);
        var cut = CutBusiestCable(PlanFor(intact));
        _withRules = intact with { Snapshot = cut };
        _withoutRules = intact with { Snapshot = cut.With(new RuleSet(cut.Tables.Count)) };
        _problemWithRules = _withRules.BuildProblem();
        _problemWithoutRules = _withoutRules.BuildProblem();
        ShowChanges();
    }

    [Benchmark(Baseline = true)]
    public int Replan() => PlanFor(_withRules).ChangeCount;

    [Benchmark]
    public int FromNothing() => PlanFor(_withoutRules).ChangeCount;

    [Benchmark]
    public int ReplanSolverOnly() => StrategyRun.RulesFor(_problemWithRules).Count;

    [Benchmark]
    public int FromNothingSolverOnly() => StrategyRun.RulesFor(_problemWithoutRules).Count;

    private static Plan PlanFor(Input input) => Planner.Plan(input.Snapshot, input.Demands, input.Settings);

    /// <summary>Cuts the busiest cable whose loss does not partition the network.</summary>
    private static Snapshot CutBusiestCable(Plan plan)
    {
        var network = plan.Desired.Network;
        var busiestFirst = network.Links.Index().OrderByDescending(link => plan.After.Utilizations[link.Index]);
        var remaining = busiestFirst.Select(link => WithoutCable(network, link.Item)).First(IsConnected);
        return plan.Desired with { Network = remaining };
    }

    private static Network WithoutCable(Network network, Link cut)
    {
        var links = network.Links.Where(link => link.From != cut.From && link.From != cut.To);
        return new Network(network.Switches, [.. links], network.Hosts);
    }

    private static bool IsConnected(Network network) => !network.HopsTo(0).Contains(Network.Unreachable);

    private static string Describe(Plan plan) => $"{plan.ChangeCount} changes to {plan.After.MaxUtilization:F4}";

    private void ShowChanges()
    {
        var neverRebalancing = _withRules.Settings with { MinGain = double.PositiveInfinity };
        var repair = PlanFor(_withRules with { Settings = neverRebalancing });
        var replan = PlanFor(_withRules);
        Console.WriteLine($"// {Case}: mere repair {Describe(repair)}, re-plan {Describe(replan)}");
    }
}
