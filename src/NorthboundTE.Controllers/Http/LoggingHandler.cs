using Microsoft.Extensions.Logging;

namespace NorthboundTE.Controllers.Http;

/// <summary>Logs each request with its status, and the time until the reply began.</summary>
internal sealed partial class LoggingHandler(ILogger logger, TimeProvider time, HttpMessageHandler inner)
    : DelegatingHandler(inner)
{
    protected override async Task<HttpResponseMessage> SendAsync(
        HttpRequestMessage request,
        CancellationToken cancellationToken
    )
    {
        var start = time.GetTimestamp();
        var url = request.RequestUri?.AbsoluteUri;
        try
        {
            var reply = await base.SendAsync(request, cancellationToken);
            var elapsed = time.GetElapsedTime(start);
            LogReply(logger, request.Method, url, (int)reply.StatusCode, elapsed.TotalMilliseconds);
            return reply;
        }
        catch (Exception error) when (error is HttpRequestException or OperationCanceledException)
        {
            // Only the kind of failure is logged, as its message may quote the server.
            var cause = error is HttpRequestException failure ? failure.HttpRequestError.ToString() : "cancelled";
            var elapsed = time.GetElapsedTime(start);
            LogNoReply(logger, request.Method, url, elapsed.TotalMilliseconds, cause);
            throw;
        }
    }

    [LoggerMessage(LogLevel.Information, "{Method} {Url} answered {Status} in {Milliseconds:0} ms")]
    private static partial void LogReply(
        ILogger logger,
        HttpMethod method,
        string? url,
        int status,
        double milliseconds
    );

    [LoggerMessage(LogLevel.Information, "{Method} {Url} had no reply after {Milliseconds:0} ms: {Cause}")]
    private static partial void LogNoReply(
        ILogger logger,
        HttpMethod method,
        string? url,
        double milliseconds,
        string cause
    );
}
