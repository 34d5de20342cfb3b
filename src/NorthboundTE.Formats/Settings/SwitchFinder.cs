using System.Globalization;
using NorthboundTE.Core.Networks;

namespace NorthboundTE.Formats.Settings;

/// <summary>
/// Finds switches and ports as the settings name them. One file serves both controllers, so either one's ids will do.
/// </summary>
internal sealed class SwitchFinder(Network network)
{
    private readonly ILookup<ulong?, int> _switchesOfDatapath = Enumerable
        .Range(0, network.Switches.Count)
        .ToLookup(@switch => DatapathOf(network.Switches[@switch].Id));

    /// <summary>The number in <c>of:000000000000000a</c> or <c>openflow:10</c>; null for any other name.</summary>
    public static ulong? DatapathOf(string id) =>
        id.ToLowerInvariant().Split(':') switch
        {
            ["of", var hex] => ParseDatapath(hex, NumberStyles.AllowHexSpecifier),
            ["openflow", var digits] => ParseDatapath(digits, NumberStyles.Integer),
            _ => null,
        };

    /// <summary>The parts of <c>SWITCH/PORT</c>; null if the text names no port.</summary>
    public static (string Switch, uint Port)? SplitPort(string text)
    {
        var slash = text.LastIndexOf('/');
        if (slash > 0 && uint.TryParse(text.AsSpan(slash + 1), CultureInfo.InvariantCulture, out var port))
        {
            return (text[..slash], port);
        }

        return null;
    }

    public int? Find(string name)
    {
        if (network.FindSwitch(name) is { } @switch)
        {
            return @switch;
        }

        return DatapathOf(name) is { } datapath ? _switchesOfDatapath[datapath].Cast<int?>().FirstOrDefault() : null;
    }

    public SwitchPort? FindPort(string text)
    {
        if (SplitPort(text) is { } parts && Find(parts.Switch) is { } @switch)
        {
            return new SwitchPort(@switch, parts.Port);
        }

        return null;
    }

    /// <summary>The links from one end to the other, each a switch or <c>SWITCH/PORT</c>.</summary>
    public IEnumerable<int> LinksBetween(string from, string to)
    {
        var isSource = PortFilter(from);
        var isTarget = PortFilter(to);
        foreach (var (index, link) in network.Links.Index())
        {
            if (isSource(link.From) && isTarget(link.To))
            {
                yield return index;
            }
        }
    }

    private static ulong? ParseDatapath(string text, NumberStyles style) =>
        ulong.TryParse(text, style, CultureInfo.InvariantCulture, out var datapath) ? datapath : null;

    private Func<SwitchPort, bool> PortFilter(string end)
    {
        if (Find(end) is { } @switch)
        {
            return port => port.Switch == @switch;
        }

        var namedPort = FindPort(end);
        return port => port == namedPort;
    }
}
