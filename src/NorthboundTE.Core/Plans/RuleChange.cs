using NorthboundTE.Core.Rules;

namespace NorthboundTE.Core.Plans;

/// <summary>
/// One write. Where both rules are given they have the same key, and the new one replaces the old in place.
/// </summary>
public sealed record RuleChange(string SwitchId, Rule? Old, Rule? New)
{
    public ChangeKind Kind =>
        this switch
        {
            { Old: null } => ChangeKind.Add,
            { New: null } => ChangeKind.Remove,
            _ => ChangeKind.Modify,
        };

    /// <summary>The rule that is written or, failing that, removed.</summary>
    public Rule Rule => New ?? Old ?? throw new InvalidOperationException("A change needs a rule.");
}

public enum ChangeKind
{
    Add,
    Modify,
    Remove,
}
