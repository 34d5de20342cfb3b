using NorthboundTE.Core.Plans;
using NorthboundTE.Core.Rules;
using NorthboundTE.Formats.Text;

namespace NorthboundTE.Formats.Views;

/// <summary>One write in words.</summary>
/// <param name="Traffic">The traffic that a rule matches, or a group's id.</param>
/// <param name="Was">The treatment that a changed rule had.</param>
/// <param name="Stage">Counted from 1.</param>
internal sealed record DiffLine(
    ChangeKind Kind,
    string Purpose,
    string Traffic,
    string Treatment,
    string? Was,
    int Stage
)
{
    public char Sign =>
        Kind switch
        {
            ChangeKind.Add => '+',
            ChangeKind.Modify => '~',
            _ => '-',
        };
}

/// <summary>The writes to one switch in words.</summary>
internal sealed record SwitchDiff(string Name, string Detail, IReadOnlyList<DiffLine> Lines);

/// <summary>A plan's writes in words. They are worded one switch at a time, as a plan may hold millions.</summary>
internal static class PlanDiff
{
    /// <summary>In the network's order, with offline switches last.</summary>
    public static IEnumerable<SwitchDiff> Of(Plan plan)
    {
        var network = plan.Current.Network;
        var wording = new RuleWording(network);
        var ruleWrites = StagedChange.AllOf(plan).ToLookup(write => write.Change.SwitchId);
        var groupWrites = StagedGroupChange.AllOf(plan).ToLookup(write => write.Change.SwitchId);
        var switchIds = ruleWrites.Select(writes => writes.Key).Union(groupWrites.Select(writes => writes.Key));
        foreach (var id in switchIds.OrderBy(id => network.FindSwitch(id) ?? int.MaxValue))
        {
            var @switch = network.FindSwitch(id);
            var name = @switch is null ? id : network.Switches[@switch.Value].Name;
            var detail = @switch is null
                ? "offline"
                : RuleCounts(plan, @switch.Value) + GroupCounts(plan, @switch.Value);
            var ruleLines = ruleWrites[id].Select(write => LineOf(write, @switch, wording));
            var groupLines = groupWrites[id].Select(write => LineOf(write, @switch, wording));
            var lines = ruleLines.Concat(groupLines).OrderBy(line => line.Stage);
            yield return new SwitchDiff(Names.Printable(name), detail, [.. lines]);
        }
    }

    /// <summary>Empty for a switch whose groups are all other apps'.</summary>
    private static string GroupCounts(Plan plan, int @switch)
    {
        var before = plan.Current.GroupsOn(@switch);
        var after = plan.Desired.GroupsOn(@switch);
        if (!before.Concat(after).Any(entry => entry.Owner == Owner.Ours))
        {
            return "";
        }

        var size = Units.Count(plan.Current.Network.Switches[@switch].GroupTableSize, "group");
        return $", {Units.Count(before.Count)} -> {Units.Count(after.Count)} of {size}";
    }

    private static string RuleCounts(Plan plan, int @switch)
    {
        var before = Units.Count(plan.Before.RuleCounts[@switch]);
        var after = Units.Count(plan.After.RuleCounts[@switch]);
        var size = Units.Count(plan.Current.Network.Switches[@switch].TableSize, "rule");
        return $"{before} -> {after} of {size}";
    }

    private static DiffLine LineOf(StagedGroupChange write, int? @switch, RuleWording wording)
    {
        var (change, stage) = write;
        var buckets = wording.DescribeGroup(@switch, change.Group);
        return new DiffLine(change.Kind, "group", Wording.GroupId(change.Id), buckets, Was: null, stage);
    }

    private static DiffLine LineOf(StagedChange write, int? @switch, RuleWording wording)
    {
        var (change, stage) = write;
        var rule = change.Rule;
        var traffic = wording.Describe(rule.Match);
        var treatment = wording.Describe(@switch, rule.Treatment);
        var was = change is { Old: { } old, New: not null } ? wording.Describe(@switch, old.Treatment) : null;
        return new DiffLine(change.Kind, RuleWording.Purpose(rule), traffic, treatment, was, stage);
    }
}
