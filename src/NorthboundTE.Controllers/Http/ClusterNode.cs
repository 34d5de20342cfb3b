using System.Collections.Concurrent;
using System.Net;
using System.Net.Http.Headers;
using System.Security.Cryptography;
using System.Security.Cryptography.X509Certificates;
using System.Text;
using System.Text.RegularExpressions;
using NorthboundTE.Core;
using Refit;

namespace NorthboundTE.Controllers.Http;

/// <summary>One of a controller's addresses, with its connections and credentials.</summary>
internal sealed partial class ClusterNode : IDisposable
{
    private readonly HttpClient _http;
    private readonly ConcurrentDictionary<Type, object> _apis = new();
    private readonly string? _user;
    private readonly string? _password;

    public ClusterNode(string url, ControllerOptions options)
    {
        var given = Parse(url.Trim());
        var login = given.UserInfo.Split(':', 2, StringSplitOptions.RemoveEmptyEntries).Select(Uri.UnescapeDataString).ToArray();
        (_user, _password) = (options.User ?? login.ElementAtOrDefault(0), options.Password ?? login.ElementAtOrDefault(1));
        Address = new Uri(given.GetComponents(UriComponents.SchemeAndServer, UriFormat.UriEscaped) + ApiRoot().Replace(given.AbsolutePath, ""));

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
        _http = new HttpClient(handler) { BaseAddress = Address, Timeout = Timeout.InfiniteTimeSpan };
    }

    public Uri Address { get; }

    public TApi Api<TApi>()
        where TApi : class => (TApi)_apis.GetOrAdd(typeof(TApi), static (_, http) => RestService.ForGenerated<TApi>(http), _http);

    /// <summary>Uses the given account where the user named none.</summary>
    public void SignIn(string stockUser, string stockPassword) => _http.DefaultRequestHeaders.Authorization =
        new AuthenticationHeaderValue("Basic", Convert.ToBase64String(Encoding.UTF8.GetBytes($"{_user ?? stockUser}:{_password ?? stockPassword}")));

    /// <summary>For text from the server, which may echo what it was sent.</summary>
    public string WithoutSecrets(string text) => new[] { _http.DefaultRequestHeaders.Authorization?.Parameter, _password }
        .Where(secret => !string.IsNullOrEmpty(secret))
        .Aggregate(text, (redacted, secret) => redacted.Replace(secret!, "***", StringComparison.Ordinal));

    public void Dispose() => _http.Dispose();

    // The text is not quoted, as a mistyped URL may hold a password anywhere.
    private static Uri Parse(string url) =>
        Uri.TryCreate(url.Contains("://", StringComparison.Ordinal) ? url : $"http://{url}", UriKind.Absolute, out var uri)
        && uri.Scheme is "http" or "https" && !(uri.PathAndQuery + uri.Fragment).Contains('@', StringComparison.Ordinal)
            ? uri
            : throw new InputException("The controller's address is not a URL such as http://10.0.0.1:8181.");

    private static X509ChainPolicy TrustOnly(string caFile)
    {
        var policy = new X509ChainPolicy { TrustMode = X509ChainTrustMode.CustomRootTrust, RevocationMode = X509RevocationMode.NoCheck };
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
