using System.Buffers.Text;
using System.Text;
using Microsoft.AspNetCore.Http;

namespace NorthboundTE.Sandbox.Http;

/// <summary>A request, taken apart.</summary>
/// <param name="Segments">The path's segments, still percent-encoded, since RESTCONF splits them further.</param>
/// <param name="Origin">Scheme, host and port as the client spelt them.</param>
internal sealed record ApiRequest(string Method, string[] Segments, IQueryCollection Query, string Body, string Origin)
{
    /// <summary>The body's media type, in lower case and without parameters.</summary>
    public string? MediaType { get; init; }

    public string Accept { get; init; } = "";

    /// <summary>The Basic credentials, as <c>user:password</c>.</summary>
    public string? Login { get; init; }

    public static ApiRequest Of(HttpRequest http, SandboxRequest request)
    {
        var path = request.Path.Split('?')[0];
        var segments = path.Split('/', StringSplitOptions.RemoveEmptyEntries);
        var origin = $"{http.Scheme}://{http.Host}";

        return new ApiRequest(http.Method, segments, http.Query, request.Body, origin)
        {
            MediaType = http.GetTypedHeaders().ContentType?.MediaType.Value?.ToLowerInvariant(),
            Accept = http.Headers.Accept.ToString(),
            Login = DecodeLogin(http.Headers.Authorization.ToString()),
        };
    }

    private static string? DecodeLogin(string authorization)
    {
        if (authorization.Split(' ') is not ["Basic", var token] || !Base64.IsValid(token))
        {
            return null;
        }

        return Encoding.UTF8.GetString(Convert.FromBase64String(token));
    }
}
