using NorthboundTE.Core.Networks;
using NorthboundTE.Core.Rules;
using NorthboundTE.Core.Traffic;
using NorthboundTE.Formats.Text;

namespace NorthboundTE.Formats.Views;

/// <summary>Words the traffic that a rule matches.</summary>
internal sealed class MatchWording(Network network)
{
    private const string Any = "any";

    private readonly HostMatches _hosts = new(network);
    private readonly string[] _hostNames = [.. network.Hosts.Select(host => Names.Printable(host.Name))];

    public string Describe(Match match)
    {
        var source = DescribeSource(match);
        var destination = DescribeDestination(match);
        var protocol = DescribeProtocol(match.Value, match.Mask);
        var vlan = DescribeVlan(match.Value.Vlan, match.Mask.Vlan);
        var ingress = match.InPort is { } port ? $" from port {FieldText.Port(port)}" : "";
        var other = match.Opaque is null ? "" : $" and {Names.Printable(match.Opaque)}";
        return $"{source} -> {destination}{protocol}{vlan}{ingress}{other}";
    }

    /// <summary>The name of the host that frames for this address go to, or else the address.</summary>
    public string DescribeDestination(MacAddress mac) =>
        NameOf(_hosts.DestinationOf(Match.Any.WithEthDst(mac))) ?? mac.ToString();

    private static string DescribeProtocol(in Headers value, in Headers mask)
    {
        if (mask.Protocol == 0)
        {
            return mask.EthType == 0 ? "" : DescribeEthType(value.EthType);
        }

        var version = value.EthType == EthTypes.IPv6 ? " ipv6" : "";
        var name = ProtocolNames.Of((byte)value.Protocol);
        var numberLabel = char.IsDigit(name[0]) ? "protocol " : "";
        return $"{version} {numberLabel}{name}{DescribePorts(value, mask)}";
    }

    private static string DescribeEthType(ushort ethType) =>
        ethType switch
        {
            EthTypes.IPv4 => " ip",
            EthTypes.IPv6 => " ipv6",
            EthTypes.Arp => " arp",
            EthTypes.Lldp => " lldp",
            _ => $" type 0x{ethType:x4}",
        };

    private static string DescribePorts(in Headers value, in Headers mask) =>
        (mask.SrcPort, mask.DstPort) switch
        {
            (0, 0) => "",
            (0, _) => $" {Any} -> {value.DstPort}",
            (_, 0) => $" {value.SrcPort} -> {Any}",
            _ => $" {value.SrcPort} -> {value.DstPort}",
        };

    private static string DescribeVlan(ushort value, ushort mask) =>
        (value, mask) switch
        {
            (_, 0) => "",
            (0, _) => " untagged",
            (_, Headers.Tagged) => " in any vlan",
            _ => $" in vlan {value & ~Headers.Tagged}",
        };

    private static string DescribeEnd(string? name, string? prefix)
    {
        if (name is not null && prefix is not null)
        {
            return $"{name} ({prefix})";
        }

        return name ?? prefix ?? Any;
    }

    private string DescribeSource(Match match)
    {
        var host = _hosts.SourceOf(match);
        var name = NameOf(host) ?? FieldText.Mac(match.Value.EthSrc, match.Mask.EthSrc);
        var prefix = PrefixUnlessImplied(host, match.Value.IpSrc, match.Mask.IpSrc, match.Value.EthType);
        return DescribeEnd(name, prefix);
    }

    private string DescribeDestination(Match match)
    {
        var host = _hosts.DestinationOf(match);
        var name = NameOf(host) ?? FieldText.Mac(match.Value.EthDst, match.Mask.EthDst);
        var prefix = PrefixUnlessImplied(host, match.Value.IpDst, match.Mask.IpDst, match.Value.EthType);
        return DescribeEnd(name, prefix);
    }

    private string? NameOf(int? host) => host is { } index ? _hostNames[index] : null;

    /// <summary>A host's name already implies its first address of each IP version.</summary>
    private string? PrefixUnlessImplied(int? host, UInt128 value, UInt128 mask, ushort ethType)
    {
        var isOneAddress = mask == IpBits.Mask(IpBits.Width(ethType));
        if (isOneAddress && host is { } index && IsFirstAddressOf(index, value, ethType))
        {
            return null;
        }

        return FieldText.Prefix(value, mask, ethType);
    }

    private bool IsFirstAddressOf(int host, UInt128 value, ushort ethType)
    {
        var first = network.Hosts[host].FirstAddress(ethType);
        return first is not null && IpBits.Of(first) == value;
    }
}
