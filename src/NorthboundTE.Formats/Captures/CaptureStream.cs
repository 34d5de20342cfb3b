using System.Buffers.Binary;
using System.IO.Compression;
using NorthboundTE.Core;
using NorthboundTE.Formats.Text;

namespace NorthboundTE.Formats.Captures;

/// <summary>Reads a capture one chunk at a time, in the byte order of the machine that wrote it.</summary>
internal sealed class CaptureStream(Stream stream, string path) : IDisposable
{
    /// <summary>Well above the 256 KiB that capturing tools allow a packet.</summary>
    private const int LargestChunk = 16 << 20;

    /// <summary>Holds any frame but a jumbo one, so the buffer seldom grows.</summary>
    private const int InitialBufferSize = 1 << 12;

    /// <summary>
    /// How many times its size a gzip file may unpack to. Even captures of zeros from a traffic generator stay below
    /// this, while a file that is made to waste time reaches a thousand.
    /// </summary>
    private const int MostExpansion = 250;

    /// <summary>So few bytes are read in a moment, however well they were packed.</summary>
    private const int BytesAlwaysUnpacked = 8 << 20;

    private byte[] _buffer = new byte[InitialBufferSize];
    private PackedStream? _packed;
    private GZipStream? _unpacked;
    private long _unpackedLength;

    public bool BigEndian { get; set; }

    /// <summary>The file ended within a record, as when the capturing tool is killed, or a record is invalid.</summary>
    public bool Damaged { get; set; }

    /// <summary>The bytes of the last <see cref="Read"/>.</summary>
    public ArraySegment<byte> Chunk { get; private set; } = ArraySegment<byte>.Empty;

    /// <summary>
    /// Reads the first word of the capture, within the gzip file if it is one. Zero if there is none.
    /// </summary>
    public uint ReadMagic()
    {
        if (Read(sizeof(uint)) && Chunk.AsSpan().StartsWith(Gzip.Magic))
        {
            _packed = new PackedStream([.. Chunk], stream);
            _unpacked = new GZipStream(_packed, CompressionMode.Decompress);
            Read(sizeof(uint));
        }

        return Chunk.Count == sizeof(uint) ? UInt32(0) : 0;
    }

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
        var count = _unpacked is null ? Fill(wanted, stream) : Unpack(wanted, _unpacked);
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

    public long Int64(int offset) =>
        BigEndian
            ? BinaryPrimitives.ReadInt64BigEndian(Chunk[offset..])
            : BinaryPrimitives.ReadInt64LittleEndian(Chunk[offset..]);

    public InputException Error(string cause) => new($"{path}: {cause}");

    public void Dispose()
    {
        _unpacked?.Dispose();
        _packed?.Dispose();
    }

    private static int Fill(Span<byte> wanted, Stream source) =>
        source.ReadAtLeast(wanted, wanted.Length, throwOnEndOfStream: false);

    private int Unpack(Span<byte> wanted, GZipStream source)
    {
        int count;
        try
        {
            count = Fill(wanted, source);
        }
        catch (InvalidDataException)
        {
            // Damage shows only at the checksum, so nothing that was read before it can be trusted.
            throw Error("the gzip file is damaged");
        }

        _unpackedLength += count;
        if (_unpackedLength > BytesAlwaysUnpacked + (MostExpansion * _packed!.Position))
        {
            throw Error($"the gzip file unpacks to more than the limit of {MostExpansion} times its size");
        }

        return count;
    }
}
