using System.Globalization;
using System.Net;
using NorthboundTE.Formats.Documents;
using NorthboundTE.Formats.Sampling;
using NorthboundTE.Formats.Text;

namespace NorthboundTE.Formats.Settings;

/// <summary>The kinds of value that only settings have.</summary>
public static class SettingValues
{
    public const int SflowPort = SflowDatagram.Port;

    /// <summary>The finest step of a timer.</summary>
    private static readonly TimeSpan ShortestInterval = TimeSpan.FromMilliseconds(1);

    /// <summary>Well within what a timer can wait for.</summary>
    private static readonly TimeSpan LongestInterval = TimeSpan.FromDays(7);

    public static TimeSpan AsInterval(this Node value, bool allowZero = false)
    {
        var interval = TimeSpan.FromSeconds(value.AsDuration());
        var isTooShort = !allowZero && interval < ShortestInterval;
        if (isTooShort || interval > LongestInterval)
        {
            throw value.Error($"{Names.Quote(value.Text)} is not a time from 1ms to {LongestInterval.Days} days");
        }

        return interval;
    }

    public static double AsCapacity(this Node value)
    {
        var rate = value.AsRate();
        return rate > 0 ? rate : throw value.Error("a link's capacity must be above zero");
    }

    /// <summary>The bit/s in a unit such as <c>Mbps</c> or <c>100 bytes/5min</c>.</summary>
    public static double AsRateUnit(this Node value) => value.As(RateUnit.Parse).BitsPerSecond;

    /// <summary>An address to listen on. A port alone means loopback.</summary>
    public static IPEndPoint AsEndpoint(this Node value, int defaultPort)
    {
        var text = value.Text.Replace("localhost", "127.0.0.1", StringComparison.OrdinalIgnoreCase);
        var startsAsIPv6 = text.StartsWith("::", StringComparison.Ordinal);
        if (!startsAsIPv6 && ushort.TryParse(text.TrimStart(':'), CultureInfo.InvariantCulture, out var port))
        {
            return new IPEndPoint(IPAddress.Loopback, port);
        }

        // The parser would take a number that is too large for a port as an address.
        var looksLikeAddress = text.AsSpan().ContainsAny('.', ':');
        if (looksLikeAddress && IPEndPoint.TryParse(text, out var endpoint))
        {
            var statesPort = endpoint.Port != 0 || text.EndsWith(":0", StringComparison.Ordinal);
            return statesPort ? endpoint : new IPEndPoint(endpoint.Address, defaultPort);
        }

        throw value.Error($"{Names.Quote(value.Text)} is not an address to listen on; write 127.0.0.1:{defaultPort}");
    }

    /// <summary>A list of URLs, in which each item may hold several with commas between them.</summary>
    internal static Uri[] AsUrls(this Node value) => [.. value.Items.SelectMany(UrlsIn)];

    private static IEnumerable<Uri> UrlsIn(Node item)
    {
        // The message must not repeat the text, which holds a password.
        if (item.Text.Contains('@', StringComparison.Ordinal))
        {
            throw item.Error(
                "take the account out of the URL, "
                    + $"and give it in NBTE_USER and {SettingCatalog.PasswordVariable} or a password file"
            );
        }

        return item.Text.Split(',', StringSplitOptions.TrimEntries).Select(text => ParseUrl(text, item));
    }

    private static Uri ParseUrl(string text, Node origin)
    {
        var withScheme = text.Contains("://", StringComparison.Ordinal) ? text : $"http://{text}";
        if (Uri.TryCreate(withScheme, UriKind.Absolute, out var url) && url.Scheme is "http" or "https")
        {
            return url;
        }

        throw origin.Error(
            $"{Names.Quote(text)} is not a controller's URL; write http://HOST:8181 or https://HOST:8443"
        );
    }
}
