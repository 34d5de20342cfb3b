using NorthboundTE.Core.Groups;
using NorthboundTE.Core.Plans;

namespace NorthboundTE.Formats.Views;

/// <summary>A plan's change of a group with the number of its stage, counted from 1.</summary>
internal sealed record StagedGroupChange(GroupChange Change, int Stage)
{
    public static IEnumerable<StagedGroupChange> AllOf(Plan plan) =>
        plan.Stages.SelectMany(
            (stage, index) => stage.GroupChanges.Select(change => new StagedGroupChange(change, index + 1))
        );
}
