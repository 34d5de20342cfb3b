using System.Globalization;
using System.Net;
using NorthboundTE.Formats.Documents;
using NorthboundTE.Formats.Text;

namespace NorthboundTE.Formats.Settings;

/// <summary>The kinds of value that only settings have.</summary>
public static class SettingValues
{
    public const int SflowPort = 6343;

    /// <summary>Well within what a timer can wait for.</summary>
    private static readonly TimeSpan LongestInterval = TimeSpan.FromDays(7);

    public static TimeSpan AsInterval(this Node value, bool allowZero = false) =>
        TimeSpan.FromSeconds(value.AsDuration()) is var interval
        && interval <= LongestInterval
        && (allowZero || interval >= TimeSpan.FromMilliseconds(1))
            ? interval
            : throw value.Error($"{Names.Quote(value.Text)} is not a time from 1ms to {LongestInterval.Days} days");

    public static double AsCapacity(this Node value) =>
        value.AsRate() is > 0 and var rate ? rate : throw value.Error("a link's capacity must be above zero");

    /// <summary>An address to listen on. A port alone means loopback.</summary>
    public static IPEndPoint AsEndpoint(this Node value, int defaultPort)
    {
        var text = value.Text.Replace("localhost", "127.0.0.1", StringComparison.OrdinalIgnoreCase);
        if (
            ushort.TryParse(text.TrimStart(':'), CultureInfo.InvariantCulture, out var port)
            && !text.StartsWith("::", StringComparison.Ordinal)
        )
        {
            return new IPEndPoint(IPAddress.Loopback, port);
        }

        // The parser would take a number that is too large for a port as an address.
        if (text.AsSpan().ContainsAny('.', ':') && IPEndPoint.TryParse(text, out var endpoint))
        {
            return endpoint.Port == 0 && !text.EndsWith(":0", StringComparison.Ordinal)
                ? new IPEndPoint(endpoint.Address, defaultPort)
                : endpoint;
        }

        throw value.Error($"{Names.Quote(value.Text)} is not an address to listen on; write 127.0.0.1:{defaultPort}");
    }

    internal static Uri[] AsUrls(this Node value) =>
        [
            .. value.Items.SelectMany(item =>
                item.Text.Split(',', StringSplitOptions.TrimEntries).Select(url => Url(item, url))
            ),
        ];

    private static Uri Url(Node origin, string text)
    {
        // The message must not repeat the text, which holds a password.
        if (origin.Text.Contains('@', StringComparison.Ordinal))
        {
            throw origin.Error(
                $"take the account out of the URL, and give it in NBTE_USER and {SettingCatalog.PasswordVariable} or a password file"
            );
        }

        return
            Uri.TryCreate(
                text.Contains("://", StringComparison.Ordinal) ? text : $"http://{text}",
                UriKind.Absolute,
                out var url
            ) && url.Scheme is "http" or "https"
            ? url
            : throw origin.Error(
                $"{Names.Quote(text)} is not a controller's URL; write http://HOST:8181 or https://HOST:8443"
            );
    }
}
