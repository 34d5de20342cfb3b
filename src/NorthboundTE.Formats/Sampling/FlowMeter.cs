using NorthboundTE.Core.Rules;

namespace NorthboundTE.Formats.Sampling;

/// <summary>
/// Counts samples for one period. Each observer of a flow is counted apart, and the <see cref="Measurement"/> believes
/// the one that saw most: so a flow counts once however many switches sample it, and in full even if it changed paths.
/// </summary>
internal sealed class FlowMeter(int top)
{
    public const int LeastMemory = 1_000_000;

    private const int MemoryPerFlow = 4000;
    private const int MostMemory = 400_000_000;

    private readonly FlowSketch _sketch = new((int)Math.Clamp((long)top * MemoryPerFlow, LeastMemory, MostMemory));
    private long _datagrams;
    private long _malformed;
    private long _samples;

    public void CountMalformed() => _malformed++;

    /// <summary>False, and nothing is counted, if this is not sFlow.</summary>
    public bool TryAddDatagram(ArraySegment<byte> datagram, uint receiver = 0)
    {
        if (SflowDatagram.Decode(datagram) is not { } samples)
        {
            return false;
        }

        _datagrams++;
        samples.ForEach(sample => Add(sample with { Observer = sample.Observer ^ receiver }));
        return true;
    }

    public void Add(in FlowSample sample)
    {
        _samples++;
        if (IsUnicast(sample.Flow))
        {
            _sketch.Add(sample.Flow with { InPort = sample.Observer }, sample.Bytes);
        }
    }

    public Measurement Finish(TimeSpan period) =>
        new(
            [
                .. _sketch.Candidates.Select(seen =>
                    (seen.Key with { InPort = 0 }, 8 * seen.Size / Math.Max(period.TotalSeconds, 1e-6))
                ),
            ],
            top
        )
        {
            Period = period,
            Datagrams = _datagrams,
            Malformed = _malformed,
            Samples = _samples,
        };

    private static bool IsUnicast(in Headers flow) =>
        (flow.EthDst.Bits & (1UL << 40)) == 0
        && (byte)(flow.IpDst >> 120) < (flow.EthType == EthTypes.IPv4 ? 224 : 255);
}
