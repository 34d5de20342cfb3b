using Microsoft.Extensions.Logging;
using Microsoft.Extensions.Logging.Abstractions;
using NorthboundTE.Core;
using NorthboundTE.Core.Plans;

namespace NorthboundTE.Controllers.Applying;

/// <summary>
/// Writes a plan's stages, each once the switches have confirmed the last. Any subset of a stage is safe on top of the
/// stages before it. So an apply may end anywhere, and taking the stages back, last first, passes through safe states
/// only.
/// </summary>
public sealed class Applier(IController controller, ApplyOptions options, TimeProvider time)
{
    /// <summary>Told of each stage that is sent, confirmed or undone. None by default.</summary>
    internal ILoggerFactory? Logging { get; init; }

    /// <param name="snapshot">What the stages were planned against.</param>
    /// <param name="abandon">Ends the apply at once, with nothing undone, as when the topology has changed.</param>
    /// <param name="stop">
    /// Ends the apply after the stage in hand, or after <see cref="ApplyOptions.StopGrace"/> if that is sooner.
    /// </param>
    /// <exception cref="RefusalException">
    /// A write would harm another app's rule or group, needs a group that is gone, or is for a switch whose rules
    /// cannot be seen. Nothing was written.
    /// </exception>
    /// <exception cref="InputException">
    /// The controller could not be read, or this account may not write. Nothing was written.
    /// </exception>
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
        var journal = new Journal();
        var rules = new StepWriter(controller, snapshot, journal, options, time);
        var groups = new GroupWriter(controller, snapshot, journal, options, time);
        var run = new ApplyRun(controller, journal, rules, groups, snapshot, stages, progress, logger);
        try
        {
            while (run.StagesDone < stages.Count)
            {
                abandon.ThrowIfCancellationRequested();
                stop.ThrowIfCancellationRequested();
                var stuck = await run.AdvanceAsync(end.Token);
                if (stuck.Count > 0)
                {
                    return await run.UndoAsync(stuck, options.ConfirmTimeout, end.Token);
                }
            }

            return run.Complete(ApplyStatus.Applied, "Every change is confirmed on its switch");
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
}
