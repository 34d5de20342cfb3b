namespace NorthboundTE.Sandbox.Fabrics.Model;

/// <summary>Bytes that grow at a steady rate until the traffic is walked again.</summary>
internal sealed class Counter
{
    private const double PacketSize = 1000;

    private double _bytes;
    private long _ageInTicks;

    /// <summary>In bit/s.</summary>
    public double Rate { get; set; }

    public Tally Tally =>
        new(
            (ulong)Math.Round(_bytes),
            (ulong)Math.Ceiling(_bytes / PacketSize),
            TimeSpan.FromTicks(_ageInTicks).TotalSeconds
        );

    public void Run(TimeSpan span, double distortion)
    {
        _bytes += Rate / 8 * span.TotalSeconds * distortion;
        _ageInTicks += span.Ticks;
    }

    public void ResetAge() => _ageInTicks = 0;
}
