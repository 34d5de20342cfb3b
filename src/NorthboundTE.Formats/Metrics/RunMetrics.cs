using NorthboundTE.Core.Networks;
using NorthboundTE.Core.Verification;
using NorthboundTE.Core.Verification.Cuts;

namespace NorthboundTE.Formats.Metrics;

/// <summary>The counters and state of <c>nbte run</c> since it started.</summary>
public sealed record RunMetrics
{
    /// <summary>Whether the last read of the controller succeeded.</summary>
    public bool ControllerUp { get; init; }

    public DateTimeOffset? LastSuccess { get; init; }

    public TimeSpan LastDuration { get; init; }

    public IReadOnlyDictionary<CycleOutcome, long> Cycles { get; init; } = new Dictionary<CycleOutcome, long>();

    /// <summary>Cycles that a change of topology started.</summary>
    public long Repairs { get; init; }

    /// <summary>Changes of rules.</summary>
    public long Changes { get; init; }

    public long GroupChanges { get; init; }

    public long Retries { get; init; }

    /// <summary>The network as the last successful cycle left it.</summary>
    public (Network Network, Figures Figures)? State { get; init; }

    /// <summary>All apps' groups on each switch of <see cref="State"/>, by its index.</summary>
    public IReadOnlyList<int> GroupCounts { get; init; } = [];

    /// <summary>What cutting each cable would do to <see cref="State"/>. Null if that is not known.</summary>
    public CutFigures? Cuts { get; init; }

    public RunMetrics After(CycleOutcome outcome)
    {
        var cycles = new Dictionary<CycleOutcome, long>(Cycles) { [outcome] = Cycles.GetValueOrDefault(outcome) + 1 };
        return this with { Cycles = cycles };
    }
}

public enum CycleOutcome
{
    Applied,
    Unchanged,
    Refused,
    Failed,

    /// <summary>Given up for a repair, or because the run was told to stop.</summary>
    Abandoned,

    /// <summary>No full plan could be made or applied, but the traffic that our rules lost was repaired.</summary>
    Repaired,
}
