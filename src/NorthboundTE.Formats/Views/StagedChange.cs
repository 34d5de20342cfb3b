using NorthboundTE.Core.Plans;

namespace NorthboundTE.Formats.Views;

/// <summary>A plan's change with the number of its stage, counted from 1.</summary>
internal sealed record StagedChange(RuleChange Change, int Stage)
{
    public static IEnumerable<StagedChange> AllOf(Plan plan)
    {
        foreach (var (index, stage) in plan.Stages.Index())
        {
            foreach (var change in stage.Changes)
            {
                yield return new StagedChange(change, index + 1);
            }
        }
    }
}
