using System.Buffers;
using System.Net.Http.Headers;
using System.Text.Json;

namespace NorthboundTE.Controllers.Http;

internal static class JsonBody
{
    /// <summary>A request's body, of known length. Each try needs its own, as sending disposes of it.</summary>
    public static HttpContent Of(Action<Utf8JsonWriter> write, string mediaType = "application/json")
    {
        var bytes = new ArrayBufferWriter<byte>();
        using (var json = new Utf8JsonWriter(bytes))
        {
            write(json);
        }

        return new ReadOnlyMemoryContent(bytes.WrittenMemory)
        {
            Headers = { ContentType = new MediaTypeHeaderValue(mediaType) },
        };
    }
}
