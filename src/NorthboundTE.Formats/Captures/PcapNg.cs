using NorthboundTE.Formats.Sampling;

namespace NorthboundTE.Formats.Captures;

/// <summary>Wireshark's format: sections of typed blocks, each section with its byte order and interfaces.</summary>
internal sealed class PcapNg
{
    /// <summary>The type of the block that opens a section. It reads the same in both byte orders.</summary>
    public const uint Magic = 0x0A0D_0D0A;

    private const uint InterfaceBlock = 1;
    private const uint SimplePacketBlock = 3;
    private const uint EnhancedPacketBlock = 6;

    // The bytes of fixed fields that open the body of each type of block.
    private const int InterfaceFields = 8;
    private const int SimplePacketFields = 4;
    private const int EnhancedPacketFields = 20;

    private const int Word = sizeof(uint);
    private const byte BigEndianMarkStart = 0x1A;
    private const ushort TimeResolutionOption = 9;
    private const ushort TimeOffsetOption = 14;
    private const int PowerOfTwoFlag = 0x80;
    private const double DefaultSecondsPerTick = 1e-6;

    private readonly CaptureStream _capture;
    private readonly List<Interface> _interfaces = [];

    private PcapNg(CaptureStream capture) => _capture = capture;

    /// <summary>The length of the current block's body, without the word that closes every block.</summary>
    private int BodyLength => _capture.Chunk.Count - Word;

    /// <summary>Goes on from just after the first <see cref="Magic"/>.</summary>
    public static IEnumerable<CapturedFrame> Read(CaptureStream capture)
    {
        var reader = new PcapNg(capture);
        var blockType = Magic;
        while (reader.ReadBody(blockType))
        {
            if (reader.InterpretBody(blockType) is { } frame)
            {
                yield return frame;
            }

            if (!capture.Read(Word, startsRecord: true))
            {
                yield break;
            }

            blockType = capture.UInt32(0);
        }
    }

    private static double SecondsPerTick(byte resolution)
    {
        var radix = (resolution & PowerOfTwoFlag) == 0 ? 10 : 2;
        var exponent = resolution & ~PowerOfTwoFlag;
        return Math.Pow(radix, -exponent);
    }

    /// <summary>Reads a block's length, and then the rest of the block.</summary>
    private bool ReadBody(uint blockType)
    {
        // A section's byte order mark comes only after the length that it applies to.
        var opensSection = blockType == Magic;
        var headLength = opensSection ? 2 * Word : Word;
        if (!_capture.Read(headLength))
        {
            return false;
        }

        if (opensSection)
        {
            _capture.BigEndian = _capture.Chunk[Word] == BigEndianMarkStart;
        }

        long blockLength = _capture.UInt32(0);
        return _capture.Read(blockLength - Word - headLength);
    }

    /// <summary>The block's frame, if it holds one.</summary>
    private CapturedFrame? InterpretBody(uint blockType)
    {
        switch (blockType)
        {
            case Magic:
                _interfaces.Clear();
                return null;
            case InterfaceBlock when BodyLength >= InterfaceFields:
                _interfaces.Add(ReadInterface());
                return null;
            case EnhancedPacketBlock when BodyLength >= EnhancedPacketFields:
                return EnhancedPacket();
            case SimplePacketBlock when BodyLength >= SimplePacketFields && _interfaces.Count > 0:
                return SimplePacket();
            case InterfaceBlock or EnhancedPacketBlock or SimplePacketBlock:
                _capture.Damaged = true;
                return null;
            default:
                return null;
        }
    }

    private CapturedFrame? EnhancedPacket()
    {
        var interfaceId = _capture.UInt32(0);
        var ticks = ((ulong)_capture.UInt32(4) << 32) | _capture.UInt32(8);
        var capturedLength = _capture.UInt32(12);
        var wireLength = _capture.UInt32(16);
        if (interfaceId >= _interfaces.Count || capturedLength > BodyLength - EnhancedPacketFields)
        {
            _capture.Damaged = true;
            return null;
        }

        var (link, secondsPerTick, offsetInSeconds) = _interfaces[(int)interfaceId];
        var time = offsetInSeconds + (ticks * secondsPerTick);
        var bytes = _capture.Chunk.Slice(EnhancedPacketFields, (int)capturedLength);
        return new CapturedFrame(link, interfaceId, time, wireLength, bytes);
    }

    private CapturedFrame SimplePacket()
    {
        var wireLength = _capture.UInt32(0);
        var bytes = _capture.Chunk[SimplePacketFields..BodyLength];
        return new CapturedFrame(_interfaces[0].Link, Interface: 0, Time: null, wireLength, bytes);
    }

    /// <summary>The options of an interface's block give the unit of its timestamps, and their origin.</summary>
    private Interface ReadInterface()
    {
        var described = new Interface((LinkType)_capture.UInt16(0), DefaultSecondsPerTick, OffsetInSeconds: 0);
        var offset = InterfaceFields;
        while (offset + Word < BodyLength)
        {
            var option = _capture.UInt16(offset);
            var valueLength = _capture.UInt16(offset + 2);
            offset += Word;
            if (option == TimeResolutionOption)
            {
                described = described with { SecondsPerTick = SecondsPerTick(_capture.Chunk[offset]) };
            }
            else if (option == TimeOffsetOption && offset + sizeof(long) <= BodyLength)
            {
                described = described with { OffsetInSeconds = _capture.Int64(offset) };
            }

            var paddedLength = (valueLength + Word - 1) / Word * Word;
            offset += paddedLength;
        }

        return described;
    }

    private readonly record struct Interface(LinkType Link, double SecondsPerTick, long OffsetInSeconds);
}
