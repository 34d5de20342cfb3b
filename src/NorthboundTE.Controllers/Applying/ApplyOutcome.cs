namespace NorthboundTE.Controllers.Applying;

/// <summary>How an apply ended. Whatever the status, the network is in a state that the plan proved safe.</summary>
/// <param name="StagesDone">Confirmed, and not undone.</param>
/// <param name="ChangesMade">In those stages.</param>
/// <param name="Message">For the operator: what happened and, if a switch was in the way, which.</param>
public sealed record ApplyOutcome(ApplyStatus Status, int StagesDone, int ChangesMade, string Message)
{
    /// <summary>The ids of the switches that did not confirm.</summary>
    public IReadOnlyList<string> Switches { get; init; } = [];

    /// <summary>The ids of the switches that did not take their new groups, and so got plain rules.</summary>
    public IReadOnlyList<string> SwitchesWithoutGroups { get; init; } = [];

    /// <summary>For the operator: the groups that could not be added or removed, and why.</summary>
    public IReadOnlyList<string> Warnings { get; init; } = [];

    public bool IsComplete => Status == ApplyStatus.Applied;
}

public enum ApplyStatus
{
    /// <summary>Every change is confirmed on its switch, but for the groups that a warning names.</summary>
    Applied,

    /// <summary>A change was never confirmed, and all were taken back.</summary>
    Undone,

    /// <summary>Stopped on request.</summary>
    Stopped,

    /// <summary>Given up at once for a new plan.</summary>
    Abandoned,

    /// <summary>The controller failed part-way, or the undo could not be confirmed.</summary>
    Failed,
}

/// <summary>Where an apply is. Stages count from 1.</summary>
public sealed record ApplyProgress(int Stage, int Stages, int Confirmed, int Changes, bool Undoing);
