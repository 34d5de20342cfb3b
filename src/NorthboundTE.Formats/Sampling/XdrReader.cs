using System.Buffers.Binary;

namespace NorthboundTE.Formats.Sampling;

/// <summary>
/// A cursor over XDR, the encoding of sFlow. Reading past the end yields nothing and marks the whole datagram, so
/// callers check once.
/// </summary>
internal sealed class XdrReader
{
    public const int WordLength = sizeof(uint);

    /// <summary>The reader of the whole datagram, of which this one may read a part.</summary>
    private readonly XdrReader _root;

    private ArraySegment<byte> _unread;
    private bool _overrun;

    public XdrReader(ArraySegment<byte> bytes, XdrReader? root = null)
    {
        _unread = bytes;
        _root = root ?? this;
    }

    public bool Overrun => _root._overrun;

    public uint ReadWord()
    {
        var word = ReadBytes(WordLength);
        return word.Count == WordLength ? BinaryPrimitives.ReadUInt32BigEndian(word) : 0;
    }

    /// <summary>Skips one word for each field. The names only serve the reader of the call.</summary>
    public void SkipWords(params ReadOnlySpan<string> fields) => ReadBytes(WordLength * (uint)fields.Length);

    public ArraySegment<byte> ReadBytes(uint count)
    {
        if (count > _unread.Count)
        {
            _root._overrun = true;
            return ArraySegment<byte>.Empty;
        }

        var bytes = _unread[..(int)count];
        var paddedCount = (bytes.Count + WordLength - 1) / WordLength * WordLength;
        _unread = _unread[Math.Min(_unread.Count, paddedCount)..];
        return bytes;
    }

    /// <summary>Reads bytes that follow their own length.</summary>
    public ArraySegment<byte> ReadOpaque()
    {
        var length = ReadWord();
        return ReadBytes(length);
    }

    /// <summary>Reads a counted list in which each item states its format and length.</summary>
    public IEnumerable<(uint Format, XdrReader Body)> ReadStructures()
    {
        for (var remaining = ReadWord(); remaining > 0 && !Overrun; remaining--)
        {
            var format = ReadWord();
            var body = ReadOpaque();
            yield return (format, new XdrReader(body, _root));
        }
    }
}
