using NorthboundTE.Core;
using NorthboundTE.Core.Rules;
using NorthboundTE.Formats.Sampling;
using NorthboundTE.Formats.Text;

namespace NorthboundTE.Formats.Captures;

/// <summary>Measures flows in a pcap or pcapng file, which may hold sFlow datagrams, plain traffic or both.</summary>
public static class CaptureFile
{
    /// <summary>In seconds. Only damaged timestamps span more, and they could overflow a time span.</summary>
    private const double LongestCapture = int.MaxValue;

    /// <summary>
    /// The <paramref name="top"/> largest flows, at their mean rates from the first packet to the last.
    /// The file is streamed.
    /// </summary>
    /// <exception cref="InputException">The file is no capture, or too short to give a rate.</exception>
    public static Measurement Measure(string path, int top, CancellationToken cancellation = default) =>
        Files.Read(path, stream => Measure(stream, path, top, cancellation));

    internal static Measurement Measure(CaptureStream capture, int top, CancellationToken cancellation)
    {
        var meter = new FlowMeter(top);
        var firstTime = double.PositiveInfinity;
        var lastTime = double.NegativeInfinity;
        foreach (var captured in FramesOf(capture))
        {
            cancellation.ThrowIfCancellationRequested();
            if (!Enum.IsDefined(captured.Link))
            {
                var number = (int)captured.Link;
                throw capture.Error($"link type {number} is not supported; capture on an Ethernet interface");
            }

            if (captured.Time is { } time)
            {
                firstTime = Math.Min(firstTime, time);
                lastTime = Math.Max(lastTime, time);
            }

            Count(captured, meter);
        }

        if (capture.Damaged)
        {
            meter.CountMalformed();
        }

        var seconds = lastTime - firstTime;
        if (seconds is not (> 0 and < LongestCapture))
        {
            throw capture.Error("the capture's packets span no usable time, so they give no rate");
        }

        return meter.Finish(TimeSpan.FromSeconds(seconds));
    }

    private static Measurement Measure(Stream stream, string path, int top, CancellationToken cancellation)
    {
        using var capture = new CaptureStream(stream, path);
        return Measure(capture, top, cancellation);
    }

    private static IEnumerable<CapturedFrame> FramesOf(CaptureStream capture)
    {
        var magic = capture.ReadMagic();
        return magic == PcapNg.Magic ? PcapNg.Read(capture) : Pcap.Read(capture, magic);
    }

    private static void Count(in CapturedFrame captured, FlowMeter meter)
    {
        if (Frames.Read(captured.Link, captured.Bytes) is not { } frame)
        {
            meter.CountOtherFrame();
            return;
        }

        var observer = Fnv1a.Extend(captured.Interface, InterfaceAndDirection(captured));
        if (frame.UdpPayload.Count > 0 && meter.TryAddDatagram(frame.UdpPayload, observer))
        {
            return;
        }

        if (FlowExport.Recognises(frame.UdpPayload, frame.UdpPayloadLength))
        {
            meter.CountFlowExport();
        }
        else if (frame.Flow is { Protocol: Protocols.Udp, DstPort: SflowDatagram.Port })
        {
            meter.CountMalformed();
        }
        else
        {
            meter.Add(new FlowSample(frame.Flow, captured.Length, observer));
        }
    }

    /// <summary>A capture on "any" shows a packet at each interface it passes. These bytes tell them apart.</summary>
    private static ReadOnlySpan<byte> InterfaceAndDirection(in CapturedFrame captured) =>
        captured.Link switch
        {
            LinkType.LinuxCooked => captured.Bytes.AsSpan(0, 4),
            LinkType.LinuxCooked2 => captured.Bytes.AsSpan(4, 7),
            _ => [],
        };
}
