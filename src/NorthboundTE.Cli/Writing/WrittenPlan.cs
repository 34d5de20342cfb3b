using NorthboundTE.Controllers.Applying;
using NorthboundTE.Core.Plans;

namespace NorthboundTE.Cli.Writing;

/// <summary>A plan, and how its apply ended.</summary>
internal sealed record WrittenPlan(Plan Plan, ApplyOutcome Outcome)
{
    /// <summary>Whether the plan is a repair that was written after another plan had stopped part-way.</summary>
    public bool FollowsStoppedApply { get; init; }

    /// <summary>For a plan without changes, which needs no apply.</summary>
    public static WrittenPlan Unchanged(Plan plan) =>
        new(plan, new ApplyOutcome(ApplyStatus.Applied, 0, 0, "There was nothing to change."));
}
