using NorthboundTE.Formats.Metrics;

namespace NorthboundTE.Cli.Unattended;

/// <summary>Decides which cycle is due: a repair before all else, then the schedule, which starts at once.</summary>
/// <param name="firstRetry">The wait after a failed cycle. It doubles with each failure in a row.</param>
internal sealed class CycleScheduler(Schedule schedule, TimeSpan firstRetry, TimeProvider time) : IDisposable
{
    private static readonly DateTimeOffset AtOnce = DateTimeOffset.MinValue;
    private static readonly DateTimeOffset Never = DateTimeOffset.MaxValue;

    /// <summary>Bounds how long a cycle stays undone after the cause of its failure has gone.</summary>
    private static readonly TimeSpan LongestRetry = TimeSpan.FromMinutes(2);

    /// <summary>Timers do not follow the wall clock when it is set, or the machine sleeps.</summary>
    private static readonly TimeSpan LongestSleep = TimeSpan.FromMinutes(1);

    /// <summary>Timers count whole milliseconds, and without this would wake just before the cycle is due.</summary>
    private static readonly TimeSpan TimerResolution = TimeSpan.FromMilliseconds(1);

    private readonly Lock _lock = new();
    private DateTimeOffset _scheduledAt = AtOnce;
    private DateTimeOffset _repairAt = Never;
    private TaskCompletionSource _repairRequested = new();
    private CancellationTokenSource _abandon = new();
    private bool _isRepairing;
    private int _failures;

    public async Task<DueCycle> NextAsync(CancellationToken stop)
    {
        while (true)
        {
            Task sleeping;
            lock (_lock)
            {
                var now = time.GetUtcNow();
                var wait = Earlier(_repairAt, _scheduledAt) - now;
                if (wait <= TimeSpan.Zero)
                {
                    return Begin(isRepair: _repairAt <= now);
                }

                var sleep = wait < LongestSleep ? wait + TimerResolution : LongestSleep;
                _repairRequested = new(TaskCreationOptions.RunContinuationsAsynchronously);
                sleeping = _repairRequested.Task.WaitAsync(sleep, time, stop);
            }

            await sleeping.ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
            stop.ThrowIfCancellationRequested();
        }
    }

    /// <summary>
    /// A scheduled cycle gives way to any repair. A repair gives way only if it is outdated: more is lost, or
    /// something is back whose routes it may be withdrawing. Its plan is still good after a mere addition, and on a
    /// network where hosts keep appearing it would never end.
    /// </summary>
    public void RequestRepair(bool outdatesRepair)
    {
        lock (_lock)
        {
            _repairAt = AtOnce;
            _failures = 0;
            _repairRequested.TrySetResult();
            if (outdatesRepair || !_isRepairing)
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
            var retryAt = time.GetUtcNow() + RetryDelay();
            if (result.Outcome == CycleOutcome.Abandoned)
            {
                // Its writes may still be on their way. A full cycle after the repair waits for them, and tidies up.
                _scheduledAt = AtOnce;
                _failures = 0;
            }
            else if (!_isRepairing)
            {
                _scheduledAt = Earlier(schedule.Next(), result.IsTransient ? retryAt : Never);
            }
            else if (result.LeavesRepairOpen)
            {
                _repairAt = Earlier(retryAt, _repairAt);
            }
        }
    }

    public void Dispose() => _abandon.Dispose();

    private static DateTimeOffset Earlier(DateTimeOffset one, DateTimeOffset other) => one < other ? one : other;

    private TimeSpan RetryDelay()
    {
        var seconds = firstRetry.TotalSeconds * Math.Pow(2, _failures - 1);
        return TimeSpan.FromSeconds(Math.Min(seconds, LongestRetry.TotalSeconds));
    }

    private DueCycle Begin(bool isRepair)
    {
        _abandon.Dispose();
        _abandon = new CancellationTokenSource();
        _isRepairing = isRepair;
        if (isRepair)
        {
            _repairAt = Never;
        }

        return new DueCycle(isRepair, IsRetry: _failures > 0, _abandon.Token);
    }
}
