using NorthboundTE.Core.Plans;
using NorthboundTE.Core.Traffic;
using NUnit.Framework;

namespace NorthboundTE.Testing;

/// <summary>Judges plans by replaying them, with no help from the code that ordered them.</summary>
public static class PlanAssert
{
    // Up to here, a stage has hardly more subsets than would be sampled.
    private const int MaxChangesForAllSubsets = 4;

    // The share of a larger stage's changes in each random subset: from barely begun to complete.
    private static readonly double[] SampledShares = [0.1, 0.3, 0.5, 0.5, 0.7, 0.9, 1];

    /// <summary>
    /// Applies the stages in random order within each, and walks every flow in the states on the way: no table
    /// overflows, nothing loops, what is delivered before and after is delivered throughout, what is filtered never is,
    /// no waypoint is skipped, and no rule lacks its group. Small stages are tried in every subset.
    /// </summary>
    /// <param name="alsoWalk">Flows beside the plan's own, such as those that it withdraws.</param>
    public static void Hitless(Plan plan, Random random, IEnumerable<Flow> alsoWalk = null)
    {
        var check = new HitlessCheck(plan, alsoWalk ?? []);
        var replay = new PlanReplay(plan.Current);
        var groups = new GroupReplay(plan.Current);
        foreach (var (index, stage) in plan.Stages.Index())
        {
            var changes = stage.Changes;
            var subsets = changes.Count <= MaxChangesForAllSubsets ? AllSubsets(changes) : SomeSubsets(changes, random);
            foreach (var subset in subsets)
            {
                check.AssertHolds(replay.Preview(subset), stageNumber: index + 1);
            }

            replay.Apply(changes);
            groups.Apply(stage);
            groups.AssertHasGroupsOf(replay.ToSnapshot().OurRules());
        }

        groups.AssertSameAs(plan.Desired);
        var finalRules = replay.ToSnapshot().OurRules();
        Assert.That(finalRules.SameAs(plan.Desired.OurRules()), "The stages must lead to the desired tables.");
    }

    private static IEnumerable<RuleChange[]> AllSubsets(IReadOnlyList<RuleChange> changes)
    {
        var subsetCount = 1 << changes.Count;
        for (var members = 1; members < subsetCount; members++)
        {
            yield return [.. changes.Where((_, index) => (members & (1 << index)) != 0)];
        }
    }

    /// <summary>Random subsets, and then the additions, the modifications and the removals by themselves.</summary>
    private static IEnumerable<RuleChange[]> SomeSubsets(IReadOnlyList<RuleChange> changes, Random random)
    {
        foreach (var share in SampledShares)
        {
            yield return [.. changes.Where(_ => random.NextDouble() < share)];
        }

        foreach (var kind in Enum.GetValues<ChangeKind>())
        {
            yield return [.. changes.Where(change => change.Kind == kind)];
        }
    }
}
