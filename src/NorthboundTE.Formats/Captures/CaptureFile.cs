using NorthboundTE.Core;
using NorthboundTE.Core.Rules;
using NorthboundTE.Formats.Sampling;
using NorthboundTE.Formats.Text;

namespace NorthboundTE.Formats.Captures;

/// <summary>A captured frame: its first bytes, which the next frame overwrites, and its length on the wire. Time is in seconds.</summary>
internal readonly record struct CapturedFrame(
    LinkType Link,
    uint Interface,
    double? Time,
    uint Length,
    ArraySegment<byte> Bytes
);

/// <summary>Measures flows in a pcap or pcapng file, which may hold sFlow datagrams, plain traffic or both.</summary>
public static class CaptureFile
{
    /// <summary>The <paramref name="top"/> largest flows, at their mean rates from the first packet to the last. The file is streamed.</summary>
    /// <exception cref="InputException">The file is no capture, or too short to give a rate.</exception>
    public static Measurement Measure(string path, int top, CancellationToken cancellation = default) =>
        Files.Read(path, stream => Measure(new CaptureStream(stream, path), top, cancellation));

    internal static Measurement Measure(CaptureStream capture, int top, CancellationToken cancellation)
    {
        var meter = new FlowMeter(top);
        var (first, last) = (double.PositiveInfinity, double.NegativeInfinity);
        var magic = capture.Read(4) ? capture.UInt32(0) : 0;
        foreach (var captured in magic == PcapNg.Magic ? PcapNg.Read(capture) : Pcap.Read(capture, magic))
        {
            cancellation.ThrowIfCancellationRequested();
            (first, last) = captured.Time is { } time ? (Math.Min(first, time), Math.Max(last, time)) : (first, last);
            Count(
                Enum.IsDefined(captured.Link)
                    ? captured
                    : throw capture.Error(
                        $"link type {(int)captured.Link} is not supported; capture on an Ethernet interface"
                    ),
                meter
            );
        }

        if (capture.Damaged)
        {
            meter.CountMalformed();
        }

        return last - first is > 0 and < int.MaxValue
            ? meter.Finish(TimeSpan.FromSeconds(last - first))
            : throw capture.Error("the capture's packets span no usable time, so they give no rate");
    }

    private static void Count(in CapturedFrame captured, FlowMeter meter)
    {
        if (Frames.Read(captured.Link, captured.Bytes) is not var (flow, payload))
        {
            return;
        }

        var observer = SflowDatagram.Fingerprint(captured.Interface, Whereabouts(captured));
        if (payload.Count > 0 && meter.TryAddDatagram(payload, observer))
        {
            return;
        }

        if (flow is { Protocol: Protocols.Udp, DstPort: SflowDatagram.Port })
        {
            meter.CountMalformed();
        }
        else
        {
            meter.Add(new FlowSample(flow, captured.Length, observer));
        }
    }

    /// <summary>A capture on "any" shows a packet at every interface it passes. These bytes say which, and in which direction.</summary>
    private static ReadOnlySpan<byte> Whereabouts(in CapturedFrame captured) =>
        captured.Link switch
        {
            LinkType.LinuxCooked => captured.Bytes.AsSpan(0, 4),
            LinkType.LinuxCooked2 => captured.Bytes.AsSpan(4, 7),
            _ => [],
        };
}
