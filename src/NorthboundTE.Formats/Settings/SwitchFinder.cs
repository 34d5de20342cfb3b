using System.Globalization;
using NorthboundTE.Core.Networks;

namespace NorthboundTE.Formats.Settings;

/// <summary>Finds switches and ports as the settings name them. One file serves both controllers, so either one's ids will do.</summary>
internal sealed class SwitchFinder(Network network)
{
    private readonly ILookup<ulong?, int> _withDatapath = Enumerable
        .Range(0, network.Switches.Count)
        .ToLookup(index => DatapathOf(network.Switches[index].Id));

    /// <summary>The number in <c>of:000000000000000a</c> or <c>openflow:10</c>; null for any other name.</summary>
    public static ulong? DatapathOf(string id) =>
        id.ToLowerInvariant().Split(':') switch
        {
            ["of", var hex]
                when ulong.TryParse(
                    hex,
                    NumberStyles.AllowHexSpecifier,
                    CultureInfo.InvariantCulture,
                    out var number
                ) => number,
            ["openflow", var digits] when ulong.TryParse(digits, CultureInfo.InvariantCulture, out var number) =>
                number,
            _ => null,
        };

    public static (string Switch, uint? Port) Split(string end) =>
        end.LastIndexOf('/') is > 0 and var slash
        && uint.TryParse(end.AsSpan(slash + 1), CultureInfo.InvariantCulture, out var port)
            ? (end[..slash], port)
            : (end, null);

    public int? Find(string name) =>
        network.FindSwitch(name)
        ?? (DatapathOf(name) is { } datapath ? _withDatapath[datapath].Cast<int?>().FirstOrDefault() : null);

    public SwitchPort? FindPort(string end) =>
        Split(end) is (var name, { } port) && Find(name) is { } @switch ? new SwitchPort(@switch, port) : null;

    /// <summary>The links from one end to the other, each a switch or <c>SWITCH/PORT</c>.</summary>
    public IEnumerable<int> LinksBetween(string from, string to)
    {
        var (leaves, arrives) = (PortsOf(from), PortsOf(to));
        return Enumerable
            .Range(0, network.Links.Count)
            .Where(link => leaves(network.Links[link].From) && arrives(network.Links[link].To));
    }

    private Func<SwitchPort, bool> PortsOf(string end) =>
        Find(end) is { } whole ? port => port.Switch == whole
        : FindPort(end) is { } only ? only.Equals
        : _ => false;
}
