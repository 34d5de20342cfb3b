using NorthboundTE.Formats.Metrics;

namespace NorthboundTE.Cli.Unattended;

internal sealed record CycleResult(CycleOutcome Outcome)
{
    /// <summary>It failed in a way that is worth another try before the schedule comes round.</summary>
    public bool MayPass { get; init; }

    /// <summary>It was told to stop in the middle of its apply.</summary>
    public bool StoppedPartWay { get; init; }

    public bool Succeeded => Outcome is CycleOutcome.Applied or CycleOutcome.Unchanged;

    /// <summary>Whether a repair that ended so is tried again before the schedule comes round.</summary>
    public bool LeavesRepairOpen => Outcome == CycleOutcome.Repaired ? MayPass : !Succeeded;
}
