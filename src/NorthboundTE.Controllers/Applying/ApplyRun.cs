using Microsoft.Extensions.Logging;
using NorthboundTE.Controllers.Http;
using NorthboundTE.Core;
using NorthboundTE.Core.Plans;

namespace NorthboundTE.Controllers.Applying;

/// <summary>One apply: how far it has come, its undo, and the words of its outcome.</summary>
internal sealed class ApplyRun(
    IController controller,
    StepWriter writer,
    Snapshot snapshot,
    IReadOnlyList<Stage> stages,
    IProgress<ApplyProgress>? progress,
    ILogger logger
)
{
    /// <summary>How many steps the journal held when each stage that is done was confirmed.</summary>
    private readonly Stack<int> _stageEnds = new();
    private IReadOnlyList<string> _stuckSwitches = [];

    /// <summary>The sentence that opens the outcome's message once a stage has failed.</summary>
    private string _failure = "";

    public int StagesDone => _stageEnds.Count;

    public bool MayHaveWritten(InputException error) =>
        writer.HasWritten || (writer.Journal.Count > 0 && error is not RejectionException { IsDenial: true });

    /// <summary>Writes the next stage. Returns the targets that were not confirmed.</summary>
    public async Task<IReadOnlyList<Target>> AdvanceAsync(CancellationToken cancellation)
    {
        Target[] targets = [.. stages[StagesDone].Changes.Select(Target.Of)];
        var stage = StagesDone + 1;
        logger.StageSent(stage, stages.Count, targets.Length);
        var stuck = await writer.AdvanceAsync(targets, Reporter(targets.Length, undoing: false), cancellation);
        if (stuck.Count > 0)
        {
            logger.StageUnconfirmed(stage, stages.Count, stuck.Count);
            return stuck;
        }

        _stageEnds.Push(writer.Journal.Count);
        logger.StageConfirmed(stage, stages.Count);
        return [];
    }

    public async Task<ApplyOutcome> UndoAsync(
        IReadOnlyList<Target> stuck,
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

        var overwritten = writer.Altered.Overwritten;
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

        return Outcome(ApplyStatus.Undone, "All changes were undone.");
    }

    public ApplyOutcome PartWay(ApplyStatus status, string cause)
    {
        var state = $"{StagesDone} of {stages.Count} stages are in place, which is a safe state";
        return Outcome(status, $"{cause} {state}; the next run goes on from it.");
    }

    public ApplyOutcome Outcome(ApplyStatus status, string message)
    {
        var changesMade = stages.Take(StagesDone).Sum(stage => stage.Changes.Count);
        return new ApplyOutcome(status, StagesDone, changesMade, _failure + message) { Switches = _stuckSwitches };
    }

    private Action<int> Reporter(int changes, bool undoing) =>
        confirmed => progress?.Report(new ApplyProgress(StagesDone + 1, stages.Count, confirmed, changes, undoing));

    /// <summary>Takes the steps back, last first. Returns the targets of one that was not confirmed.</summary>
    private async Task<IReadOnlyList<Target>> UndoStepsAsync(CancellationToken cancellation)
    {
        while (writer.Journal.TryPeek(out var step))
        {
            while (_stageEnds.TryPeek(out var steps) && steps >= writer.Journal.Count)
            {
                _stageEnds.Pop();
            }

            var stuck = await writer.UndoLastAsync(Reporter(step.Count, undoing: true), cancellation);

            // A rule that cannot be restored may send traffic to the earlier stages' rules.
            if (stuck.Count > 0 || writer.Altered.Overwritten.Count > 0)
            {
                return stuck;
            }

            logger.StageUndone(StagesDone + 1, stages.Count, step.Count);
        }

        _stageEnds.Clear();
        return [];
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

    private StuckSwitches SwitchesOf(IReadOnlyList<Target> stuck, TimeSpan waited)
    {
        var offline = stuck.Select(target => target.SwitchId).Where(id => !writer.IsOnline(id)).ToHashSet();
        return new StuckSwitches(snapshot, stuck, offline, writer.Altered.Switches, waited);
    }
}
