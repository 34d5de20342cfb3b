namespace NorthboundTE.Controllers.Applying;

public sealed record ApplyOptions
{
    /// <summary>
    /// How long a stage may take to be confirmed. ONOS can need 21 s after a large batch, and stalls for 30 s at times.
    /// </summary>
    public TimeSpan ConfirmTimeout { get; init; } = TimeSpan.FromSeconds(90);

    /// <summary>
    /// The first wait between reads of the switches' rules. Each wait is half as long again as the last, up to
    /// <see cref="LongestPoll"/>.
    /// </summary>
    public TimeSpan FirstPoll { get; init; } = TimeSpan.FromMilliseconds(40);

    public TimeSpan LongestPoll { get; init; } = TimeSpan.FromSeconds(1);

    /// <summary>How long the stage in hand may go on after a request to stop.</summary>
    public TimeSpan StopGrace { get; init; } = TimeSpan.FromSeconds(10);
}
