using NorthboundTE.Core.Rules;

namespace NorthboundTE.Controllers.Applying;

/// <summary>
/// Rules of ours that the controller lists with another match, priority or actions than we wrote. The write is
/// then never confirmed, and an undo that looked only for what was written could leave the rule in place.
/// </summary>
internal sealed class AlteredRules
{
    /// <summary>The altered rules that the step added, as targets that remove them.</summary>
    public List<Target> Added { get; } = [];

    /// <summary>
    /// Altered rules of an earlier run whose actions the step replaced. No write of ours can name them to restore them.
    /// </summary>
    public List<Target> Overwritten { get; } = [];

    /// <summary>The ids of the switches that list an altered rule.</summary>
    public HashSet<string> Switches { get; } = [];

    /// <param name="unconfirmed">The targets of a step that failed.</param>
    public static AlteredRules Find(
        IReadOnlyList<Target> targets,
        IReadOnlyList<Target> unconfirmed,
        IReadOnlyDictionary<string, OwnTable> before,
        IReadOnlyDictionary<string, OwnTable> after
    )
    {
        var altered = new AlteredRules();
        var missing = unconfirmed.Where(target => target.Rule is not null).ToLookup(target => target.SwitchId);
        foreach (var ofSwitch in targets.GroupBy(target => target.SwitchId).Where(same => missing.Contains(same.Key)))
        {
            var id = ofSwitch.Key;
            altered.Add(id, [.. ofSwitch], [.. missing[id]], before[id], after[id]);
        }

        return altered;
    }

    private static bool Resembles(Rule listed, Rule written) =>
        listed.Match.Overlaps(written.Match)
        && (listed.Priority == written.Priority || listed.Treatment.Equals(written.Treatment));

    private void Add(string switchId, List<Target> targets, List<Target> missing, OwnTable before, OwnTable after)
    {
        var writtenKeys = targets.Select(target => target.Key).ToHashSet();
        var earlierKeys = before.Rules.Select(rule => rule.Key).ToHashSet();
        var written = targets.Select(target => target.Rule).OfType<Rule>();
        var unexpected = after.Rules.Except(before.Rules).Except(written);
        foreach (var listed in unexpected.Where(rule => missing.Exists(target => Resembles(rule, target.Rule!))))
        {
            Switches.Add(switchId);
            if (writtenKeys.Contains(listed.Key))
            {
                // Only its actions differ, so the usual undo reaches it.
                continue;
            }

            var target = Target.Present(switchId, listed);
            if (!earlierKeys.Contains(listed.Key))
            {
                Added.Add(target.Absent());
            }
            else if (after.Entries.ContainsKey(listed.Key))
            {
                Overwritten.Add(target);
            }
        }
    }
}
