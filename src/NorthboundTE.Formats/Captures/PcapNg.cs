using NorthboundTE.Formats.Sampling;

namespace NorthboundTE.Formats.Captures;

/// <summary>Wireshark's capture format: sections of typed blocks, each section with its own byte order and interfaces.</summary>
internal static class PcapNg
{
    /// <summary>The type of the block that opens a section. It reads the same in both byte orders.</summary>
    public const uint Magic = 0x0A0D_0D0A;

    private const uint InterfaceBlock = 1,
        SimplePacketBlock = 3,
        EnhancedPacketBlock = 6;
    private const ushort TimeResolutionOption = 9;
    private const int PacketFields = 20;
    private const int Trailer = 4;

    /// <summary>Goes on from just after the first <see cref="Magic"/>.</summary>
    public static IEnumerable<CapturedFrame> Read(CaptureStream capture)
    {
        var interfaces = new List<(LinkType Link, double Tick)>();
        for (var type = Magic; ReadBody(capture, type); type = capture.UInt32(0))
        {
            var size = capture.Piece.Count - Trailer;
            switch (type)
            {
                case Magic:
                    interfaces.Clear();
                    break;
                case InterfaceBlock when size >= 8:
                    interfaces.Add(((LinkType)capture.UInt16(0), Tick(capture, size)));
                    break;
                case EnhancedPacketBlock
                    when size >= PacketFields
                        && capture.UInt32(0) < interfaces.Count
                        && capture.UInt32(12) <= size - PacketFields:
                    var (link, tick) = interfaces[(int)capture.UInt32(0)];
                    var time = (((ulong)capture.UInt32(4) << 32) | capture.UInt32(8)) * tick;
                    yield return new CapturedFrame(
                        link,
                        capture.UInt32(0),
                        time,
                        capture.UInt32(16),
                        capture.Piece.Slice(PacketFields, (int)capture.UInt32(12))
                    );
                    break;
                case SimplePacketBlock when size >= 4 && interfaces.Count > 0:
                    yield return new CapturedFrame(
                        interfaces[0].Link,
                        0,
                        null,
                        capture.UInt32(0),
                        capture.Piece[4..size]
                    );
                    break;
                case InterfaceBlock or EnhancedPacketBlock or SimplePacketBlock:
                    capture.Damaged = true;
                    break;
            }

            if (!capture.Read(4, startsRecord: true))
            {
                yield break;
            }
        }
    }

    /// <summary>Reads a block's length, and then the rest of it. In a section's block the byte order comes only after the length.</summary>
    private static bool ReadBody(CaptureStream capture, uint type)
    {
        var head = type == Magic ? 8 : 4;
        if (!capture.Read(head))
        {
            return false;
        }

        capture.BigEndian = type == Magic ? capture.Piece[4] == 0x1A : capture.BigEndian;
        return capture.Read((long)capture.UInt32(0) - 4 - head);
    }

    /// <summary>The seconds in one unit of an interface's timestamps.</summary>
    private static double Tick(CaptureStream capture, int size)
    {
        for (var at = 8; at + 4 < size; at += 4 + ((capture.UInt16(at + 2) + 3) & ~3))
        {
            if (capture.UInt16(at) == TimeResolutionOption)
            {
                var exponent = capture.Piece[at + 4];
                return Math.Pow(exponent < 0x80 ? 10 : 2, -(exponent & 0x7F));
            }
        }

        return 1e-6;
    }
}
