using Microsoft.Extensions.Time.Testing;

namespace NorthboundTE.Controllers.Tests.Support;

/// <summary>
/// A clock for a client, on which short waits end at once and move the sandbox's clock by as much. What a read sees
/// then depends only on the polls that fall within its waits, and not on how busy the machine is.
/// </summary>
internal sealed class SkippingTime(FakeTimeProvider sandboxTime) : TimeProvider
{
    /// <summary>Longer timers are timeouts, which are not to fire.</summary>
    private static readonly TimeSpan LongestWait = TimeSpan.FromSeconds(1);

    public override long TimestampFrequency => sandboxTime.TimestampFrequency;

    public override long GetTimestamp() => sandboxTime.GetTimestamp();

    public override DateTimeOffset GetUtcNow() => sandboxTime.GetUtcNow();

    public override ITimer CreateTimer(TimerCallback callback, object state, TimeSpan dueTime, TimeSpan period)
    {
        if (dueTime < TimeSpan.Zero || dueTime > LongestWait)
        {
            return System.CreateTimer(callback, state, dueTime, period);
        }

        sandboxTime.Advance(dueTime);
        return System.CreateTimer(callback, state, TimeSpan.Zero, period);
    }
}
