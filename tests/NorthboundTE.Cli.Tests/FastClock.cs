namespace NorthboundTE.Cli.Tests;

/// <summary>
/// Time passes only in nbte's pauses between two reads, which end at once. So a test can tell how long nbte would
/// have waited, whatever the machine's speed. Other timers run as usual.
/// </summary>
internal sealed class FastClock : TimeProvider
{
    private static readonly TimeSpan Pause = TimeSpan.FromMilliseconds(500);

    private long _ticks;

    public TimeSpan Waited => TimeSpan.FromTicks(GetTimestamp());

    /// <summary>Called in each pause, with the time waited so far.</summary>
    public Action<TimeSpan> OnPause { get; set; }

    public override long TimestampFrequency => TimeSpan.TicksPerSecond;

    public override long GetTimestamp() => Interlocked.Read(ref _ticks);

    public void Advance(TimeSpan span) => Interlocked.Add(ref _ticks, span.Ticks);

    public override ITimer CreateTimer(TimerCallback callback, object state, TimeSpan dueTime, TimeSpan period)
    {
        if (dueTime != Pause)
        {
            return base.CreateTimer(callback, state, dueTime, period);
        }

        Advance(Pause);
        OnPause?.Invoke(Waited);
        return base.CreateTimer(callback, state, TimeSpan.FromMilliseconds(1), period);
    }
}
