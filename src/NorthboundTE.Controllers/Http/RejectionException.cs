using System.Net;
using System.Text.Json;
using NorthboundTE.Controllers.Json;
using NorthboundTE.Core;

namespace NorthboundTE.Controllers.Http;

/// <summary>The controller answered with an error.</summary>
internal sealed class RejectionException(string message, HttpStatusCode status) : InputException(message)
{
    private const int MostBodyBytes = 8192;

    public HttpStatusCode Status { get; } = status;

    /// <summary>RESTCONF's word for the error, which says more than its status does.</summary>
    public string? Tag { get; private init; }

    public TimeSpan? RetryAfter { get; private init; }

    /// <summary>OpenDaylight says so with 404 or with 409, depending on its release.</summary>
    public bool IsAbsence => Status == HttpStatusCode.NotFound || Tag == "data-missing";

    public bool IsDenial => Status is HttpStatusCode.Unauthorized or HttpStatusCode.Forbidden;

    public bool MayPass =>
        Status
            is HttpStatusCode.RequestTimeout
                or HttpStatusCode.TooManyRequests
                or (>= HttpStatusCode.InternalServerError and not HttpStatusCode.NotImplemented);

    public static async Task<RejectionException> FromAsync(
        HttpResponseMessage reply,
        ClusterNode node,
        string request,
        TimeProvider time,
        CancellationToken cancellation
    )
    {
        var body = new byte[MostBodyBytes];
        var length = await (await reply.Content.ReadAsStreamAsync(cancellation)).ReadAtLeastAsync(
            body,
            body.Length,
            throwOnEndOfStream: false,
            cancellation
        );
        var text = FirstMember(body.AsSpan(0, length), "message", "error-message");
        var detail = text is null ? "" : $": {Excerpt.Of(node.Credentials.Redact(text), 200)}";
        var message = reply.StatusCode switch
        {
            HttpStatusCode.Unauthorized =>
                $"The controller at {node.Address} turned down the user name or password (401). Set NBTE_USER and NBTE_PASSWORD.",
            HttpStatusCode.Forbidden =>
                $"This account may not {request} (403). Reading needs a viewer's role, and writing an admin's.",
            >= HttpStatusCode.Ambiguous and < HttpStatusCode.BadRequest =>
                $"{request} was redirected ({(int)reply.StatusCode}). Give the address of the controller's REST API itself.",
            var status => $"{request} was answered with {(int)status} {status}{detail}.",
        };
        return new RejectionException(message, reply.StatusCode)
        {
            Tag = FirstMember(body.AsSpan(0, length), "error-tag"),
            RetryAfter = reply.Headers.RetryAfter?.Delta ?? reply.Headers.RetryAfter?.Date - time.GetUtcNow(),
        };
    }

    /// <summary>The first text under one of these names at any depth, in what may be only the start of a reply, or no JSON at all.</summary>
    private static string? FirstMember(ReadOnlySpan<byte> body, params string[] names)
    {
        var json = new Utf8JsonReader(body, isFinalBlock: false, default);
        try
        {
            while (json.Read())
            {
                if (
                    json.TokenType == JsonTokenType.PropertyName
                    && names.Contains(json.GetString())
                    && json.Read()
                    && json.TokenType == JsonTokenType.String
                )
                {
                    return json.GetString();
                }
            }
        }
        catch (Exception error) when (error is JsonException or InvalidOperationException)
        {
            // A proxy's or servlet container's error page: the status is all there is to tell.
        }

        return null;
    }
}
