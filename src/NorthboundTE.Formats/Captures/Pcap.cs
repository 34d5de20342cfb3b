using System.Buffers.Binary;
using NorthboundTE.Formats.Sampling;

namespace NorthboundTE.Formats.Captures;

/// <summary>The classic capture format: a header, then each frame behind its time and lengths.</summary>
internal static class Pcap
{
    private const uint MicrosecondMagic = 0xA1B2_C3D4;
    private const uint NanosecondMagic = 0xA1B2_3C4D;
    private const int FileHeaderAfterMagic = 20;
    private const int RecordHeaderLength = 16;

    /// <param name="magic">The file's first word, already read as little-endian.</param>
    public static IEnumerable<CapturedFrame> Read(CaptureStream capture, uint magic)
    {
        capture.BigEndian = !IsMagic(magic);
        if (capture.BigEndian)
        {
            magic = BinaryPrimitives.ReverseEndianness(magic);
        }

        if (!IsMagic(magic) || !capture.Read(FileHeaderAfterMagic))
        {
            throw capture.Error("not a pcap or pcapng file; if it is packed with anything but gzip, unpack it first");
        }

        var link = (LinkType)(ushort)capture.UInt32(16);
        var secondsPerTick = magic == MicrosecondMagic ? 1e-6 : 1e-9;
        while (capture.Read(RecordHeaderLength, startsRecord: true))
        {
            var seconds = capture.UInt32(0);
            var ticks = capture.UInt32(4);
            var capturedLength = capture.UInt32(8);
            var wireLength = capture.UInt32(12);
            if (!capture.Read(capturedLength))
            {
                yield break;
            }

            var time = seconds + (ticks * secondsPerTick);
            yield return new CapturedFrame(link, Interface: 0, time, wireLength, capture.Chunk);
        }
    }

    private static bool IsMagic(uint word) => word is MicrosecondMagic or NanosecondMagic;
}
