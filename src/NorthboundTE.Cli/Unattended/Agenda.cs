using NorthboundTE.Formats.Metrics;

namespace NorthboundTE.Cli.Unattended;

/// <summary>A cycle to run. <paramref name="Abandon"/> is signalled when the topology changes under it.</summary>
internal sealed record Assignment(bool IsRepair, bool IsRetry, CancellationToken Abandon);

/// <summary>Decides what is due: a repair before all else, then the schedule, which starts with a cycle at once.</summary>
/// <param name="firstRetry">The wait after a failed cycle. It doubles with each failure in a row.</param>
internal sealed class Agenda(Schedule schedule, TimeSpan firstRetry, TimeProvider time) : IDisposable
{
    private static readonly TimeSpan LongestRetry = TimeSpan.FromMinutes(2);

    /// <summary>Timers do not follow the wall clock when it is set, or the machine sleeps.</summary>
    private static readonly TimeSpan LongestSleep = TimeSpan.FromMinutes(1);

    private readonly Lock _lock = new();
    private DateTimeOffset _scheduledAt = DateTimeOffset.MinValue;
    private DateTimeOffset _repairAt = DateTimeOffset.MaxValue;
    private TaskCompletionSource _news = new();
    private CancellationTokenSource _abandon = new();
    private bool _repairing;
    private int _failures;

    public async Task<Assignment> NextAsync(CancellationToken stop)
    {
        while (true)
        {
            Task pause;
            lock (_lock)
            {
                var now = time.GetUtcNow();
                var wait = (_repairAt < _scheduledAt ? _repairAt : _scheduledAt) - now;
                if (wait <= TimeSpan.Zero)
                {
                    return Begin(repair: _repairAt <= now);
                }

                _news = new(TaskCreationOptions.RunContinuationsAsynchronously);
                pause = _news.Task.WaitAsync(
                    wait < LongestSleep ? wait + TimeSpan.FromMilliseconds(1) : LongestSleep,
                    time,
                    stop
                );
            }

            await pause.ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
            stop.ThrowIfCancellationRequested();
        }
    }

    /// <summary>
    /// A scheduled cycle gives way to any repair. A repair gives way only if it is overtaken: more is lost, or
    /// something is back whose routes it may be withdrawing. Its plan is still good after a mere addition, and on a
    /// network where hosts keep appearing it would never end.
    /// </summary>
    public void CallForRepair(bool overtakesRepair)
    {
        lock (_lock)
        {
            (_repairAt, _failures) = (DateTimeOffset.MinValue, 0);
            _news.TrySetResult();
            if (overtakesRepair || !_repairing)
            {
                _ = _abandon.CancelAsync();
            }
        }
    }

    public void Finish(CycleResult result)
    {
        lock (_lock)
        {
            _failures = result.Succeeded ? 0 : _failures + 1;
            var retryAt =
                time.GetUtcNow()
                + TimeSpan.FromSeconds(
                    Math.Min(firstRetry.TotalSeconds * Math.Pow(2, _failures - 1), LongestRetry.TotalSeconds)
                );
            if (result.Outcome == CycleOutcome.Abandoned)
            {
                // Writes of its own may still be on their way. A full cycle after the repair waits for them, and tidies up.
                (_scheduledAt, _failures) = (DateTimeOffset.MinValue, 0);
            }
            else if (!_repairing)
            {
                _scheduledAt = new[] { schedule.Next(), result.MayPass ? retryAt : DateTimeOffset.MaxValue }.Min();
            }
            else if (result.LeavesRepairOpen && retryAt < _repairAt)
            {
                _repairAt = retryAt;
            }
        }
    }

    public void Dispose() => _abandon.Dispose();

    private Assignment Begin(bool repair)
    {
        _abandon.Dispose();
        (_abandon, _repairing) = (new(), repair);
        _repairAt = repair ? DateTimeOffset.MaxValue : _repairAt;
        return new Assignment(repair, _failures > 0, _abandon.Token);
    }
}
