namespace NorthboundTE.Core.Plans;

/// <summary>
/// Changes that are safe in any order and any subset, once the stages before them are on the switches.
/// </summary>
public sealed record Stage(IReadOnlyList<RuleChange> Changes);
