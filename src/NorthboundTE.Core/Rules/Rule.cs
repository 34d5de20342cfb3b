namespace NorthboundTE.Core.Rules;

/// <summary>An OpenFlow rule. Of the rules that a packet matches, the one of highest priority treats it.</summary>
public sealed record Rule(int Priority, Match Match, Treatment Treatment)
{
    public RuleKey Key => new(Priority, Match);
}

/// <summary>A rule's identity on its switch: writing a rule replaces the one with the same key.</summary>
public readonly record struct RuleKey(int Priority, Match Match);
