using static NorthboundTE.Testing.Wire;

namespace NorthboundTE.Formats.Tests.Captures;

/// <summary>Writes capture files in which every frame was <see cref="WireLength"/> bytes long on the wire.</summary>
internal sealed class CaptureWriter(bool bigEndian = false, bool nanoseconds = false)
{
    private const uint WireLength = 1000;
    private const uint SnapLength = 128;
    private const int EthernetLink = 1;

    private const uint SectionBlock = 0x0A0D_0D0A;
    private const uint InterfaceBlock = 1;
    private const uint StatisticsBlock = 5;
    private const uint EnhancedPacketBlock = 6;
    private const uint ByteOrderMark = 0x1A2B_3C4D;

    private double TicksPerSecond => nanoseconds ? 1e9 : 1e6;

    public byte[] Pcap((double Time, byte[] Frame)[] packets, int link = EthernetLink)
    {
        var magic = nanoseconds ? 0xA1B2_3C4D : 0xA1B2_C3D4;
        var version = Shorts(2, 4);
        List<byte> file = [.. Ints(magic), .. version, .. Ints(0, 0, SnapLength, (uint)link)];
        foreach (var (time, frame) in packets)
        {
            var ticks = (uint)(time % 1 * TicksPerSecond);
            file.AddRange(Ints((uint)time, ticks, (uint)frame.Length, WireLength));
            file.AddRange(frame);
        }

        return [.. file];
    }

    /// <summary>Every packet is captured on each of the interfaces.</summary>
    /// <param name="origin">The second from which the last interface counts its time.</param>
    public byte[] PcapNg((double Time, byte[] Frame)[] packets, int interfaces = 1, uint origin = 0)
    {
        var version = Shorts(1, 0);
        var unknownLength = Ints(~0u, ~0u);
        List<byte> file = [.. Block(SectionBlock, [.. Ints(ByteOrderMark), .. version, .. unknownLength])];
        for (var id = 0u; id < interfaces; id++)
        {
            var ownOrigin = id == interfaces - 1 ? origin : 0;
            byte[] options = [.. TimeOffset(ownOrigin), .. Options()];
            file.AddRange(Block(InterfaceBlock, [.. Shorts(EthernetLink, 0), .. Ints(SnapLength), .. options]));
            foreach (var (time, frame) in packets)
            {
                var ticks = (ulong)((time - ownOrigin) * TicksPerSecond);
                var fields = Ints(id, (uint)(ticks >> 32), (uint)ticks, (uint)frame.Length, WireLength);
                file.AddRange(Block(EnhancedPacketBlock, [.. fields, .. Padded(frame)]));
            }
        }

        return [.. file, .. Block(StatisticsBlock, Ints(0, 0, 0))];
    }

    private byte[] TimeOffset(uint seconds) =>
        seconds == 0 ? [] : [.. Shorts(14, sizeof(long)), .. InFileOrder(Words(0, seconds))];

    private byte[] Options()
    {
        if (!nanoseconds)
        {
            return [];
        }

        byte[] name = [.. Shorts(2, 3), .. Padded([.. "en0"u8])];
        byte[] resolution = [.. Shorts(9, 1), .. Padded([9])];
        var endOfOptions = Shorts(0, 0);
        return [.. name, .. resolution, .. endOfOptions];
    }

    private byte[] Block(uint type, byte[] body)
    {
        var length = (uint)body.Length + (3 * sizeof(uint));
        return [.. Ints(type, length), .. body, .. Ints(length)];
    }

    private byte[] Ints(params uint[] values) => [.. values.SelectMany(value => InFileOrder(Words(value)))];

    private byte[] Shorts(params int[] values) => [.. values.SelectMany(value => InFileOrder(HalfWord(value)))];

    private IEnumerable<byte> InFileOrder(IEnumerable<byte> networkOrder) =>
        bigEndian ? networkOrder : networkOrder.Reverse();
}
