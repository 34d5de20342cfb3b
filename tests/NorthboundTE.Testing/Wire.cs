using System.Buffers.Binary;
using System.Net;
using NorthboundTE.Core.Networks;
using NorthboundTE.Core.Rules;

namespace NorthboundTE.Testing;

/// <summary>Packets and sFlow datagrams, spelt out from their specifications.</summary>
public static class Wire
{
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
        var (source, destination) = (IPAddress.Parse(from).GetAddressBytes(), IPAddress.Parse(to).GetAddressBytes());
        var length = 8 + (payload?.Length ?? 1400);
        byte[] transport = [.. HalfWord(4000), .. HalfWord(dstPort), .. HalfWord(length), 0, 0, .. payload ?? []];
        return source.Length == 4
            ?
            [
                0x45,
                0,
                .. HalfWord(20 + length),
                0,
                0,
                .. HalfWord(fragment),
                64,
                protocol,
                0,
                0,
                .. source,
                .. destination,
                .. transport,
            ]
            :
            [
                0x60,
                0,
                0,
                0,
                .. HalfWord(8 + length),
                44,
                64,
                .. source,
                .. destination,
                protocol,
                0,
                .. HalfWord((fragment << 3) | 1),
                0,
                0,
                0,
                1,
                .. transport,
            ];
    }

    public static byte[] Ethernet(byte[] ip, ulong from = 0xA, ulong to = 0xB, int? vlan = null) =>
        [
            .. Mac(to),
            .. Mac(from),
            .. vlan is { } id ? [0x81, 0, .. HalfWord(id)] : Array.Empty<byte>(),
            .. HalfWord(ip[0] >> 4 == 4 ? EthTypes.IPv4 : EthTypes.IPv6),
            .. ip,
        ];

    public static byte[] Structure(uint format, byte[] body) => [.. Words(format, (uint)body.Length), .. body];

    /// <summary>The header of a frame of 1,000 bytes, after a record that we do not read.</summary>
    public static byte[] Records(byte[] frame) =>
        [
            .. Words(2),
            .. Structure(1001, Words(0, 0, 0, 0)),
            .. Structure(1, [.. Words(1, 1000, 4, (uint)frame.Length), .. Padded(frame)]),
        ];

    public static byte[] Sample(byte[] frame, uint rate = 100, uint input = 1) =>
        Structure(1, [.. Words(7, 1000, rate, 0, 0, input, 2), .. Records(frame)]);

    public static byte[] Datagram(uint subAgent, params byte[][] samples) =>
        [.. Words(5, 1, 0x7F00_0001, subAgent, 1, 5000, (uint)samples.Length), .. samples.SelectMany(sample => sample)];

    /// <summary>A copy with a few bytes changed, and sometimes its end cut off.</summary>
    public static byte[] Damaged(byte[] bytes, Random random)
    {
        var copy = bytes[..(random.Next(4) == 0 ? random.Next(1, bytes.Length) : bytes.Length)];
        for (var left = random.Next(1, 5); left > 0; left--)
        {
            copy[random.Next(copy.Length)] = (byte)(
                random.Next(3) switch
                {
                    0 => 0,
                    1 => 0xFF,
                    _ => random.Next(256),
                }
            );
        }

        return copy;
    }

    private static byte[] Mac(ulong bits) =>
        Convert.FromHexString(new MacAddress(bits).ToString().Replace(":", "", StringComparison.Ordinal));
}
