namespace NorthboundTE.Benchmarks.Papers.Delegation;

/// <summary>What delegation costs in a scenario, as means over the bottlenecks of every period.</summary>
/// <param name="Milliseconds">The time to solve, for each bottleneck of each period.</param>
internal sealed record Overheads(
    double AggregationRules,
    double DetourMbps,
    double RuleWrites,
    IReadOnlyList<double> Milliseconds
);
