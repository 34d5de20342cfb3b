using System.Net;
using NorthboundTE.Core.Networks;
using NorthboundTE.Core.Rules;
using NorthboundTE.Core.Traffic;

namespace NorthboundTE.Core.Settings;

/// <summary>Traffic as the settings name it. An end is a host's name, address or IP prefix; whatever is null matches anything.</summary>
public sealed record TrafficSelector(
    string? From = null,
    string? To = null,
    byte? Protocol = null,
    ushort? SrcPort = null,
    ushort? DstPort = null
)
{
    /// <summary>An end that names no host of the network selects nothing, and is no error: the host may be down.</summary>
    public bool HostsMayBeAbsent { get; init; }

    /// <summary>An end that names a host which the network lacks, if there is one.</summary>
    public string? AbsentHost(Network network) =>
        new[] { From, To }.FirstOrDefault(end =>
            end is not null && !IPNetwork.TryParse(end, out _) && network.FindHosts(end).Count == 0
        );

    /// <exception cref="InputException">An end names no host of this network.</exception>
    public SelectedTraffic In(Network network) =>
        new(
            Hosts(network, From),
            Hosts(network, To),
            Protocol is { } protocol ? Match.Any.WithTransport(protocol, SrcPort, DstPort) : Match.Any
        );

    private HashSet<int> Hosts(Network network, string? end)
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
        return hosts.Count > 0 || HostsMayBeAbsent
            ? [.. hosts]
            : throw new InputException($"the settings select traffic of '{end}', but the network has no such host");
    }
}

/// <summary>A <see cref="TrafficSelector"/> resolved against a network. <paramref name="Transport"/> holds its protocol and ports.</summary>
public sealed record SelectedTraffic(IReadOnlySet<int> Sources, IReadOnlySet<int> Destinations, Match Transport)
{
    /// <summary>Whether all of a flow's packets are selected.</summary>
    public bool Includes(Flow flow) => Joins(flow.Source, flow.Destination) && Transport.Covers(flow.Key);

    /// <summary>Whether some of a flow's packets may be selected.</summary>
    public bool Touches(Flow flow) => Joins(flow.Source, flow.Destination) && Transport.Overlaps(flow.Key);

    public bool Joins(int source, int destination) => Sources.Contains(source) && Destinations.Contains(destination);
}
