using System.Buffers.Binary;
using NorthboundTE.Formats.Sampling;

namespace NorthboundTE.Formats.Captures;

/// <summary>The classic capture format: a header, then each frame behind its time and lengths.</summary>
internal static class Pcap
{
    private const uint Microseconds = 0xA1B2_C3D4;
    private const uint Nanoseconds = 0xA1B2_3C4D;

    /// <param name="magic">The file's first word, already read as little-endian.</param>
    public static IEnumerable<CapturedFrame> Read(CaptureStream capture, uint magic)
    {
        capture.BigEndian = magic is not (Microseconds or Nanoseconds);
        magic = capture.BigEndian ? BinaryPrimitives.ReverseEndianness(magic) : magic;
        if (magic is not (Microseconds or Nanoseconds) || !capture.Read(20))
        {
            throw capture.Error("not a pcap or pcapng file; if it is compressed, unpack it first");
        }

        var (link, tick) = ((LinkType)(ushort)capture.UInt32(16), magic == Microseconds ? 1e-6 : 1e-9);
        while (capture.Read(16, startsRecord: true))
        {
            var (time, kept, length) = (
                capture.UInt32(0) + (capture.UInt32(4) * tick),
                capture.UInt32(8),
                capture.UInt32(12)
            );
            if (!capture.Read(kept))
            {
                yield break;
            }

            yield return new CapturedFrame(link, 0, time, length, capture.Piece);
        }
    }
}
