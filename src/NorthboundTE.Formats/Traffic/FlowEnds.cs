using System.Net;
using NorthboundTE.Core;
using NorthboundTE.Core.Networks;
using NorthboundTE.Core.Rules;
using NorthboundTE.Core.Traffic;
using NorthboundTE.Formats.Text;

namespace NorthboundTE.Formats.Traffic;

/// <summary>One end of a flow: the host, and the address if that is how it was named.</summary>
internal readonly record struct End(int Host, IPAddress? Address = null, bool ByMac = false);

/// <summary>What narrows a flow within a host pair. Null matches anything.</summary>
internal readonly record struct Transport(byte? Protocol = null, ushort? SrcPort = null, ushort? DstPort = null)
{
    public static Transport Of(Match match) =>
        new(
            match.Mask.Protocol == 0 ? null : (byte)match.Value.Protocol,
            match.Mask.SrcPort == 0 ? null : match.Value.SrcPort,
            match.Mask.DstPort == 0 ? null : match.Value.DstPort
        );
}

/// <summary>Finds the hosts that a file names, and gives each flow the key that its ends were named with.</summary>
internal sealed class FlowEnds(Network network)
{
    private readonly HostMatches _matches = new(network);
    private readonly ILookup<int, int> _hostsOn = Enumerable.Range(0, network.Hosts.Count).ToLookup(network.SwitchOf);
    private readonly Dictionary<string, End>.AlternateLookup<ReadOnlySpan<char>> _found = new Dictionary<
        string,
        End
    >().GetAlternateLookup<ReadOnlySpan<char>>();

    public Network Network => network;

    /// <summary>By a host's name, IP or MAC address, or by the name of a switch that has one host.</summary>
    public End Find(ReadOnlySpan<char> name) =>
        _found.TryGetValue(name, out var end) ? end : _found[name] = Search(name.ToString());

    /// <summary>The host that stands for a switch in formats that know no hosts.</summary>
    public End OnSwitch(int @switch) =>
        _hostsOn[@switch].ToArray() is [var host]
            ? new End(host)
            : throw new InputException(
                $"switch {Names.Quote(network.Switches[@switch].Name)} has {Units.Count(_hostsOn[@switch].Count(), "host")}, so it cannot stand for one"
            );

    public Match Key(End source, End destination, Transport transport)
    {
        if (!_matches.CanTalk(source.Host, destination.Host))
        {
            throw new InputException(
                $"{NameOf(source)} and {NameOf(destination)} are on different VLANs; state each leg to or from their router"
            );
        }

        if (Addresses(source, destination, transport) is ({ } from, { } to))
        {
            return _matches.Key(
                source.Host,
                destination.Host,
                from,
                to,
                transport.Protocol,
                transport.SrcPort,
                transport.DstPort
            );
        }

        var pair = _matches.Between(source.Host, destination.Host);
        return transport.Protocol is { } protocol
            ? pair.WithEthType(EthTypes.IPv4).WithTransport(protocol, transport.SrcPort, transport.DstPort)
            : pair;
    }

    private (IPAddress?, IPAddress?) Addresses(End source, End destination, Transport transport)
    {
        if ((source.Address ?? destination.Address) is { } given)
        {
            return Pair(IpBits.EthTypeOf(given)) is ({ } from, { } to)
                ? (from, to)
                : throw new InputException(
                    $"{NameOf(source)} and {NameOf(destination)} are not given addresses of the same IP version"
                );
        }

        return (source.ByMac || destination.ByMac) && transport.Protocol is null ? default
            : Pair(EthTypes.IPv4) is (not null, not null) and var v4 ? v4
            : Pair(EthTypes.IPv6);

        (IPAddress?, IPAddress?) Pair(ushort version) => (AddressOf(source, version), AddressOf(destination, version));
    }

    private IPAddress? AddressOf(End end, ushort version) =>
        end.Address is { } given
            ? IpBits.EthTypeOf(given) == version
                ? given
                : null
            : FirstOf(network.Hosts[end.Host].Addresses, version);

    private static IPAddress? FirstOf(IReadOnlyList<IPAddress> addresses, ushort version) =>
        addresses.FirstOrDefault(address => IpBits.EthTypeOf(address) == version);

    private End Search(string name)
    {
        switch (network.FindHosts(name))
        {
            case [var host]:
                var address =
                    IPAddress.TryParse(name, out var parsed) && network.Hosts[host].Addresses.Contains(parsed)
                        ? parsed
                        : null;
                return new End(host, address, MacAddress.TryParse(name, out _));
            case [_, ..] hosts:
                var candidates = hosts
                    .Take(4)
                    .Select(host =>
                        $"{network.Hosts[host].Mac} at {Names.Printable(network.Describe(network.Hosts[host].Location))}"
                    );
                throw new InputException(
                    $"{Names.Quote(name)} could be any of {hosts.Count} hosts ({string.Join(", ", candidates)}); use a name or address that only one has"
                );
            default:
                return network.FindSwitch(name) is { } @switch ? OnSwitch(@switch) : throw Unknown(name);
        }
    }

    // The nearest address is another machine, not a better spelling, so only names get a suggestion.
    private InputException Unknown(string name) =>
        new(
            name.Length == 0
                ? "a host is missing"
                : $"unknown host {Names.Quote(name)}{(IPAddress.TryParse(name, out _) || MacAddress.TryParse(name, out _) ? "" : Names.Suggestion(name, network.Hosts.Select(host => host.Name)))}"
        );

    private string NameOf(End end) => Names.Quote(network.Hosts[end.Host].Name);
}
