using System.Buffers.Binary;
using System.IO.Compression;

namespace NorthboundTE.Formats.Text;

/// <summary>Unpacks a gzip file that is held in memory.</summary>
internal static class Gzip
{
    /// <summary>Opens every member of a gzip file: two fixed bytes, and the only compression method there is.</summary>
    public static ReadOnlySpan<byte> Magic => [0x1F, 0x8B, 8];

    /// <summary>
    /// Null if the content is longer than the limit, which is found before any memory is spent on it.
    /// </summary>
    /// <exception cref="InvalidDataException">The file is damaged or cut short.</exception>
    public static byte[]? Unpack(ArraySegment<byte> packed, int limit)
    {
        var length = LengthUpTo(limit, packed);
        if (length > limit)
        {
            return null;
        }

        if (!IsComplete(packed, length))
        {
            throw new InvalidDataException();
        }

        var bytes = new byte[length];
        using var stream = Open(packed);
        stream.ReadExactly(bytes);
        return bytes;
    }

    private static GZipStream Open(ArraySegment<byte> packed) =>
        new(new MemoryStream(packed.Array!, packed.Offset, packed.Count), CompressionMode.Decompress);

    private static long LengthUpTo(int limit, ArraySegment<byte> packed)
    {
        using var stream = Open(packed);
        var block = new byte[Files.BufferSize];
        var length = 0L;
        int count;
        do
        {
            count = stream.Read(block);
            length += count;
        } while (count > 0 && length <= limit);

        return length;
    }

    /// <summary>
    /// <see cref="GZipStream"/> takes a file that breaks off for a shorter one. A whole file ends with the length of
    /// its last member, which is the only one unless files were joined.
    /// </summary>
    private static bool IsComplete(ReadOnlySpan<byte> packed, long length)
    {
        if (packed.Length < Magic.Length + sizeof(uint))
        {
            return false;
        }

        var lastLength = BinaryPrimitives.ReadUInt32LittleEndian(packed[^sizeof(uint)..]);
        return lastLength == length || (lastLength < length && packed.LastIndexOf(Magic) > 0);
    }
}
