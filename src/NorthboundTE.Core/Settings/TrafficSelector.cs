using System.Net;
using NorthboundTE.Core.Networks;
using NorthboundTE.Core.Rules;

namespace NorthboundTE.Core.Settings;

/// <summary>
/// Traffic as the settings name it. An end is a host's name, address or IP prefix; whatever is null matches anything.
/// </summary>
public sealed record TrafficSelector(
    string? From = null,
    string? To = null,
    byte? Protocol = null,
    ushort? SrcPort = null,
    ushort? DstPort = null
)
{
    /// <summary>
    /// An end that names no host of the network selects nothing, and is no error: the host may be down.
    /// </summary>
    public bool HostsMayBeAbsent { get; init; }

    /// <summary>An end that names a host which the network lacks, if there is one.</summary>
    public string? AbsentHost(Network network) => Array.Find([From, To], end => NamesAbsentHost(network, end));

    /// <exception cref="InputException">An end names no host of this network.</exception>
    public SelectedTraffic In(Network network)
    {
        var sources = HostsAt(network, From);
        var destinations = HostsAt(network, To);
        var transport = Protocol is { } protocol ? Match.Any.WithTransport(protocol, SrcPort, DstPort) : Match.Any;
        return new SelectedTraffic(sources, destinations, transport);
    }

    private static bool NamesAbsentHost(Network network, string? end) =>
        end is not null && !IPNetwork.TryParse(end, out _) && network.FindHosts(end).Count == 0;

    private HashSet<int> HostsAt(Network network, string? end)
    {
        var all = Enumerable.Range(0, network.Hosts.Count);
        if (end is null)
        {
            return [.. all];
        }

        if (IPNetwork.TryParse(end, out var prefix))
        {
            return [.. all.Where(host => network.Hosts[host].Addresses.Any(prefix.Contains))];
        }

        var hosts = network.FindHosts(end);
        if (hosts.Count == 0 && !HostsMayBeAbsent)
        {
            throw new InputException($"the settings select traffic of '{end}', but the network has no such host");
        }

        return [.. hosts];
    }
}
