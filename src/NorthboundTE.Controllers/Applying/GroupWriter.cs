using NorthboundTE.Controllers.Snapshots;
using NorthboundTE.Core;
using NorthboundTE.Core.Groups;
using NorthboundTE.Core.Plans;
using NorthboundTE.Core.Rules;

namespace NorthboundTE.Controllers.Applying;

/// <summary>
/// Writes the stages of groups, and gets by without those that fail. Rules forward as well without a group, and a
/// group that no rule uses does no harm, so neither is worth undoing an apply for.
/// </summary>
internal sealed class GroupWriter(
    IController controller,
    Snapshot snapshot,
    Journal journal,
    ApplyOptions options,
    TimeProvider time
)
{
    /// <summary>The groups that later rules must do without.</summary>
    private readonly HashSet<(string SwitchId, uint Id)> _missing = [];

    public List<string> SwitchesWithoutGroups { get; } = [];

    public List<string> Warnings { get; } = [];

    /// <summary>Only an addition for a switch that is offline is stuck.</summary>
    public async Task<StageResult> AdvanceAsync(
        IReadOnlyList<GroupChange> changes,
        Action<int> reportConfirmed,
        CancellationToken cancellation
    )
    {
        var targets = WithoutRemovalsThatHarmOthers([.. changes.Select(GroupTarget.Of)]);
        var step = new GroupStep(controller, journal, targets);
        await step.RefreshAsync(cancellation);
        var unreachable = OfflineAdditions(targets, step);
        if (unreachable.Count > 0)
        {
            return new StageResult(ChangesMade: 0, unreachable);
        }

        journal.Steps.Push(new UndoStep([], step.Undo));
        var unconfirmed = await step.WriteAsync(new PollTimer(options, time), reportConfirmed, cancellation);
        var failedAdditions = unconfirmed.FindAll(target => !target.IsRemoval);
        var failedRemovals = unconfirmed.FindAll(target => target.IsRemoval);
        NoteSwitchesWithoutGroups(failedAdditions.FindAll(step.IsOnline), step);
        WarnOfLeftovers(failedRemovals, step);

        var failedSwitches = failedAdditions.Select(target => target.SwitchId).ToHashSet();
        var withdrawn = targets.FindAll(target => !target.IsRemoval && failedSwitches.Contains(target.SwitchId));
        _missing.UnionWith(withdrawn.Select(target => (target.SwitchId, target.Id)));
        await step.WithdrawAsync(failedSwitches, cancellation);

        var changesMade = targets.Count - withdrawn.Count - failedRemovals.Count;
        return new StageResult(changesMade, OfflineAdditions(failedAdditions, step));
    }

    /// <summary>Takes back a step. Returns the writes of the groups that could not be restored.</summary>
    public async Task<IReadOnlyList<StuckWrite>> UndoAsync(
        IReadOnlyList<GroupTarget> targets,
        Action<int> reportConfirmed,
        CancellationToken cancellation
    )
    {
        var step = new GroupStep(controller, journal, targets);
        await step.RefreshAsync(cancellation);
        var unconfirmed = await step.WriteAsync(new PollTimer(options, time), reportConfirmed, cancellation);
        WarnOfLeftovers(unconfirmed.FindAll(target => target.IsRemoval), step);

        var unrestored = unconfirmed.FindAll(target => !target.IsRemoval);
        return unrestored.ConvertAll(target => new StuckWrite(target.SwitchId, Rule: null, !step.IsOnline(target)));
    }

    /// <summary>
    /// What to write for a planned change. A rule whose group is missing gets its plain output back. A backup variant
    /// would then only repeat the rule beneath it, so its place is left empty.
    /// </summary>
    public Target TargetOf(RuleChange change)
    {
        var target = Target.Of(change);
        if (target.Rule is not { Treatment.Group: { } group } rule || !_missing.Contains((change.SwitchId, group.Id)))
        {
            return target;
        }

        var plain = rule with { Treatment = rule.Treatment.WithGroup(null) };
        return rule.Purpose() == RulePurpose.BackupVariant ? target.Absent() : target with { Rule = plain };
    }

    private static List<StuckWrite> OfflineAdditions(List<GroupTarget> targets, GroupStep step)
    {
        var offline = targets.FindAll(target => !target.IsRemoval && !step.IsOnline(target));
        return offline.ConvertAll(target => new StuckWrite(target.SwitchId, Rule: null, IsOffline: true));
    }

    /// <summary>Deleting a group would also delete another app's rule that points at it.</summary>
    private List<GroupTarget> WithoutRemovalsThatHarmOthers(List<GroupTarget> targets)
    {
        var harmful = new List<GroupTarget>();
        foreach (var removals in targets.Where(target => target.IsRemoval).GroupBy(target => target.SwitchId))
        {
            var table = snapshot.Network.FindSwitch(removals.Key) is { } index ? snapshot.Tables[index] : [];
            var theirs = table.Where(entry => entry.Owner != Owner.Ours);
            var idsInUse = theirs.SelectMany(entry => entry.Rule.GroupIds()).ToHashSet();
            var inUse = removals.Where(target => idsInUse.Contains(target.Id)).ToList();
            if (inUse.Count > 0)
            {
                WarnOfLeftovers(removals.Key, inUse.Count, "another app's rule points at one");
                harmful.AddRange(inUse);
            }
        }

        return [.. targets.Except(harmful)];
    }

    private void NoteSwitchesWithoutGroups(List<GroupTarget> failed, GroupStep step)
    {
        var newlyFailed = failed.FindAll(target => !SwitchesWithoutGroups.Contains(target.SwitchId));
        foreach (var ofSwitch in newlyFailed.GroupBy(target => target.SwitchId))
        {
            var name = NameOf(ofSwitch.Key);
            SwitchesWithoutGroups.Add(ofSwitch.Key);
            Warnings.Add(
                $"{name} got plain rules in place of its new failover groups, as {CauseOf(ofSwitch, step)}. "
                    + $"If it takes none, set `group-table-size: 0` for {name}, to save the wait next time."
            );
        }
    }

    private void WarnOfLeftovers(List<GroupTarget> failed, GroupStep step)
    {
        foreach (var ofSwitch in failed.GroupBy(target => target.SwitchId))
        {
            WarnOfLeftovers(ofSwitch.Key, ofSwitch.Count(), CauseOf(ofSwitch, step));
        }
    }

    private void WarnOfLeftovers(string switchId, int count, string cause) =>
        Warnings.Add($"{NameOf(switchId)} may still hold {count} of the groups that were to be removed, as {cause}.");

    private string CauseOf(IEnumerable<GroupTarget> failed, GroupStep step)
    {
        var obstacle = failed.Select(step.Obstacle).OfType<string>().FirstOrDefault();
        return obstacle ?? $"it did not confirm the change within {options.ConfirmTimeout.TotalSeconds:0.#} s";
    }

    private string NameOf(string id) => snapshot.Network.SwitchName(id);
}
