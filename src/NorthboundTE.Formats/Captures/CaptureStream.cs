using System.Buffers.Binary;
using NorthboundTE.Core;

namespace NorthboundTE.Formats.Captures;

/// <summary>Reads a capture one chunk at a time, in the byte order of the machine that wrote it.</summary>
internal sealed class CaptureStream(Stream stream, string path)
{
    /// <summary>Well above the 256 KiB that capturing tools allow a packet.</summary>
    private const int LargestChunk = 16 << 20;

    /// <summary>Holds any frame but a jumbo one, so the buffer seldom grows.</summary>
    private const int InitialBufferSize = 1 << 12;

    private byte[] _buffer = new byte[InitialBufferSize];

    public bool BigEndian { get; set; }

    /// <summary>The file ended within a record, as when the capturing tool is killed, or a record is invalid.</summary>
    public bool Damaged { get; set; }

    /// <summary>The bytes of the last <see cref="Read"/>.</summary>
    public ArraySegment<byte> Chunk { get; private set; } = ArraySegment<byte>.Empty;

    /// <summary>Replaces <see cref="Chunk"/>. False if fewer bytes are left.</summary>
    /// <param name="startsRecord">The file may end here without being damaged.</param>
    public bool Read(long length, bool startsRecord = false)
    {
        if (length is < 0 or > LargestChunk)
        {
            Damaged = true;
            return false;
        }

        if (length > _buffer.Length)
        {
            _buffer = new byte[2 * length];
        }

        var wanted = _buffer.AsSpan(0, (int)length);
        var count = stream.ReadAtLeast(wanted, wanted.Length, throwOnEndOfStream: false);
        Chunk = new ArraySegment<byte>(_buffer, 0, count);
        if (count == length)
        {
            return true;
        }

        var endedBetweenRecords = startsRecord && count == 0;
        Damaged |= !endedBetweenRecords;
        return false;
    }

    public ushort UInt16(int offset) =>
        BigEndian
            ? BinaryPrimitives.ReadUInt16BigEndian(Chunk[offset..])
            : BinaryPrimitives.ReadUInt16LittleEndian(Chunk[offset..]);

    public uint UInt32(int offset) =>
        BigEndian
            ? BinaryPrimitives.ReadUInt32BigEndian(Chunk[offset..])
            : BinaryPrimitives.ReadUInt32LittleEndian(Chunk[offset..]);

    public InputException Error(string cause) => new($"{path}: {cause}");
}
