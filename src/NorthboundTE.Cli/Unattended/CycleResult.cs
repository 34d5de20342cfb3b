using NorthboundTE.Formats.Metrics;

namespace NorthboundTE.Cli.Unattended;

internal sealed record CycleResult(CycleOutcome Outcome)
{
    /// <summary>Whether the cycle's failure is worth another try before the schedule comes round.</summary>
    public bool IsTransient { get; init; }

    /// <summary>Whether the cycle was told to stop in the middle of its apply.</summary>
    public bool StoppedPartWay { get; init; }

    public bool Succeeded => Outcome is CycleOutcome.Applied or CycleOutcome.Unchanged;

    /// <summary>Whether a repair that ended so is tried again before the schedule comes round.</summary>
    public bool LeavesRepairOpen => Outcome == CycleOutcome.Repaired ? IsTransient : !Succeeded;
}
