using System.Net;
using NorthboundTE.Core;

namespace NorthboundTE.Controllers.Http;

/// <summary>Throws for an error or a web page, and gives any other reply a <see cref="ReplyContent"/>.</summary>
internal sealed class ReplyCheckingHandler(ClusterNode node, TimeProvider time, HttpMessageHandler inner)
    : DelegatingHandler(inner)
{
    protected override async Task<HttpResponseMessage> SendAsync(
        HttpRequestMessage request,
        CancellationToken cancellationToken
    )
    {
        var reply = await base.SendAsync(request, cancellationToken);
        node.HasAnswered = true;
        var requestName = $"{request.Method} {request.RequestUri?.GetLeftPart(UriPartial.Path)}";
        if (!reply.IsSuccessStatusCode)
        {
            using (reply)
            {
                throw await RejectionException.FromAsync(reply, node, requestName, time, cancellationToken);
            }
        }

        if (reply.Content.Headers.ContentType?.MediaType == "text/html")
        {
            reply.Dispose();
            throw new InputException(
                $"{requestName} was answered with an HTML page in place of JSON. "
                    + "Is this the controller's REST port, with no login page before it?"
            );
        }

        // For a 204, Refit would return a null record. An empty body is to be an error that names the request.
        reply.StatusCode = HttpStatusCode.OK;
        reply.Content = new ReplyContent($"The reply to {requestName}", reply.Content);
        return reply;
    }
}
