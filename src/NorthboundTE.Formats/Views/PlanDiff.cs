using NorthboundTE.Core.Plans;
using NorthboundTE.Formats.Text;

namespace NorthboundTE.Formats.Views;

/// <summary>One write in words.</summary>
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
        var writesBySwitch = StagedChange.AllOf(plan).GroupBy(write => write.Change.SwitchId);
        foreach (var writes in writesBySwitch.OrderBy(writes => network.FindSwitch(writes.Key) ?? int.MaxValue))
        {
            var @switch = network.FindSwitch(writes.Key);
            var name = @switch is null ? writes.Key : network.Switches[@switch.Value].Name;
            var detail = @switch is null ? "offline" : RuleCounts(plan, @switch.Value);
            var lines = writes.Select(write => LineOf(write, @switch, wording));
            yield return new SwitchDiff(Names.Printable(name), detail, [.. lines]);
        }
    }

    private static string RuleCounts(Plan plan, int @switch)
    {
        var before = Units.Count(plan.Before.RuleCounts[@switch]);
        var after = Units.Count(plan.After.RuleCounts[@switch]);
        var size = Units.Count(plan.Current.Network.Switches[@switch].TableSize, "rule");
        return $"{before} -> {after} of {size}";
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
