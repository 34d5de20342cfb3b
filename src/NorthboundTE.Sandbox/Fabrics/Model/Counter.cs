namespace NorthboundTE.Sandbox.Fabrics.Model;

/// <summary>Bytes that grow at a steady rate until the traffic is walked again.</summary>
internal sealed class Counter
{
    /// <summary>The model has no packets, so it derives their number from the bytes at a round size.</summary>
    private const double BytesPerPacket = 1000;

    private const int BitsPerByte = 8;

    private double _bytes;
    private TimeSpan _age;

    /// <summary>In bit/s.</summary>
    public double Rate { get; set; }

    public CounterReading Read()
    {
        var bytes = (ulong)Math.Round(_bytes);
        var packets = (ulong)Math.Ceiling(_bytes / BytesPerPacket);
        return new CounterReading(bytes, packets, _age.TotalSeconds);
    }

    public void Advance(TimeSpan span, double noiseFactor)
    {
        _bytes += Rate / BitsPerByte * span.TotalSeconds * noiseFactor;
        _age += span;
    }

    public void ResetAge() => _age = TimeSpan.Zero;
}
