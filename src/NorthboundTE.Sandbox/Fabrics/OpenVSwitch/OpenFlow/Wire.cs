using System.Numerics;
using NorthboundTE.Core.Networks;

namespace NorthboundTE.Sandbox.Fabrics.OpenVSwitch.OpenFlow;

/// <summary>Big-endian fields, to be spread into a message.</summary>
internal static class Wire
{
    public const uint AnyPort = uint.MaxValue;
    public const uint AnyGroup = uint.MaxValue;

    /// <summary>The buffer id of a packet that the switch does not hold.</summary>
    public const uint NoBuffer = uint.MaxValue;

    /// <summary>The length that asks a switch to send the controller all of a packet.</summary>
    public const ushort WholePacket = ushort.MaxValue;

    public static byte[] U16(int value) => Bytes((ushort)value);

    public static byte[] Bytes<T>(T value)
        where T : IBinaryInteger<T>
    {
        var bytes = new byte[value.GetByteCount()];
        value.WriteBigEndian(bytes);
        return bytes;
    }

    public static byte[] Mac(MacAddress mac) => Bytes(mac.Bits)[2..];

    public static byte[] Zeros(int count) => new byte[count];

    /// <summary>Structures end on a multiple of eight bytes.</summary>
    public static int Aligned(int length) => (length + 7) & ~7;

    public static byte[] Padded(byte[] bytes) => [.. bytes, .. Zeros(Aligned(bytes.Length) - bytes.Length)];

    /// <summary>Splits the bytes from <paramref name="start"/> on into structures that state their length.</summary>
    public static IEnumerable<byte[]> Records(byte[] bytes, int start, int lengthOffset)
    {
        var offset = start;
        while (offset < bytes.Length)
        {
            var end = offset + bytes.Read<ushort>(offset + lengthOffset);
            yield return bytes[offset..end];

            offset = end;
        }
    }

    public static T Read<T>(this byte[] bytes, int offset)
        where T : IBinaryInteger<T>
    {
        var field = bytes.AsSpan(offset, T.Zero.GetByteCount());
        return T.ReadBigEndian(field, isUnsigned: true);
    }
}
