using System.Collections.Concurrent;
using System.Net;
using System.Security.Cryptography;
using System.Security.Cryptography.X509Certificates;
using System.Text.RegularExpressions;
using Microsoft.Extensions.Logging;
using Microsoft.Extensions.Logging.Abstractions;
using NorthboundTE.Core;
using Refit;

namespace NorthboundTE.Controllers.Http;

/// <summary>One of a controller's addresses, with its connections and credentials.</summary>
internal sealed partial class ClusterNode : IDisposable
{
    private readonly HttpClient _http;
    private readonly ConcurrentDictionary<Type, object> _apis = new();

    public ClusterNode(string url, ControllerOptions options, TimeProvider time)
    {
        var given = Parse(url.Trim());
        Credentials = new Credentials(given.UserInfo, options);
        Address = new Uri(
            given.GetComponents(UriComponents.SchemeAndServer, UriFormat.UriEscaped)
                + ApiRoot().Replace(given.AbsolutePath, "")
        );

        // A redirect would turn a write into a GET, and lose the credentials.
        var handler = new SocketsHttpHandler
        {
            AllowAutoRedirect = false,
            AutomaticDecompression = DecompressionMethods.All,
            ConnectTimeout = TimeSpan.FromSeconds(5),
            PooledConnectionLifetime = TimeSpan.FromMinutes(5),
            UseProxy = !Address.IsLoopback,
            SslOptions = { CertificateChainPolicy = options.CaFile is null ? null : TrustOnly(options.CaFile) },
        };
        var logger = (options.Logging ?? NullLoggerFactory.Instance).CreateLogger<IController>();
        var authorizing = new AuthorizingHandler(Credentials, new LoggingHandler(logger, time, handler));
        _http = new HttpClient(authorizing) { BaseAddress = Address, Timeout = Timeout.InfiniteTimeSpan };
    }

    public Uri Address { get; }

    public Credentials Credentials { get; }

    public TApi Api<TApi>()
        where TApi : class =>
        (TApi)_apis.GetOrAdd(typeof(TApi), static (_, http) => RestService.ForGenerated<TApi>(http), _http);

    public void Dispose() => _http.Dispose();

    // The text is not quoted, as a mistyped URL may hold a password anywhere.
    private static Uri Parse(string url) =>
        Uri.TryCreate(
            url.Contains("://", StringComparison.Ordinal) ? url : $"http://{url}",
            UriKind.Absolute,
            out var uri
        )
        && uri.Scheme is "http" or "https"
        && !(uri.PathAndQuery + uri.Fragment).Contains('@', StringComparison.Ordinal)
            ? uri
            : throw new InputException("The controller's address is not a URL such as http://10.0.0.1:8181.");

    private static X509ChainPolicy TrustOnly(string caFile)
    {
        var policy = new X509ChainPolicy
        {
            TrustMode = X509ChainTrustMode.CustomRootTrust,
            RevocationMode = X509RevocationMode.NoCheck,
        };
        try
        {
            policy.CustomTrustStore.ImportFromPemFile(caFile);
            if (policy.CustomTrustStore.Count == 0)
            {
                policy.CustomTrustStore.Add(X509CertificateLoader.LoadCertificateFromFile(caFile));
            }
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException or CryptographicException)
        {
            throw new InputException($"Cannot read a certificate from the CA file {caFile}: {error.Message}", error);
        }

        return policy;
    }

    /// <summary>People paste the API's or the web page's address. What comes before it belongs to a reverse proxy, and stays.</summary>
    [GeneratedRegex("(/onos/(v1|ui)|/rests|/restconf)(/.*)?$|(/onos)?/$|/onos$")]
    private static partial Regex ApiRoot();
}
