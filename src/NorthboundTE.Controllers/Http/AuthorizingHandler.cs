using System.Net;
using System.Net.Http.Headers;

namespace NorthboundTE.Controllers.Http;

/// <summary>Signs each request, and sends it once more if it is turned down and the password has changed.</summary>
internal sealed class AuthorizingHandler(Credentials credentials, HttpMessageHandler inner) : DelegatingHandler(inner)
{
    protected override async Task<HttpResponseMessage> SendAsync(
        HttpRequestMessage request,
        CancellationToken cancellationToken
    )
    {
        var token = credentials.Token;
        request.Headers.Authorization = new AuthenticationHeaderValue("Basic", token);
        var reply = await base.SendAsync(request, cancellationToken);
        try
        {
            if (reply.StatusCode != HttpStatusCode.Unauthorized || !credentials.TryRenew(token))
            {
                return reply;
            }
        }
        catch
        {
            reply.Dispose();
            throw;
        }

        reply.Dispose();
        request.Headers.Authorization = new AuthenticationHeaderValue("Basic", credentials.Token);
        return await base.SendAsync(request, cancellationToken);
    }
}
