using System.Net;
using System.Text.Json;
using NorthboundTE.Controllers.Json;
using NorthboundTE.Controllers.OpenDaylight.Wire;
using NorthboundTE.Controllers.Snapshots;
using NorthboundTE.Core.Networks;
using NorthboundTE.Core.Rules;

namespace NorthboundTE.Controllers.OpenDaylight;

/// <summary>Matches as OpenDaylight spells them.</summary>
internal static class OdlMatches
{
    /// <summary>An object of fields.</summary>
    public static Match Read(JsonElement fields)
    {
        var match = default(MatchParts);
        foreach (var member in fields.EnumerateObject())
        {
            match.Add(Read(ModulePrefixes.LocalName(member.Name), member.Value));
        }

        return match.Join();
    }

    /// <summary>One field, or group of fields, as a match of its own. One that we do not model is opaque.</summary>
    public static Match Read(string name, JsonElement field) =>
        name switch
        {
            "ethernet-match" or "vlan-match" or "ip-match" => Read(field),
            "in-port" when PortNames.Parse(field.Text()) is { } port => Match.Any.WithInPort(port),
            "ethernet-source" => Match.Any.WithEthSrc(field.Get("address").Mac(), field.Find("mask")?.Mac()),
            "ethernet-destination" => Match.Any.WithEthDst(field.Get("address").Mac(), field.Find("mask")?.Mac()),
            "ethernet-type" => Match.Any.WithEthType(field.Get("type").Whole<ushort>()),
            "vlan-id" => ReadVlan(field),
            "ip-protocol" => Match.Any.WithTransport(field.Whole<byte>()),
            "ipv4-source" or "ipv6-source" => ReadPrefix(field, Match.Any.WithIpSrc),
            "ipv4-destination" or "ipv6-destination" => ReadPrefix(field, Match.Any.WithIpDst),
            "tcp-source-port" => Match.Any.WithTransport(Protocols.Tcp, srcPort: field.Whole<ushort>()),
            "tcp-destination-port" => Match.Any.WithTransport(Protocols.Tcp, dstPort: field.Whole<ushort>()),
            "udp-source-port" => Match.Any.WithTransport(Protocols.Udp, srcPort: field.Whole<ushort>()),
            "udp-destination-port" => Match.Any.WithTransport(Protocols.Udp, dstPort: field.Whole<ushort>()),
            "sctp-source-port" => Match.Any.WithTransport(Protocols.Sctp, srcPort: field.Whole<ushort>()),
            "sctp-destination-port" => Match.Any.WithTransport(Protocols.Sctp, dstPort: field.Whole<ushort>()),
            _ => new Match(default, default, $"{name}={field.Compact()}"),
        };

    public static bool CanWrite(Match match) =>
        match.Opaque is null && match.Mask is { SrcPort: 0 or ushort.MaxValue, DstPort: 0 or ushort.MaxValue };

    public static OdlMatch Write(Match match)
    {
        if (!CanWrite(match))
        {
            throw new ArgumentException("Leaving out part of a match would widen the rule.", nameof(match));
        }

        var fields = new OdlMatch
        {
            InPort = match.InPort is { } port ? PortNames.Format(port) : null,
            EthernetMatch = WriteEthernet(match.Value, match.Mask),
            VlanMatch = match.Mask.Vlan == 0 ? null : WriteVlan(match.Value.Vlan),
            IpMatch = match.Mask.Protocol == 0 ? null : new OdlIpMatch(match.Value.Protocol),
        };
        fields = WithPrefixes(fields, match.Value, match.Mask);
        return WithPorts(fields, match.Value, match.Mask);
    }

    private static Match ReadVlan(JsonElement field)
    {
        var id = field.Find("vlan-id")?.Whole<ushort>();
        if (id > 0)
        {
            return Match.Any.WithVlan(id);
        }

        var isTagged = field.Find("vlan-id-present")?.Flag() == true;
        return isTagged ? Match.Any.WithAnyVlan() : Match.Any.WithVlan(null);
    }

    private static Match ReadPrefix(JsonElement field, Func<IPAddress, int?, Match> matchOn)
    {
        var (address, length) = field.Prefix();
        return matchOn(address, length);
    }

    private static OdlEthernetMatch? WriteEthernet(in Headers value, in Headers mask)
    {
        var source = WriteMac(value.EthSrc, mask.EthSrc);
        var destination = WriteMac(value.EthDst, mask.EthDst);
        var type = mask.EthType == 0 ? null : new OdlEthernetType(value.EthType);
        var isEmpty = source is null && destination is null && type is null;
        return isEmpty ? null : new OdlEthernetMatch(source, destination, type);
    }

    private static OdlMacMatch? WriteMac(MacAddress mac, MacAddress mask)
    {
        if (mask.Bits == 0)
        {
            return null;
        }

        return new OdlMacMatch(mac.ToString(), mask == MacAddress.AllOnes ? null : mask.ToString());
    }

    private static OdlVlanMatch WriteVlan(ushort tag) =>
        new(new OdlVlanId(tag & ~Headers.Tagged, VlanIdPresent: tag != 0));

    private static OdlMatch WithPrefixes(OdlMatch fields, in Headers value, in Headers mask)
    {
        var source = mask.IpSrc == 0 ? null : IpPrefixes.Format(value.IpSrc, mask.IpSrc, value.EthType);
        var destination = mask.IpDst == 0 ? null : IpPrefixes.Format(value.IpDst, mask.IpDst, value.EthType);
        return value.EthType switch
        {
            EthTypes.IPv6 => fields with { Ipv6Source = source, Ipv6Destination = destination },
            _ => fields with { Ipv4Source = source, Ipv4Destination = destination },
        };
    }

    private static OdlMatch WithPorts(OdlMatch fields, in Headers value, in Headers mask)
    {
        int? source = mask.SrcPort == 0 ? null : value.SrcPort;
        int? destination = mask.DstPort == 0 ? null : value.DstPort;
        return value.Protocol switch
        {
            _ when source is null && destination is null => fields,
            Protocols.Tcp => fields with { TcpSourcePort = source, TcpDestinationPort = destination },
            Protocols.Udp => fields with { UdpSourcePort = source, UdpDestinationPort = destination },
            Protocols.Sctp => fields with { SctpSourcePort = source, SctpDestinationPort = destination },
            _ => throw new ArgumentException($"Protocol {value.Protocol} has no ports to match on.", nameof(value)),
        };
    }
}
