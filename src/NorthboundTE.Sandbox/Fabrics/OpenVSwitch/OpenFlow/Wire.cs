using System.Numerics;

namespace NorthboundTE.Sandbox.Fabrics.OpenVSwitch.OpenFlow;

/// <summary>Big-endian fields, to be spread into a message.</summary>
internal static class Wire
{
    public static byte[] U16(int value) => Bytes((ushort)value);

    public static byte[] Bytes<T>(T value)
        where T : IBinaryInteger<T>
    {
        var bytes = new byte[value.GetByteCount()];
        value.WriteBigEndian(bytes);
        return bytes;
    }

    public static byte[] Zeros(int count) => new byte[count];

    /// <summary>Structures end on a multiple of eight bytes.</summary>
    public static int Aligned(int length) => (length + 7) & ~7;

    public static byte[] Padded(byte[] bytes) => [.. bytes, .. Zeros(Aligned(bytes.Length) - bytes.Length)];

    public static T At<T>(this byte[] bytes, int offset)
        where T : IBinaryInteger<T> => T.ReadBigEndian(bytes.AsSpan(offset, T.Zero.GetByteCount()), isUnsigned: true);
}
