using NorthboundTE.Core.Plans;
using NorthboundTE.Core.Rules;

namespace NorthboundTE.Controllers.Applying;

/// <summary>
/// What one place in one switch's table is to hold: <paramref name="Rule"/>, or nothing. Unlike a change, it can be
/// sent any number of times.
/// </summary>
internal sealed record Target(string SwitchId, RuleKey Key, Rule? Rule)
{
    public static Target Of(RuleChange change) => new(change.SwitchId, change.Rule.Key, change.New);

    public static Target Present(string switchId, Rule rule) => new(switchId, rule.Key, rule);

    public Target Absent() => this with { Rule = null };

    public FlowEntry? EntryIn(IReadOnlyDictionary<string, OwnTable> tables) =>
        tables[SwitchId].Entries.GetValueOrDefault(Key);

    /// <summary>Whether the controller lists just this, actions included.</summary>
    public bool IsListedIn(IReadOnlyDictionary<string, OwnTable> tables)
    {
        if (EntryIn(tables) is not { } entry)
        {
            return Rule is null;
        }

        return !entry.Pending && !entry.Unstored && entry.Rule.Equals(Rule);
    }

    /// <summary>Whether the switch already holds this rule, and only the controller's store is to change.</summary>
    public bool OnlyStores(IReadOnlyDictionary<string, OwnTable> tables) =>
        EntryIn(tables) is { Unstored: true } entry && entry.Rule.Equals(Rule);
}
