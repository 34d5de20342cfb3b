namespace NorthboundTE.Formats.Captures;

/// <summary>
/// A compressed file whose first bytes have been read already. It gives those again, since a pipe cannot go back, and
/// counts the bytes that it gives.
/// </summary>
internal sealed class PackedStream(byte[] start, Stream rest) : Stream
{
    private long _position;

    public override bool CanRead => true;

    public override bool CanSeek => false;

    public override bool CanWrite => false;

    public override long Length => throw new NotSupportedException();

    public override long Position
    {
        get => _position;
        set => throw new NotSupportedException();
    }

    public override int Read(byte[] buffer, int offset, int count)
    {
        int given;
        if (_position < start.Length)
        {
            given = Math.Min(count, start.Length - (int)_position);
            start.AsSpan((int)_position, given).CopyTo(buffer.AsSpan(offset));
        }
        else
        {
            given = rest.Read(buffer, offset, count);
        }

        _position += given;
        return given;
    }

    public override void Flush() { }

    public override long Seek(long offset, SeekOrigin origin) => throw new NotSupportedException();

    public override void SetLength(long value) => throw new NotSupportedException();

    public override void Write(byte[] buffer, int offset, int count) => throw new NotSupportedException();
}
