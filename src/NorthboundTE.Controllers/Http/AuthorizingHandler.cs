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
        var reply = await SendSignedAsync(request, token, cancellationToken);
        if (!ShouldSendAgain(reply, token))
        {
            return reply;
        }

        reply.Dispose();
        return await SendSignedAsync(request, credentials.Token, cancellationToken);
    }

    private bool ShouldSendAgain(HttpResponseMessage reply, string token)
    {
        try
        {
            return reply.StatusCode == HttpStatusCode.Unauthorized && credentials.TryRenew(token);
        }
        catch
        {
            // The password could not be read again, so nobody will get the reply.
            reply.Dispose();
            throw;
        }
    }

    private Task<HttpResponseMessage> SendSignedAsync(
        HttpRequestMessage request,
        string token,
        CancellationToken cancellation
    )
    {
        request.Headers.Authorization = new AuthenticationHeaderValue("Basic", token);
        return base.SendAsync(request, cancellation);
    }
}
