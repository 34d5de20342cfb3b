using Microsoft.Extensions.Logging;
using NorthboundTE.Controllers.Http;
using NorthboundTE.Core;
using NorthboundTE.Core.Plans;

namespace NorthboundTE.Controllers.Applying;

/// <summary>One apply: how far it has come, its undo, and the words of its outcome.</summary>
internal sealed class ApplyRun(
    IController controller,
    Journal journal,
    StepWriter rules,
    GroupWriter groups,
    Snapshot snapshot,
    IReadOnlyList<Stage> stages,
    IProgress<ApplyProgress>? progress,
    ILogger logger
)
{
    private readonly Stack<DoneStage> _done = new();
    private IReadOnlyList<string> _stuckSwitches = [];

    /// <summary>The sentence that opens the outcome's message once a stage has failed.</summary>
    private string _failure = "";

    public int StagesDone => _done.Count;

    public bool MayHaveWritten(InputException error) =>
        journal.HasWritten || (journal.Steps.Count > 0 && error is not RejectionException { IsDenial: true });

    /// <summary>Writes the next stage. Returns the writes that were not confirmed.</summary>
    public async Task<IReadOnlyList<StuckWrite>> AdvanceAsync(CancellationToken cancellation)
    {
        var stage = stages[StagesDone];
        var number = StagesDone + 1;
        logger.StageSent(number, stages.Count, stage.Count);
        var report = Reporter(stage.Count, undoing: false);
        var result =
            stage.GroupChanges.Count > 0
                ? await WriteGroupsAsync(stage, report, cancellation)
                : await WriteRulesAsync(stage, report, cancellation);
        if (result.Stuck.Count > 0)
        {
            logger.StageUnconfirmed(number, stages.Count, result.Stuck.Count);
            return result.Stuck;
        }

        _done.Push(new DoneStage(journal.Steps.Count, result.ChangesMade));
        logger.StageConfirmed(number, stages.Count);
        return [];
    }

    public async Task<ApplyOutcome> UndoAsync(
        IReadOnlyList<StuckWrite> stuck,
        TimeSpan waited,
        CancellationToken cancellation
    )
    {
        var stage = StagesDone + 1;
        var switches = SwitchesOf(stuck, waited);
        _stuckSwitches = switches.Ids;
        _failure = $"In stage {stage}, {switches.Describe(now: null)}. ";
        var stuckAgain = await UndoStepsAsync(cancellation);

        // After the undo, since telling a stale switch from a full one takes a poll or two.
        var now = switches.AreAllOffline ? null : await TryReadAsync(cancellation);
        _failure = $"In stage {stage}, {switches.Describe(now)}. ";
        if (stuckAgain.Count > 0)
        {
            var cause = SwitchesOf(stuckAgain, waited).Describe(now);
            return PartWay(ApplyStatus.Failed, $"The undo could go no further, as {cause}. Some changes remain.");
        }

        var overwritten = rules.Altered.Overwritten;
        if (overwritten.Count > 0)
        {
            var name = switches.NameOf(overwritten[0].SwitchId);
            var remaining = $"{overwritten.Count} such rules remain changed, the first on {name}";
            return PartWay(ApplyStatus.Failed, $"The undo could go no further: {remaining}.");
        }

        var unsure = now is null ? [] : switches.NotSeenToUndo(now);
        if (unsure.Count > 0)
        {
            var names = string.Join(", ", unsure);
            return Outcome(ApplyStatus.Failed, $"The changes were taken back, but some may remain on {names}.");
        }

        return Complete(ApplyStatus.Undone, "All changes were undone");
    }

    public ApplyOutcome PartWay(ApplyStatus status, string cause)
    {
        var state = $"{StagesDone} of {stages.Count} stages are in place, which is a safe state";
        return Outcome(status, $"{cause} {state}; the next run goes on from it.");
    }

    /// <param name="claim">A sentence without its full stop, which holds for every rule.</param>
    public ApplyOutcome Complete(ApplyStatus status, string claim) =>
        Outcome(status, groups.Warnings.Count > 0 ? $"{claim}, except for some groups." : $"{claim}.");

    public ApplyOutcome Outcome(ApplyStatus status, string message)
    {
        var changesMade = _done.Sum(stage => stage.ChangesMade);
        return new ApplyOutcome(status, StagesDone, changesMade, _failure + message)
        {
            Switches = _stuckSwitches,
            SwitchesWithoutGroups = groups.SwitchesWithoutGroups,
            Warnings = groups.Warnings,
        };
    }

    /// <summary>Whether a change comes to nothing, as all that it was to bring is a group that is missing.</summary>
    private static bool IsDropped(RuleChange change, Target target) =>
        target.Rule != change.New && target.Rule == change.Old;

    private Task<StageResult> WriteGroupsAsync(Stage stage, Action<int> report, CancellationToken cancellation)
    {
        rules.ForgetTables();
        return groups.AdvanceAsync(stage.GroupChanges, report, cancellation);
    }

    private async Task<StageResult> WriteRulesAsync(Stage stage, Action<int> report, CancellationToken cancellation)
    {
        // The target of a dropped change is met already, so it is checked and not sent.
        var targets = stage.Changes.Select(groups.TargetOf).ToList();
        var dropped = stage.Changes.Zip(targets).Count(pair => IsDropped(pair.First, pair.Second));
        var stuck = await rules.AdvanceAsync(targets, report, cancellation);
        return new StageResult(targets.Count - dropped, ToStuckWrites(stuck));
    }

    private List<StuckWrite> ToStuckWrites(IReadOnlyList<Target> targets) =>
        [.. targets.Select(target => new StuckWrite(target.SwitchId, target.Rule, !rules.IsOnline(target.SwitchId)))];

    private Action<int> Reporter(int changes, bool undoing) =>
        confirmed => progress?.Report(new ApplyProgress(StagesDone + 1, stages.Count, confirmed, changes, undoing));

    /// <summary>Takes the steps back, last first. Returns the writes of one that was not confirmed.</summary>
    private async Task<IReadOnlyList<StuckWrite>> UndoStepsAsync(CancellationToken cancellation)
    {
        while (journal.Steps.TryPeek(out var step))
        {
            while (_done.TryPeek(out var stage) && stage.Steps >= journal.Steps.Count)
            {
                _done.Pop();
            }

            var stuck = await UndoLastStepAsync(cancellation);

            // A rule that cannot be restored may send traffic to the earlier stages' rules.
            if (stuck.Count > 0 || rules.Altered.Overwritten.Count > 0)
            {
                return stuck;
            }

            logger.StageUndone(StagesDone + 1, stages.Count, step.Count);
        }

        _done.Clear();
        return [];
    }

    private async Task<IReadOnlyList<StuckWrite>> UndoLastStepAsync(CancellationToken cancellation)
    {
        var step = journal.Steps.Pop();
        var report = Reporter(step.Count, undoing: true);
        if (step.Groups.Count == 0)
        {
            return ToStuckWrites(await rules.UndoAsync(step.Rules, report, cancellation));
        }

        rules.ForgetTables();
        return await groups.UndoAsync(step.Groups, report, cancellation);
    }

    private async Task<Snapshot?> TryReadAsync(CancellationToken cancellation)
    {
        try
        {
            return await controller.ReadAsync(cancellation);
        }
        catch (InputException)
        {
            // The outcome stands, with a less exact cause.
            return null;
        }
    }

    private StuckSwitches SwitchesOf(IReadOnlyList<StuckWrite> stuck, TimeSpan waited) =>
        new(snapshot, stuck, rules.Altered.Switches, waited);

    /// <param name="Steps">How many steps the journal held when the stage was confirmed.</param>
    private sealed record DoneStage(int Steps, int ChangesMade);
}
