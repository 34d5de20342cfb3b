using System.Buffers.Binary;
using NorthboundTE.Core;

namespace NorthboundTE.Formats.Captures;

/// <summary>Reads a capture one piece at a time, in the byte order of the machine that wrote it.</summary>
internal sealed class CaptureStream(Stream stream, string path)
{
    /// <summary>Well above the 256 KiB that capturing tools allow a packet.</summary>
    private const int LargestPiece = 16 << 20;

    private byte[] _buffer = new byte[1 << 12];

    public bool BigEndian { get; set; }

    /// <summary>The file ended within a record, as when the capturing tool is killed, or a record made no sense.</summary>
    public bool Damaged { get; set; }

    public ArraySegment<byte> Piece { get; private set; } = ArraySegment<byte>.Empty;

    /// <summary>Replaces <see cref="Piece"/>. False if there is not that much left, which is in order only before a record's first byte.</summary>
    public bool Read(long length, bool startsRecord = false)
    {
        if (length is < 0 or > LargestPiece)
        {
            Damaged = true;
            return false;
        }

        _buffer = length > _buffer.Length ? new byte[2 * length] : _buffer;
        Piece = new(
            _buffer,
            0,
            stream.ReadAtLeast(_buffer.AsSpan(0, (int)length), (int)length, throwOnEndOfStream: false)
        );
        Damaged |= Piece.Count < length && !(startsRecord && Piece.Count == 0);
        return Piece.Count == length;
    }

    public ushort UInt16(int at) =>
        BigEndian
            ? BinaryPrimitives.ReadUInt16BigEndian(Piece[at..])
            : BinaryPrimitives.ReadUInt16LittleEndian(Piece[at..]);

    public uint UInt32(int at) =>
        BigEndian
            ? BinaryPrimitives.ReadUInt32BigEndian(Piece[at..])
            : BinaryPrimitives.ReadUInt32LittleEndian(Piece[at..]);

    public InputException Error(string cause) => new($"{path}: {cause}");
}
