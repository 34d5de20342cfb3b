namespace NorthboundTE.Core.Rules;

/// <summary>Rules of ours, for each switch by its index.</summary>
public sealed class RuleSet(int switchCount)
{
    private readonly List<Rule>[] _rules = [.. Enumerable.Range(0, switchCount).Select(_ => new List<Rule>())];

    public int SwitchCount => _rules.Length;

    public int Count => _rules.Sum(rules => rules.Count);

    public IReadOnlyList<Rule> this[int @switch] => _rules[@switch];

    public IEnumerable<(int Switch, Rule Rule)> All =>
        _rules.SelectMany((rules, @switch) => rules.Select(rule => (@switch, rule)));

    public void Add(int @switch, Rule rule) => _rules[@switch].Add(rule);

    /// <summary>A copy with only the rules that pass the test.</summary>
    public RuleSet Where(Func<int, Rule, bool> keep)
    {
        var kept = new RuleSet(SwitchCount);
        foreach (var (@switch, rules) in _rules.Index())
        {
            kept._rules[@switch].AddRange(rules.Where(rule => keep(@switch, rule)));
        }

        return kept;
    }

    /// <summary>Whether each switch has the same rules in both sets, in whatever order.</summary>
    public bool SameAs(RuleSet other)
    {
        foreach (var (rules, otherRules) in _rules.Zip(other._rules))
        {
            if (rules.Count != otherRules.Count || !rules.ToHashSet().SetEquals(otherRules))
            {
                return false;
            }
        }

        return true;
    }
}
