using NorthboundTE.Core.Rules;

namespace NorthboundTE.Formats.Sampling;

/// <summary>
/// Counts samples for one period. Each observer of a flow is counted apart, and the <see cref="Measurement"/> takes
/// the largest count: so a flow counts once however many switches sample it, and in full even if it changed paths.
/// </summary>
internal sealed class FlowMeter(int top)
{
    /// <summary>In bytes: enough to find the largest hundred of a million flows.</summary>
    public const int LeastMemory = 1_000_000;

    /// <summary>In bytes for each flow asked for: room for its many observers, and for its near rivals.</summary>
    private const int MemoryPerFlow = 4000;

    /// <summary>In bytes: the cap that keeps a large <c>--top</c> from exhausting the machine.</summary>
    private const int MostMemory = 400_000_000;

    /// <summary>Keeps a period of zero from giving infinite rates.</summary>
    private const double ShortestPeriodInSeconds = 1e-6;

    private const ulong MacGroupBit = 1UL << 40;
    private const int FirstIPv4MulticastOctet = 224;
    private const int IPv6MulticastOctet = 255;

    private readonly FlowSketch _sketch = new((int)Math.Clamp((long)top * MemoryPerFlow, LeastMemory, MostMemory));
    private long _datagrams;
    private long _malformed;
    private long _samples;
    private long _flowExports;
    private long _otherFrames;

    public void CountMalformed() => _malformed++;

    public void CountFlowExport() => _flowExports++;

    public void CountOtherFrame() => _otherFrames++;

    /// <summary>False, and nothing is counted, if this is not sFlow.</summary>
    public bool TryAddDatagram(ArraySegment<byte> datagram, uint receiver = 0)
    {
        if (SflowDatagram.Decode(datagram) is not { } samples)
        {
            return false;
        }

        _datagrams++;
        foreach (var sample in samples)
        {
            Add(sample with { Observer = sample.Observer ^ receiver });
        }

        return true;
    }

    public void Add(in FlowSample sample)
    {
        _samples++;
        if (IsUnicast(sample.Flow))
        {
            // No flow's key has an ingress port, so that field is free to keep the observers apart.
            _sketch.Add(sample.Flow with { InPort = sample.Observer }, sample.Bytes);
        }
    }

    public Measurement Finish(TimeSpan period)
    {
        var seconds = Math.Max(period.TotalSeconds, ShortestPeriodInSeconds);
        var observations =
            from candidate in _sketch.Candidates
            let bits = 8 * candidate.Size
            select new Observation(candidate.Key with { InPort = 0 }, bits / seconds);
        return new Measurement(observations, top)
        {
            Period = period,
            Datagrams = _datagrams,
            Malformed = _malformed,
            Samples = _samples,
            FlowExports = _flowExports,
            OtherFrames = _otherFrames,
        };
    }

    private static bool IsUnicast(in Headers flow)
    {
        var firstOctet = (byte)(flow.IpDst >> 120);
        var firstMulticastOctet = flow.EthType == EthTypes.IPv4 ? FirstIPv4MulticastOctet : IPv6MulticastOctet;
        return (flow.EthDst.Bits & MacGroupBit) == 0 && firstOctet < firstMulticastOctet;
    }
}
