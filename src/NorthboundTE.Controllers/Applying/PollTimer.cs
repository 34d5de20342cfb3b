namespace NorthboundTE.Controllers.Applying;

/// <summary>
/// Paces the reads that wait for one step to be confirmed. The time runs from the first pause, so that slow writes
/// cannot use it up.
/// </summary>
internal sealed class PollTimer(ApplyOptions options, TimeProvider time)
{
    /// <summary>Waits grow slowly, so that a confirmation is seen soon after the poll that brings it.</summary>
    private const double PauseGrowth = 1.5;

    private long? _start;
    private TimeSpan _pause = options.FirstPoll;
    private TimeSpan _waited;

    public bool IsHalfWay => _waited >= options.ConfirmTimeout / 2;

    public bool IsUp => _waited >= options.ConfirmTimeout;

    public async Task PauseAsync(CancellationToken cancellation)
    {
        _start ??= time.GetTimestamp();
        await Task.Delay(_pause, time, cancellation);
        var longerPause = _pause * PauseGrowth;
        _pause = longerPause < options.LongestPoll ? longerPause : options.LongestPoll;

        // Taken before the read, so that a slow reply cannot use up the switches' time.
        _waited = time.GetElapsedTime(_start.Value);
    }
}
