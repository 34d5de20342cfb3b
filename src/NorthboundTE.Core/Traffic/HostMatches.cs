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
        _addresses =
        [
            .. network.Hosts.Select(host => (FirstAddress(host, EthTypes.IPv4), FirstAddress(host, EthTypes.IPv6))),
        ];
        _to =
        [
            .. network.Hosts.Select(host =>
                network.HostsWith(host.Mac).Length > 1
                    ? Match.Any.WithEthDst(host.Mac).WithVlan(host.Vlan)
                    : Match.Any.WithEthDst(host.Mac)
            ),
        ];
    }

    /// <summary>Everything for a host: its MAC address, and its VLAN too where another host shares the address.</summary>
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
        var type = IpBits.EthTypeOf(srcAddress);
        var whole = IpBits.Mask(IpBits.Width(type));
        var value = _to[destination].Value with
        {
            EthSrc = _network.Hosts[source].Mac,
            EthType = type,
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
            IpSrc = whole,
            IpDst = whole,
            Protocol = protocol is null ? byte.MinValue : byte.MaxValue,
            SrcPort = srcPort is null ? ushort.MinValue : ushort.MaxValue,
            DstPort = dstPort is null ? ushort.MinValue : ushort.MaxValue,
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

    /// <summary>The first packet of a flow that no rule singles out: IPv4, unless IPv6 is all that the hosts share.</summary>
    public Headers NewPacket(int source, int destination)
    {
        var (from, to) = (_addresses[source], _addresses[destination]);
        var v6 = (from.V4 is null || to.V4 is null) && from.V6 is not null && to.V6 is not null;
        var receiver = _network.Hosts[destination];
        return new Headers
        {
            EthSrc = _network.Hosts[source].Mac,
            EthDst = receiver.Mac,
            Vlan = TagOf(receiver),
            EthType = v6 ? EthTypes.IPv6 : EthTypes.IPv4,
            IpSrc = (v6 ? from.V6 : from.V4) ?? 0,
            IpDst = (v6 ? to.V6 : to.V4) ?? 0,
            Protocol = Protocols.Experimental,
        };
    }

    private static ushort TagOf(Host host) => (ushort)(host.Vlan is { } id ? Headers.Tagged | id : 0);

    private static UInt128? FirstAddress(Host host, ushort ethType) =>
        host.Addresses.FirstOrDefault(address => IpBits.EthTypeOf(address) == ethType) is { } address
            ? IpBits.Of(address)
            : null;

    private int? HostWith(MacAddress mac, Match match)
    {
        int? found = null;
        foreach (var host in _network.HostsWith(mac))
        {
            if (found is null || (TagOf(_network.Hosts[host]) & match.Mask.Vlan) == match.Value.Vlan)
            {
                found = host;
            }
        }

        return found;
    }
}
