using System.Net;
using System.Security.Cryptography;
using System.Security.Cryptography.X509Certificates;
using System.Text.RegularExpressions;
using Microsoft.Extensions.Logging;
using Microsoft.Extensions.Logging.Abstractions;
using NorthboundTE.Controllers.Json;
using NorthboundTE.Core;
using Refit;

namespace NorthboundTE.Controllers.Http;

/// <summary>One of a controller's addresses, with its connections and credentials.</summary>
internal sealed partial class ClusterNode : IDisposable
{
    /// <summary>Far longer than a working node needs, and short enough to fail over from one that is gone.</summary>
    private static readonly TimeSpan ConnectTimeout = TimeSpan.FromSeconds(5);

    /// <summary>A long run reconnects now and then, and so follows a name that has moved to another address.</summary>
    private static readonly TimeSpan ConnectionLifetime = TimeSpan.FromMinutes(5);

    private readonly HttpClient _http;

    public ClusterNode(string url, ControllerOptions options, TimeProvider time)
    {
        var given = Parse(url.Trim());
        var server = given.GetComponents(UriComponents.SchemeAndServer, UriFormat.UriEscaped);
        var proxyPath = ApiRoot().Replace(given.AbsolutePath, "");
        Credentials = new Credentials(given.UserInfo, options);
        Address = new Uri(server + proxyPath);

        var logger = (options.Logging ?? NullLoggerFactory.Instance).CreateLogger<IController>();
        var sockets = CreateSocketsHandler(Address, options.CaFile);
        var logging = new LoggingHandler(logger, time, sockets);
        var authorizing = new AuthorizingHandler(Credentials, logging);
        var checking = new ReplyCheckingHandler(this, time, authorizing);
        _http = new HttpClient(checking) { BaseAddress = Address, Timeout = Timeout.InfiniteTimeSpan };
    }

    public Uri Address { get; }

    public Credentials Credentials { get; }

    /// <summary>Whether any reply has come from this node, even an error.</summary>
    public bool HasAnswered { get; set; }

    public TApi CreateApi<TApi>(WireFormat format)
        where TApi : class => RestService.ForGenerated<TApi>(_http, WireSerializer.SettingsFor(format));

    public void Dispose() => _http.Dispose();

    private static Uri Parse(string url)
    {
        var withScheme = url.Contains("://", StringComparison.Ordinal) ? url : $"http://{url}";
        if (Uri.TryCreate(withScheme, UriKind.Absolute, out var uri) && IsPlainWebAddress(uri))
        {
            return uri;
        }

        // The text is not quoted, as a mistyped URL may hold a password anywhere.
        throw new InputException("The controller's address is not a URL such as http://10.0.0.1:8181.");
    }

    /// <summary>An <c>@</c> after the host means that part of a password was taken for the host.</summary>
    private static bool IsPlainWebAddress(Uri uri)
    {
        var afterHost = uri.PathAndQuery + uri.Fragment;
        return uri.Scheme is "http" or "https" && !afterHost.Contains('@', StringComparison.Ordinal);
    }

    private static SocketsHttpHandler CreateSocketsHandler(Uri address, string? caFile) =>
        new()
        {
            // A redirect would turn a write into a GET, and lose the credentials.
            AllowAutoRedirect = false,
            AutomaticDecompression = DecompressionMethods.All,
            ConnectTimeout = ConnectTimeout,
            PooledConnectionLifetime = ConnectionLifetime,
            UseProxy = !address.IsLoopback,
            SslOptions = { CertificateChainPolicy = caFile is null ? null : TrustOnly(caFile) },
        };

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

    /// <summary>
    /// People paste the API's or the web page's address. What comes before it belongs to a reverse proxy, and stays.
    /// </summary>
    [GeneratedRegex("(/onos/(v1|ui)|/rests|/restconf)(/.*)?$|(/onos)?/$|/onos$")]
    private static partial Regex ApiRoot();
}
