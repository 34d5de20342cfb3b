using System.Net;
using NorthboundTE.Controllers.Json;

namespace NorthboundTE.Controllers.Http;

/// <summary>The body of a successful reply, with the name by which errors refer to it.</summary>
internal sealed class ReplyContent(string name, HttpContent body) : HttpContent
{
    /// <summary>As <see cref="Stream.CopyToAsync(Stream)"/> has it: just off the large object heap.</summary>
    private const int ChunkBytes = 80 << 10;

    private bool _wasBuffered;

    public string Name => name;

    /// <summary>The body as JSON. The source's stream is disposed of with this content.</summary>
    public async Task<T> ReadAsync<T>(Func<JsonSource, T> read, CancellationToken cancellation)
    {
        var stream = await ReadAsStreamAsync(cancellation);
        var reply = new JsonSource(name, stream, cancellation);
        return await Task.Run(() => read(reply), CancellationToken.None);
    }

    /// <summary>Refit buffers a reply that is to become a record. This keeps one that never ends in bounds.</summary>
    protected override async Task SerializeToStreamAsync(
        Stream stream,
        TransportContext? context,
        CancellationToken cancellationToken
    )
    {
        _wasBuffered = true;
        var source = await body.ReadAsStreamAsync(cancellationToken);
        var chunk = new byte[ChunkBytes];
        var total = 0L;
        int length;
        do
        {
            length = await source.ReadAsync(chunk, cancellationToken);
            total += length;
            JsonSource.CheckRecordLength(name, total);
            await stream.WriteAsync(chunk.AsMemory(0, length), cancellationToken);
        } while (length > 0);
    }

    protected override Task SerializeToStreamAsync(Stream stream, TransportContext? context) =>
        SerializeToStreamAsync(stream, context, CancellationToken.None);

    /// <summary>When buffering has failed, Refit tries the stream, and then reports why the buffering failed.</summary>
    protected override Task<Stream> CreateContentReadStreamAsync(CancellationToken cancellationToken)
    {
        if (_wasBuffered)
        {
            throw new InvalidOperationException("The start of the body has already been read.");
        }

        return body.ReadAsStreamAsync(cancellationToken);
    }

    protected override bool TryComputeLength(out long length)
    {
        length = 0;
        return false;
    }

    protected override void Dispose(bool disposing)
    {
        if (disposing)
        {
            body.Dispose();
        }

        base.Dispose(disposing);
    }
}
