using System.Net.Http.Headers;
using System.Reflection;
using NorthboundTE.Controllers.Json;
using NorthboundTE.Core;
using Refit;

namespace NorthboundTE.Controllers.Http;

/// <summary>Has Refit read and write wire records as a snapshot folder does.</summary>
internal sealed class WireSerializer(WireFormat format) : IHttpContentSerializer
{
    public static RefitSettings SettingsFor(WireFormat format) =>
        new(new WireSerializer(format))
        {
            // A body of known length, which can be sent again with a new password.
            Buffered = true,

            // The retries tell failures apart by their type, so Refit is not to wrap them.
            TransportExceptionFactory = (_, error, _) => error,
            DeserializationExceptionFactory = (_, error) => new(error),
        };

    public HttpContent ToHttpContent<T>(T item)
    {
        var content = new ByteArrayContent(format.Write(item));
        content.Headers.ContentType = new MediaTypeHeaderValue("application/json");
        return content;
    }

    public async Task<T?> FromHttpContentAsync<T>(HttpContent content, CancellationToken cancellationToken = default)
    {
        try
        {
            var body = (ReplyContent)content;
            return await body.ReadAsync(reply => reply.ReadRecord<T>(format), cancellationToken);
        }
        catch (InputException error)
        {
            throw new UnreadableReplyException(error.Message, error);
        }
    }

    public string? GetFieldNameForProperty(PropertyInfo propertyInfo) => null;
}
