using NorthboundTE.Core.Replay;

namespace NorthboundTE.Formats.Views;

/// <summary>One way of routing a replay's traffic, and the load that it left on the busiest link.</summary>
internal sealed class ReplayRouting(string name, IReadOnlyList<ReplayCycle> cycles, Func<ReplayCycle, double?> loadIn)
{
    public string Name => name;

    /// <summary>Null if no cycle has a load, as for an optimum that was left out.</summary>
    public Spread? Load { get; } = Spread.Of(cycles.Select(loadIn).OfType<double>());

    /// <summary>The mean of each interval's load over its optimum. Idle intervals have no such ratio.</summary>
    public double? TimesOptimum { get; } =
        cycles.Where(cycle => cycle.OptimalLoad > 0).Average(cycle => loadIn(cycle) / cycle.OptimalLoad);

    /// <summary>The label of the first interval with the worst load.</summary>
    public string? WorstAt => Load is null ? null : cycles.MaxBy(loadIn)!.JudgedOn;

    /// <summary>The rule changes a cycle, without the first install. Null for a routing that has no rules.</summary>
    public Spread? Changes { get; init; }

    public double? LoadIn(ReplayCycle cycle) => loadIn(cycle);
}
