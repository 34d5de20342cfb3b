using System.Buffers.Binary;
using System.Net;
using NorthboundTE.Core.Networks;
using NorthboundTE.Core.Rules;

namespace NorthboundTE.Testing;

/// <summary>Packets and sFlow datagrams, spelt out from their specifications.</summary>
public static class Wire
{
    private const int IPv4HeaderLength = 20;
    private const int FragmentHeaderLength = 8;
    private const int TransportHeaderLength = 8;
    private const int UnsampledPayloadLength = 1400;
    private const int SrcPort = 4000;
    private const int VlanEthType = 0x8100;
    private const byte FragmentHeaderType = 44;
    private const byte HopLimit = 64;

    // The formats of sFlow version 5's structures.
    private const uint FlowSampleFormat = 1;
    private const uint RawHeaderFormat = 1;
    private const uint ExtendedSwitchFormat = 1001;

    public static byte[] Words(params uint[] words) =>
        [.. words.SelectMany(word => BitConverter.GetBytes(BinaryPrimitives.ReverseEndianness(word)))];

    public static byte[] HalfWord(int value) => [(byte)(value >> 8), (byte)value];

    public static byte[] Padded(byte[] bytes) => [.. bytes, .. new byte[-bytes.Length & 3]];

    /// <summary>A packet whose header claims 1,400 bytes more than it holds, as a sampled one does.</summary>
    public static byte[] Ip(
        string from,
        string to,
        int dstPort = 80,
        byte protocol = Protocols.Tcp,
        byte[] payload = null,
        int fragment = 0
    )
    {
        var source = IPAddress.Parse(from).GetAddressBytes();
        var destination = IPAddress.Parse(to).GetAddressBytes();
        var length = TransportHeaderLength + (payload?.Length ?? UnsampledPayloadLength);
        byte[] transport = [.. HalfWord(SrcPort), .. HalfWord(dstPort), .. HalfWord(length), 0, 0, .. payload ?? []];

        if (source.Length == 4)
        {
            byte[] versionAndLength = [0x45, 0, .. HalfWord(IPv4HeaderLength + length)];
            byte[] idAndOffset = [0, 0, .. HalfWord(fragment)];
            byte[] protocolAndChecksum = [HopLimit, protocol, 0, 0];
            return
            [
                .. versionAndLength,
                .. idAndOffset,
                .. protocolAndChecksum,
                .. source,
                .. destination,
                .. transport,
            ];
        }

        // The fragment header always says that more fragments follow.
        byte[] header = [0x60, 0, 0, 0, .. HalfWord(FragmentHeaderLength + length), FragmentHeaderType, HopLimit];
        byte[] fragmentHeader = [protocol, 0, .. HalfWord((fragment << 3) | 1), .. Words(1)];
        return [.. header, .. source, .. destination, .. fragmentHeader, .. transport];
    }

    public static byte[] Ethernet(byte[] ip, ulong from = 0xA, ulong to = 0xB, int? vlan = null)
    {
        byte[] tag = vlan is { } id ? [.. HalfWord(VlanEthType), .. HalfWord(id)] : [];
        var ipVersion = ip[0] >> 4;
        var ethType = ipVersion == 4 ? EthTypes.IPv4 : EthTypes.IPv6;
        return [.. Mac(to), .. Mac(from), .. tag, .. HalfWord(ethType), .. ip];
    }

    public static byte[] Structure(uint format, byte[] body) => [.. Words(format, (uint)body.Length), .. body];

    /// <summary>The header of a frame of 1,000 bytes, after a record that we do not read.</summary>
    public static byte[] Records(byte[] frame)
    {
        var unread = Structure(ExtendedSwitchFormat, Words(0, 0, 0, 0));

        // The protocol (Ethernet), the frame's length, the bytes stripped from it, and the bytes that follow.
        var fields = Words(1, 1000, 4, (uint)frame.Length);
        var rawHeader = Structure(RawHeaderFormat, [.. fields, .. Padded(frame)]);
        return [.. Words(2), .. unread, .. rawHeader];
    }

    public static byte[] Sample(byte[] frame, uint rate = 100, uint input = 1)
    {
        // The sequence number, source, sampling rate, sample pool, drops, and input and output interfaces.
        var fields = Words(7, 1000, rate, 0, 0, input, 2);
        return Structure(FlowSampleFormat, [.. fields, .. Records(frame)]);
    }

    public static byte[] Datagram(uint subAgent, params byte[][] samples)
    {
        // The version, the agent's address type and address, sub-agent, sequence number, uptime and number of samples.
        var fields = Words(5, 1, 0x7F00_0001, subAgent, 1, 5000, (uint)samples.Length);
        return [.. fields, .. samples.SelectMany(sample => sample)];
    }

    /// <summary>A copy with a few bytes changed, and sometimes its end cut off.</summary>
    public static byte[] Damaged(byte[] bytes, Random random)
    {
        var isCut = random.Next(4) == 0;
        var length = isCut ? random.Next(1, bytes.Length) : bytes.Length;
        var copy = bytes[..length];

        var changeCount = random.Next(1, 5);
        for (var change = 0; change < changeCount; change++)
        {
            var offset = random.Next(copy.Length);
            copy[offset] = DamagedByte(random);
        }

        return copy;
    }

    // The extremes are the likeliest to upset a length or a count.
    private static byte DamagedByte(Random random) =>
        random.Next(3) switch
        {
            0 => byte.MinValue,
            1 => byte.MaxValue,
            _ => (byte)random.Next(256),
        };

    private static byte[] Mac(ulong bits) =>
        Convert.FromHexString(new MacAddress(bits).ToString().Replace(":", "", StringComparison.Ordinal));
}
