using System.Net;
using System.Text.Json;
using NorthboundTE.Controllers.Json;
using NorthboundTE.Core;

namespace NorthboundTE.Controllers.Http;

/// <summary>The controller answered with an error.</summary>
internal sealed class RejectionException(string message, HttpStatusCode status) : InputException(message)
{
    /// <summary>The cause comes early in an error's body. What follows may be a long stack trace.</summary>
    private const int MostBodyBytes = 8192;

    /// <summary>Room for a sentence or two of the controller's own.</summary>
    private const int LongestQuotation = 200;

    public HttpStatusCode Status { get; } = status;

    /// <summary>RESTCONF's word for the error, which says more than its status does.</summary>
    public string? Tag { get; private init; }

    public TimeSpan? RetryAfter { get; private init; }

    /// <summary>OpenDaylight says so with 404 or with 409, depending on its release.</summary>
    public bool IsAbsence => Status == HttpStatusCode.NotFound || Tag == "data-missing";

    public bool IsDenial => Status is HttpStatusCode.Unauthorized or HttpStatusCode.Forbidden;

    /// <summary>Whether the same request may succeed later, or at another node.</summary>
    public bool IsTransient =>
        Status switch
        {
            HttpStatusCode.RequestTimeout or HttpStatusCode.TooManyRequests => true,
            HttpStatusCode.NotImplemented => false,
            _ => Status >= HttpStatusCode.InternalServerError,
        };

    public static async Task<RejectionException> FromAsync(
        HttpResponseMessage reply,
        ClusterNode node,
        string request,
        TimeProvider time,
        CancellationToken cancellation
    )
    {
        var body = await ReadStartAsync(reply.Content, cancellation);
        var cause = FirstText(body, "message", "error-message");
        var detail = cause is null ? "" : $": {Excerpt.Of(node.Credentials.Redact(cause), LongestQuotation)}";
        var message = Describe(reply.StatusCode, node.Address, request, detail);
        var retryAfter = reply.Headers.RetryAfter;
        return new RejectionException(message, reply.StatusCode)
        {
            Tag = FirstText(body, "error-tag"),
            RetryAfter = retryAfter?.Delta ?? (retryAfter?.Date - time.GetUtcNow()),
        };
    }

    private static async Task<byte[]> ReadStartAsync(HttpContent content, CancellationToken cancellation)
    {
        var stream = await content.ReadAsStreamAsync(cancellation);
        var start = new byte[MostBodyBytes];
        var length = await stream.ReadAtLeastAsync(start, start.Length, throwOnEndOfStream: false, cancellation);
        return start[..length];
    }

    private static string Describe(HttpStatusCode status, Uri address, string request, string detail) =>
        status switch
        {
            HttpStatusCode.Unauthorized => $"The controller at {address} turned down the user name or password (401). "
                + "Set NBTE_USER and NBTE_PASSWORD.",
            HttpStatusCode.Forbidden =>
                $"This account may not {request} (403). Reading needs a viewer's role, and writing an admin's.",
            >= HttpStatusCode.Ambiguous and < HttpStatusCode.BadRequest =>
                $"{request} was redirected ({(int)status}). Give the address of the controller's REST API itself.",
            _ => $"{request} was answered with {(int)status} {status}{detail}.",
        };

    /// <summary>
    /// The first text under one of these names at any depth. The body may be only the start of a reply, or no JSON at
    /// all, so it cannot be read as a record.
    /// </summary>
    private static string? FirstText(ReadOnlySpan<byte> body, params string[] names)
    {
        var json = new Utf8JsonReader(body, isFinalBlock: false, default);
        try
        {
            var followsName = false;
            while (json.Read())
            {
                if (followsName && json.TokenType == JsonTokenType.String)
                {
                    return json.GetString();
                }

                followsName = json.TokenType == JsonTokenType.PropertyName && names.Contains(json.GetString());
            }
        }
        catch (Exception error) when (error is JsonException or InvalidOperationException)
        {
            // A proxy's or servlet container's error page: the status is all there is to tell.
        }

        return null;
    }
}
