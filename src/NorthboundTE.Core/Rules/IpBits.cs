using System.Buffers.Binary;
using System.Net;
using System.Net.Sockets;

namespace NorthboundTE.Core.Rules;

/// <summary>IP addresses as 128 bits. IPv4 takes the top 32, so that a prefix masks both versions alike.</summary>
public static class IpBits
{
    public static UInt128 Of(IPAddress address)
    {
        Span<byte> bytes = stackalloc byte[16];
        address.TryWriteBytes(bytes, out _);
        return BinaryPrimitives.ReadUInt128BigEndian(bytes);
    }

    public static IPAddress ToAddress(UInt128 bits, ushort ethType)
    {
        Span<byte> bytes = stackalloc byte[16];
        BinaryPrimitives.WriteUInt128BigEndian(bytes, bits);
        return new IPAddress(bytes[..(Width(ethType) / 8)]);
    }

    public static UInt128 Mask(int prefixLength) => prefixLength == 0 ? 0 : UInt128.MaxValue << (128 - prefixLength);

    public static int PrefixLength(UInt128 mask) => (int)UInt128.PopCount(mask);

    public static int Width(ushort ethType) => ethType == EthTypes.IPv6 ? 128 : 32;

    public static ushort EthTypeOf(IPAddress address) =>
        address.AddressFamily == AddressFamily.InterNetworkV6 ? EthTypes.IPv6 : EthTypes.IPv4;
}
