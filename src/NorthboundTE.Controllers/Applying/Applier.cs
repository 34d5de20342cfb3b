using Microsoft.Extensions.Logging;
using Microsoft.Extensions.Logging.Abstractions;
using NorthboundTE.Controllers.Http;
using NorthboundTE.Core;
using NorthboundTE.Core.Plans;

namespace NorthboundTE.Controllers.Applying;

/// <summary>
/// Writes a plan's stages, each once the switches have confirmed the last. Any subset of a stage is safe on top of the stages
/// before it. So an apply may end anywhere, and taking the stages back, last first, passes through safe states only.
/// </summary>
public sealed class Applier(IController controller, ApplyOptions options, TimeProvider time)
{
    /// <summary>Told of each stage that is sent, confirmed or undone. None by default.</summary>
    public ILoggerFactory? Logging { get; init; }

    /// <param name="snapshot">What the stages were planned against.</param>
    /// <param name="abandon">Ends the apply at once, with nothing undone, as when the topology has changed under it.</param>
    /// <param name="stop">Ends it after the stage in hand, or after <see cref="ApplyOptions.StopGrace"/> if that is sooner.</param>
    /// <exception cref="RefusalException">
    /// A write would harm another app's rule, or its switch's rules cannot be seen. Nothing was written.
    /// </exception>
    /// <exception cref="InputException">The controller could not be read, or this account may not write. Nothing was written.</exception>
    public async Task<ApplyOutcome> ApplyAsync(
        Snapshot snapshot,
        IReadOnlyList<Stage> stages,
        IProgress<ApplyProgress>? progress = null,
        CancellationToken abandon = default,
        CancellationToken stop = default
    )
    {
        Preconditions.Check(snapshot, stages);
        using var grace = new CancellationTokenSource(Timeout.InfiniteTimeSpan, time);
        using var end = CancellationTokenSource.CreateLinkedTokenSource(abandon, grace.Token);
        await using var stopping = stop.Register(() => grace.CancelAfter(options.StopGrace));

        var logger = (Logging ?? NullLoggerFactory.Instance).CreateLogger<Applier>();
        var run = new Run(controller, new StepWriter(controller, options, time), snapshot, stages, progress, logger);
        try
        {
            while (run.StagesDone < stages.Count)
            {
                abandon.ThrowIfCancellationRequested();
                stop.ThrowIfCancellationRequested();
                if (await run.AdvanceAsync(end.Token) is { Count: > 0 } stuck)
                {
                    return await run.UndoAsync(stuck, options.ConfirmTimeout, end.Token);
                }
            }

            return run.Outcome(ApplyStatus.Applied, "Every change is confirmed on its switch.");
        }
        catch (OperationCanceledException) when (abandon.IsCancellationRequested || stop.IsCancellationRequested)
        {
            return abandon.IsCancellationRequested
                ? run.PartWay(ApplyStatus.Abandoned, "Gave way to a new plan.")
                : run.PartWay(ApplyStatus.Stopped, "Stopped on request.");
        }
        catch (InputException error) when (run.MayHaveWritten(error))
        {
            return run.PartWay(ApplyStatus.Failed, error.Message);
        }
    }

    private sealed class Run(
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
        private string _trouble = "";

        public int StagesDone => _stageEnds.Count;

        public bool MayHaveWritten(InputException error) =>
            writer.HasWritten || (writer.Journal.Count > 0 && error is not RejectionException { IsDenial: true });

        public async Task<IReadOnlyList<Target>> AdvanceAsync(CancellationToken cancellation)
        {
            Target[] targets = [.. stages[StagesDone].Changes.Select(Target.Of)];
            var stage = StagesDone + 1;
            logger.StageSent(stage, stages.Count, targets.Length);
            var stuck = await writer.AdvanceAsync(targets, Reporter(targets.Length, undoing: false), cancellation);
            if (stuck.Count == 0)
            {
                _stageEnds.Push(writer.Journal.Count);
                logger.StageConfirmed(stage, stages.Count);
            }
            else
            {
                logger.StageUnconfirmed(stage, stages.Count, stuck.Count);
            }

            return stuck;
        }

        public async Task<ApplyOutcome> UndoAsync(
            IReadOnlyList<Target> stuck,
            TimeSpan waited,
            CancellationToken cancellation
        )
        {
            var stage = StagesDone + 1;
            var blamed = Blame(stuck, waited);
            _stuckSwitches = blamed.Ids;
            _trouble = $"In stage {stage}, {blamed.Describe(now: null)}. ";
            var stuckAgain = await RetreatAsync(cancellation);

            // After the undo, since telling a stale switch from a full one takes a poll or two.
            var now = blamed.AreAllOffline ? null : await TryReadAsync(cancellation);
            _trouble = $"In stage {stage}, {blamed.Describe(now)}. ";
            if (stuckAgain.Count > 0)
            {
                var cause = Blame(stuckAgain, waited).Describe(now);
                return PartWay(ApplyStatus.Failed, $"The undo could go no further, as {cause}. Some changes remain.");
            }

            if (writer.Altered.Overwritten is [var first, ..] overwritten)
            {
                var name = blamed.NameOf(first.SwitchId);
                var remaining = $"{overwritten.Count} such rules remain changed, the first on {name}";
                return PartWay(ApplyStatus.Failed, $"The undo could go no further: {remaining}.");
            }

            if (now is not null && blamed.NotSeenToUndo(now) is { Count: > 0 } unsure)
            {
                var names = string.Join(", ", unsure);
                return Outcome(ApplyStatus.Failed, $"The changes were taken back, but some may remain on {names}.");
            }

            return Outcome(ApplyStatus.Undone, "All changes were undone.");
        }

        public ApplyOutcome PartWay(ApplyStatus status, string cause) =>
            Outcome(
                status,
                $"{cause} {StagesDone} of {stages.Count} stages are in place, which is a safe state; the next run goes on from it."
            );

        public ApplyOutcome Outcome(ApplyStatus status, string message) =>
            new(status, StagesDone, stages.Take(StagesDone).Sum(stage => stage.Changes.Count), _trouble + message)
            {
                Switches = _stuckSwitches,
            };

        private Action<int> Reporter(int changes, bool undoing) =>
            confirmed => progress?.Report(new ApplyProgress(StagesDone + 1, stages.Count, confirmed, changes, undoing));

        /// <summary>Takes the steps back, last first. Returns the targets of one that was not confirmed.</summary>
        private async Task<IReadOnlyList<Target>> RetreatAsync(CancellationToken cancellation)
        {
            while (writer.Journal.TryPeek(out var step))
            {
                while (_stageEnds.TryPeek(out var steps) && steps >= writer.Journal.Count)
                {
                    _stageEnds.Pop();
                }

                var stuck = await writer.RetreatAsync(Reporter(step.Count, undoing: true), cancellation);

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

        private StuckSwitches Blame(IReadOnlyList<Target> stuck, TimeSpan waited)
        {
            var offline = stuck.Select(target => target.SwitchId).Where(id => !writer.IsOnline(id)).ToHashSet();
            return new StuckSwitches(snapshot, stuck, offline, writer.Altered.Switches, waited);
        }
    }
}
