using System.Buffers.Binary;
using System.Net;
using System.Net.Sockets;

namespace NorthboundTE.Core.Rules;

/// <summary>IP addresses as 128 bits. IPv4 takes the top 32, so that a prefix masks both versions alike.</summary>
public static class IpBits
{
    private const int IPv4Width = 32;
    private const int IPv6Width = 128;

    public static UInt128 Of(IPAddress address)
    {
        Span<byte> bytes = stackalloc byte[IPv6Width / 8];
        address.TryWriteBytes(bytes, out _);
        return BinaryPrimitives.ReadUInt128BigEndian(bytes);
    }

    public static IPAddress ToAddress(UInt128 bits, ushort ethType)
    {
        Span<byte> bytes = stackalloc byte[IPv6Width / 8];
        BinaryPrimitives.WriteUInt128BigEndian(bytes, bits);
        return new IPAddress(bytes[..(Width(ethType) / 8)]);
    }

    public static UInt128 Mask(int prefixLength) =>
        prefixLength == 0 ? 0 : UInt128.MaxValue << (IPv6Width - prefixLength);

    public static int PrefixLength(UInt128 mask) => (int)UInt128.PopCount(mask);

    public static int Width(ushort ethType) => ethType == EthTypes.IPv6 ? IPv6Width : IPv4Width;

    public static ushort EthTypeOf(IPAddress address) =>
        address.AddressFamily == AddressFamily.InterNetworkV6 ? EthTypes.IPv6 : EthTypes.IPv4;
}
