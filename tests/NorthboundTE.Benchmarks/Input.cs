using NorthboundTE.Core;
using NorthboundTE.Core.Settings;
using NorthboundTE.Core.Traffic;
using NorthboundTE.Strategies.Problems;

namespace NorthboundTE.Benchmarks;

/// <summary>Everything that a plan is made from.</summary>
internal sealed record Input(Snapshot Snapshot, Demands Demands, PlanSettings Settings)
{
    public Problem BuildProblem() => ProblemBuilder.Build(Snapshot, Demands, Settings);
}
