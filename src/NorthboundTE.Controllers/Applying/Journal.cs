namespace NorthboundTE.Controllers.Applying;

/// <summary>What an apply has sent, and how to take it back.</summary>
internal sealed class Journal
{
    /// <summary>For each step that was sent, the latest on top, the targets that take it back.</summary>
    public Stack<UndoStep> Steps { get; } = new();

    /// <summary>Whether the controller has accepted any write.</summary>
    public bool HasWritten { get; set; }
}

/// <summary>A step writes either rules or groups.</summary>
internal sealed record UndoStep(IReadOnlyList<Target> Rules, IReadOnlyList<GroupTarget> Groups)
{
    public int Count => Rules.Count + Groups.Count;
}
