using NorthboundTE.Core.Plans;
using NorthboundTE.Formats.Text;

namespace NorthboundTE.Formats.Views;

/// <summary>One write in words. <paramref name="Was"/> is the treatment that a changed rule had; stages count from 1.</summary>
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

internal sealed record SwitchDiff(string Name, string Detail, IReadOnlyList<DiffLine> Lines);

/// <summary>A plan's writes in words, by switch. They are worded one switch at a time, as a plan may hold millions.</summary>
internal static class PlanDiff
{
    public static IEnumerable<SwitchDiff> Of(Plan plan)
    {
        var network = plan.Current.Network;
        var wording = new RuleWording(network);
        var writes = plan.Stages.SelectMany(
            (stage, index) => stage.Changes.Select(change => (Change: change, Stage: index + 1))
        );
        return from onSwitch in writes.GroupBy(write => write.Change.SwitchId)
            let index = network.FindSwitch(onSwitch.Key)
            orderby index ?? int.MaxValue
            select new SwitchDiff(
                Names.Printable(index is { } known ? network.Switches[known].Name : onSwitch.Key),
                index is { } online ? TableUse(plan, online) : "offline",
                [.. onSwitch.Select(write => Word(write.Change, write.Stage, index, wording))]
            );
    }

    private static string TableUse(Plan plan, int @switch) =>
        $"{Units.Count(plan.Before.RuleCounts[@switch])} -> {Units.Count(plan.After.RuleCounts[@switch])} "
        + $"of {Units.Count(plan.Current.Network.Switches[@switch].TableSize, "rule")}";

    private static DiffLine Word(RuleChange change, int stage, int? @switch, RuleWording wording) =>
        new(
            change.Kind,
            RuleWording.Purpose(change.Rule),
            wording.Describe(change.Rule.Match),
            wording.Describe(@switch, change.Rule.Treatment),
            change is { Old: { } old, New: not null } ? wording.Describe(@switch, old.Treatment) : null,
            stage
        );
}
