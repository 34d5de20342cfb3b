using System.Net;
using NorthboundTE.Core.Networks;
using NorthboundTE.Core.Rules;

namespace NorthboundTE.Core.Traffic;

/// <summary>How the hosts of one network appear in matches and packets. Hosts are given by their index.</summary>
public sealed class HostMatches
{
    private readonly Network _network;
    private readonly Match[] _to;
    private readonly (UInt128? V4, UInt128? V6)[] _addresses;

    public HostMatches(Network network)
    {
        _network = network;
        _addresses = [.. network.Hosts.Select(FirstAddresses)];
        _to = [.. network.Hosts.Select(MatchTo)];
    }

    /// <summary>
    /// Everything for a host: its MAC address, and its VLAN too where another host shares the address.
    /// </summary>
    public Match To(int host) => _to[host];

    /// <summary>Everything from one host to another.</summary>
    public Match Between(int source, int destination) => _to[destination].WithEthSrc(_network.Hosts[source].Mac);

    /// <summary>A flow's key, made in one step. Protocol and ports count only beside addresses.</summary>
    public Match Key(
        int source,
        int destination,
        IPAddress srcAddress,
        IPAddress dstAddress,
        byte? protocol = null,
        ushort? srcPort = null,
        ushort? dstPort = null
    )
    {
        var ethType = IpBits.EthTypeOf(srcAddress);
        var wholeAddress = IpBits.Mask(IpBits.Width(ethType));
        var value = _to[destination].Value with
        {
            EthSrc = _network.Hosts[source].Mac,
            EthType = ethType,
            IpSrc = IpBits.Of(srcAddress),
            IpDst = IpBits.Of(dstAddress),
            Protocol = protocol ?? 0,
            SrcPort = srcPort ?? 0,
            DstPort = dstPort ?? 0,
        };
        var mask = _to[destination].Mask with
        {
            EthSrc = MacAddress.AllOnes,
            EthType = ushort.MaxValue,
            IpSrc = wholeAddress,
            IpDst = wholeAddress,
            Protocol = protocol is null ? byte.MinValue : byte.MaxValue,
            SrcPort = Match.PortMask(srcPort),
            DstPort = Match.PortMask(dstPort),
        };
        return new Match(value, mask);
    }

    /// <summary>The host that a match names by its destination MAC address, if it names one.</summary>
    public int? DestinationOf(Match match) =>
        match.Mask.EthDst == MacAddress.AllOnes ? HostWith(match.Value.EthDst, match) : null;

    /// <summary>The host that a match names by its source MAC address, if it names one.</summary>
    public int? SourceOf(Match match) =>
        match.Mask.EthSrc == MacAddress.AllOnes ? HostWith(match.Value.EthSrc, match) : null;

    /// <summary>Hosts on different VLANs do not exchange frames; a router stands between them.</summary>
    public bool CanTalk(int source, int destination) =>
        source != destination && _network.Hosts[source].Vlan == _network.Hosts[destination].Vlan;

    /// <summary>
    /// The first packet of a flow that no rule singles out: IPv4, unless IPv6 is all that the hosts share.
    /// </summary>
    public Headers NewPacket(int source, int destination)
    {
        var from = _addresses[source];
        var to = _addresses[destination];
        var shareIPv4 = from.V4 is not null && to.V4 is not null;
        var shareIPv6 = from.V6 is not null && to.V6 is not null;
        var usesIPv6 = shareIPv6 && !shareIPv4;

        var receiver = _network.Hosts[destination];
        return new Headers
        {
            EthSrc = _network.Hosts[source].Mac,
            EthDst = receiver.Mac,
            Vlan = Headers.VlanField(receiver.Vlan),
            EthType = usesIPv6 ? EthTypes.IPv6 : EthTypes.IPv4,
            IpSrc = (usesIPv6 ? from.V6 : from.V4) ?? 0,
            IpDst = (usesIPv6 ? to.V6 : to.V4) ?? 0,
            Protocol = Protocols.Experimental,
        };
    }

    private static (UInt128? V4, UInt128? V6) FirstAddresses(Host host) =>
        (FirstAddress(host, EthTypes.IPv4), FirstAddress(host, EthTypes.IPv6));

    private static UInt128? FirstAddress(Host host, ushort ethType)
    {
        var first = host.Addresses.FirstOrDefault(address => IpBits.EthTypeOf(address) == ethType);
        return first is null ? null : IpBits.Of(first);
    }

    private Match MatchTo(Host host)
    {
        var byMac = Match.Any.WithEthDst(host.Mac);
        var sharesMac = _network.HostsWith(host.Mac).Length > 1;
        return sharesMac ? byMac.WithVlan(host.Vlan) : byMac;
    }

    /// <summary>Of the hosts with a MAC address, the last whose VLAN the match accepts, or else the first.</summary>
    private int? HostWith(MacAddress mac, Match match)
    {
        int? found = null;
        foreach (var host in _network.HostsWith(mac))
        {
            if (found is null || AcceptsVlanOf(host, match))
            {
                found = host;
            }
        }

        return found;
    }

    private bool AcceptsVlanOf(int host, Match match)
    {
        var vlan = Headers.VlanField(_network.Hosts[host].Vlan);
        return (vlan & match.Mask.Vlan) == match.Value.Vlan;
    }
}
