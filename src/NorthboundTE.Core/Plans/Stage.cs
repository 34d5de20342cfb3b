using NorthboundTE.Core.Groups;

namespace NorthboundTE.Core.Plans;

/// <summary>
/// Changes that are safe in any order and any subset, once the stages before them are on the switches.
/// </summary>
public sealed record Stage(IReadOnlyList<RuleChange> Changes)
{
    /// <summary>A stage changes either rules or groups.</summary>
    public IReadOnlyList<GroupChange> GroupChanges { get; init; } = [];

    public int Count => Changes.Count + GroupChanges.Count;
}
