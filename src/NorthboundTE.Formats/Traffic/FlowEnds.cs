using System.Net;
using NorthboundTE.Core;
using NorthboundTE.Core.Networks;
using NorthboundTE.Core.Rules;
using NorthboundTE.Core.Traffic;
using NorthboundTE.Formats.Text;

namespace NorthboundTE.Formats.Traffic;

/// <summary>One end of a flow: the host, and the address if that is how it was named.</summary>
internal readonly record struct FlowEnd(int Host, IPAddress? Address = null, bool ByMac = false);

/// <summary>Finds the hosts that a file names, and gives each flow the key that its ends were named with.</summary>
internal sealed class FlowEnds
{
    /// <summary>Keeps the message about an ambiguous name to about one line.</summary>
    private const int CandidatesShown = 4;

    private readonly HostMatches _matches;
    private readonly ILookup<int, int> _hostsOfSwitch;

    /// <summary>Looked up by span, so that a name which was seen before costs no string.</summary>
    private readonly Dictionary<string, FlowEnd>.AlternateLookup<ReadOnlySpan<char>> _endsByName;

    public FlowEnds(Network network)
    {
        Network = network;
        _matches = new HostMatches(network);
        _hostsOfSwitch = Enumerable.Range(0, network.Hosts.Count).ToLookup(network.SwitchOf);
        _endsByName = new Dictionary<string, FlowEnd>().GetAlternateLookup<ReadOnlySpan<char>>();
    }

    public Network Network { get; }

    /// <summary>By a host's name, IP or MAC address, or by the name of a switch that has one host.</summary>
    public FlowEnd Find(ReadOnlySpan<char> name)
    {
        if (!_endsByName.TryGetValue(name, out var end))
        {
            end = Search(name.ToString());
            _endsByName[name] = end;
        }

        return end;
    }

    /// <summary>Whether any host or switch has this name or address.</summary>
    public bool Knows(string name) =>
        name.Length > 0 && (Network.FindHosts(name).Count > 0 || Network.FindSwitch(name) is not null);

    /// <summary>The host that stands for a switch in formats that know no hosts.</summary>
    public FlowEnd OnSwitch(int @switch)
    {
        var hosts = _hostsOfSwitch[@switch].ToArray();
        if (hosts is [var only])
        {
            return new FlowEnd(only);
        }

        var name = Names.Quote(Network.Switches[@switch].Name);
        throw new InputException($"switch {name} has {Units.Count(hosts.Length, "host")}, so it cannot stand for one");
    }

    public Match Key(FlowEnd source, FlowEnd destination, Transport transport)
    {
        if (!_matches.CanTalk(source.Host, destination.Host))
        {
            var hosts = NamesOf(source, destination);
            throw new InputException($"{hosts} are on different VLANs; state each leg to or from their router");
        }

        var (protocol, srcPort, dstPort) = transport;
        if (AddressesInKey(source, destination, transport) is { } addresses)
        {
            var (from, to) = addresses;
            return _matches.Key(source.Host, destination.Host, from, to, protocol, srcPort, dstPort);
        }

        var pair = _matches.Between(source.Host, destination.Host);
        return protocol is null
            ? pair
            : pair.WithEthType(EthTypes.IPv4).WithTransport(protocol.Value, srcPort, dstPort);
    }

    /// <summary>Null if the flow is known by its MAC addresses.</summary>
    private (IPAddress From, IPAddress To)? AddressesInKey(FlowEnd source, FlowEnd destination, Transport transport)
    {
        if ((source.Address ?? destination.Address) is { } stated)
        {
            var addresses = AddressesOfVersion(source, destination, IpBits.EthTypeOf(stated));
            if (addresses is null)
            {
                var hosts = NamesOf(source, destination);
                throw new InputException($"{hosts} are not given addresses of the same IP version");
            }

            return addresses;
        }

        var isNamedByMac = source.ByMac || destination.ByMac;
        if (isNamedByMac && transport.Protocol is null)
        {
            return null;
        }

        return AddressesOfVersion(source, destination, EthTypes.IPv4)
            ?? AddressesOfVersion(source, destination, EthTypes.IPv6);
    }

    private (IPAddress From, IPAddress To)? AddressesOfVersion(FlowEnd source, FlowEnd destination, ushort ethType)
    {
        var from = AddressOf(source, ethType);
        var to = AddressOf(destination, ethType);
        return from is null || to is null ? null : (from, to);
    }

    private IPAddress? AddressOf(FlowEnd end, ushort ethType)
    {
        if (end.Address is { } stated)
        {
            return IpBits.EthTypeOf(stated) == ethType ? stated : null;
        }

        return Network.Hosts[end.Host].FirstAddress(ethType);
    }

    private FlowEnd Search(string name)
    {
        var hosts = Network.FindHosts(name);
        if (hosts.Count > 1)
        {
            throw AmbiguousName(name, hosts);
        }

        if (hosts is [var host])
        {
            var isAddress =
                IPAddress.TryParse(name, out var address) && Network.Hosts[host].Addresses.Contains(address);
            return new FlowEnd(host, isAddress ? address : null, ByMac: MacAddress.TryParse(name, out _));
        }

        var @switch = Network.FindSwitch(name) ?? throw UnknownName(name);
        return OnSwitch(@switch);
    }

    private InputException AmbiguousName(string name, IReadOnlyList<int> hosts)
    {
        var candidates =
            from index in hosts.Take(CandidatesShown)
            let host = Network.Hosts[index]
            select $"{host.Mac} at {Names.Printable(Network.Describe(host.Location))}";
        return new InputException(
            $"{Names.Quote(name)} could be any of {hosts.Count} hosts ({string.Join(", ", candidates)}); "
                + "use a name or address that only one has"
        );
    }

    private InputException UnknownName(string name)
    {
        if (name.Length == 0)
        {
            return new InputException("a host is missing");
        }

        // The nearest address is another machine, not a better spelling, so only names get a suggestion.
        var isAddress = IPAddress.TryParse(name, out _) || MacAddress.TryParse(name, out _);
        var suggestion = isAddress ? "" : Names.Suggestion(name, Network.Hosts.Select(host => host.Name));
        return new InputException($"unknown host {Names.Quote(name)}{suggestion}");
    }

    private string NamesOf(FlowEnd source, FlowEnd destination) =>
        $"{Names.Quote(Network.Hosts[source.Host].Name)} and {Names.Quote(Network.Hosts[destination.Host].Name)}";
}
