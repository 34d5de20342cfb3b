using NorthboundTE.Core.Rules;
using NorthboundTE.Strategies.Codec;
using NorthboundTE.Strategies.Presets;
using NorthboundTE.Strategies.Problems;

namespace NorthboundTE.Benchmarks.Speed;

internal static class StrategyRun
{
    /// <summary>One run of the problem's strategy and the encoding of its rules, with no proof and no stages.</summary>
    public static RuleSet RulesFor(Problem problem)
    {
        var strategy = Catalogue.Named(problem.Settings.Strategy);
        return RuleEncoder.Encode(strategy.Solve(problem));
    }
}
