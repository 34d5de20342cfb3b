using System.Net;
using System.Text.Json;
using NorthboundTE.Controllers.Json;
using NorthboundTE.Controllers.Snapshots;
using NorthboundTE.Core.Networks;
using NorthboundTE.Core.Rules;

namespace NorthboundTE.Controllers.Onos;

/// <summary>Matches as ONOS spells them.</summary>
internal static class OnosCriteria
{
    // The VLAN ids by which ONOS means "no tag" and "any tag".
    private const int Untagged = -1;
    private const int AnyTag = 4096;

    /// <summary>
    /// One criterion as a match of its own. One that we do not model, or whose value ONOS leaves out, is opaque.
    /// </summary>
    public static Match Read(JsonElement criterion)
    {
        var type = criterion.Get("type").Text();
        var known = type switch
        {
            "IN_PORT" => ReadInPort(criterion),
            "ETH_SRC" => Match.Any.WithEthSrc(criterion.Get("mac").Mac()),
            "ETH_DST" => Match.Any.WithEthDst(criterion.Get("mac").Mac()),
            "ETH_SRC_MASKED" => ReadMaskedMac(criterion, Match.Any.WithEthSrc),
            "ETH_DST_MASKED" => ReadMaskedMac(criterion, Match.Any.WithEthDst),
            "ETH_TYPE" => Match.Any.WithEthType(criterion.Get("ethType").Whole<ushort>()),
            "VLAN_VID" => ReadVlan(criterion),
            "IPV4_SRC" or "IPV6_SRC" => ReadPrefix(criterion, Match.Any.WithIpSrc),
            "IPV4_DST" or "IPV6_DST" => ReadPrefix(criterion, Match.Any.WithIpDst),
            "IP_PROTO" => Match.Any.WithTransport(criterion.Get("protocol").Whole<byte>()),
            _ => ReadTransportPort(type, criterion),
        };
        return known ?? new Match(default, default, OnosOpaque.Read(criterion));
    }

    /// <summary>
    /// Writes a selector. It never has a mask of all ones or all zeros, or a prefix of length 0: ONOS rewrites such a
    /// rule at every poll, and never confirms it.
    /// </summary>
    public static void Write(Utf8JsonWriter json, Match match)
    {
        ref readonly var value = ref match.Value;
        ref readonly var mask = ref match.Mask;
        json.WriteStartObject();
        json.WriteStartArray("criteria"u8);
        if (match.InPort is { } port)
        {
            // ONOS numbers the reserved ports from -8 up.
            long number = port >= ReservedPort.InPort ? unchecked((int)port) : port;
            WriteNumber(json, "IN_PORT", "port", number);
        }

        WriteMac(json, "ETH_DST", value.EthDst, mask.EthDst);
        WriteMac(json, "ETH_SRC", value.EthSrc, mask.EthSrc);
        if (mask.EthType != 0)
        {
            Begin(json, "ETH_TYPE");
            json.WriteString("ethType"u8, $"0x{value.EthType:x}");
            json.WriteEndObject();
        }

        if (mask.Vlan != 0)
        {
            WriteNumber(json, "VLAN_VID", "vlanId", VlanIdOf(value.Vlan, mask.Vlan));
        }

        if (mask.Protocol != 0)
        {
            WriteNumber(json, "IP_PROTO", "protocol", value.Protocol);
        }

        var isIPv6 = value.EthType == EthTypes.IPv6;
        WritePrefix(json, isIPv6 ? "IPV6_SRC" : "IPV4_SRC", value.IpSrc, mask.IpSrc, value.EthType);
        WritePrefix(json, isIPv6 ? "IPV6_DST" : "IPV4_DST", value.IpDst, mask.IpDst, value.EthType);
        if (mask.SrcPort != 0 || mask.DstPort != 0)
        {
            var transport = Transport.Numbered(value.Protocol);
            WriteTransportPort(json, transport, transport.Source, value.SrcPort, mask.SrcPort);
            WriteTransportPort(json, transport, transport.Destination, value.DstPort, mask.DstPort);
        }

        if (match.Opaque is not null)
        {
            OnosOpaque.Write(json, match.Opaque);
        }

        json.WriteEndArray();
        json.WriteEndObject();
    }

    private static Match? ReadInPort(JsonElement criterion)
    {
        var name = criterion.Get("port").Text();
        return PortNames.Parse(name) is { } port ? Match.Any.WithInPort(port) : null;
    }

    private static Match? ReadMaskedMac(JsonElement criterion, Func<MacAddress, MacAddress?, Match> matchOn) =>
        criterion.Find("macMask") is { } mask ? matchOn(criterion.Get("mac").Mac(), mask.Mac()) : null;

    private static Match ReadVlan(JsonElement criterion)
    {
        var id = criterion.Get("vlanId").Whole<short>();
        return id switch
        {
            Untagged => Match.Any.WithVlan(null),
            AnyTag => Match.Any.WithAnyVlan(),
            _ => Match.Any.WithVlan((ushort)id),
        };
    }

    private static Match ReadPrefix(JsonElement criterion, Func<IPAddress, int?, Match> matchOn)
    {
        var (address, length) = criterion.Get("ip").Prefix();
        return matchOn(address, length);
    }

    private static Match? ReadTransportPort(string type, JsonElement criterion)
    {
        var unmasked = type.Replace("_MASKED", "", StringComparison.Ordinal);
        var transport = Transport.WithCriterion(unmasked);
        if (transport is null || criterion.Find(transport.Port) is not { } port)
        {
            return null;
        }

        var number = port.Whole<ushort>();
        var bits = type == unmasked ? ushort.MaxValue : criterion.Get(transport.Mask).Whole<ushort>();
        if (unmasked == transport.Source)
        {
            var source = new Headers { Protocol = transport.Protocol, SrcPort = number };
            return new Match(source, new Headers { Protocol = byte.MaxValue, SrcPort = bits });
        }

        var destination = new Headers { Protocol = transport.Protocol, DstPort = number };
        return new Match(destination, new Headers { Protocol = byte.MaxValue, DstPort = bits });
    }

    private static int VlanIdOf(ushort tag, ushort mask)
    {
        if (tag == 0)
        {
            return Untagged;
        }

        return mask == Headers.Tagged ? AnyTag : tag & ~Headers.Tagged;
    }

    private static void WriteMac(Utf8JsonWriter json, string type, MacAddress mac, MacAddress mask)
    {
        if (mask.Bits == 0)
        {
            return;
        }

        var isMasked = mask != MacAddress.AllOnes;
        Begin(json, isMasked ? $"{type}_MASKED" : type);
        json.WriteString("mac"u8, mac.ToString());
        if (isMasked)
        {
            json.WriteString("macMask"u8, mask.ToString());
        }

        json.WriteEndObject();
    }

    private static void WritePrefix(Utf8JsonWriter json, string type, UInt128 bits, UInt128 mask, ushort ethType)
    {
        if (mask != 0)
        {
            Begin(json, type);
            json.WriteString("ip"u8, IpPrefixes.Format(bits, mask, ethType));
            json.WriteEndObject();
        }
    }

    private static void WriteTransportPort(
        Utf8JsonWriter json,
        Transport transport,
        string type,
        ushort port,
        ushort mask
    )
    {
        if (mask == 0)
        {
            return;
        }

        var isMasked = mask != ushort.MaxValue;
        Begin(json, isMasked ? $"{type}_MASKED" : type);
        json.WriteNumber(transport.Port, port);
        if (isMasked)
        {
            json.WriteNumber(transport.Mask, mask);
        }

        json.WriteEndObject();
    }

    private static void WriteNumber(Utf8JsonWriter json, string type, string member, long number)
    {
        Begin(json, type);
        json.WriteNumber(member, number);
        json.WriteEndObject();
    }

    private static void Begin(Utf8JsonWriter json, string type)
    {
        json.WriteStartObject();
        json.WriteString("type"u8, type);
    }

    /// <summary>The names of a transport protocol's criteria and of their members.</summary>
    private sealed record Transport(byte Protocol, string Source, string Destination, string Port, string Mask)
    {
        private static readonly Transport[] All =
        [
            new(Protocols.Tcp, "TCP_SRC", "TCP_DST", "tcpPort", "tcpMask"),
            new(Protocols.Udp, "UDP_SRC", "UDP_DST", "udpPort", "udpMask"),
            new(Protocols.Sctp, "SCTP_SRC", "SCTP_DST", "sctpPort", "sctpMask"),
        ];

        public static Transport? WithCriterion(string type) =>
            Array.Find(All, transport => transport.Source == type || transport.Destination == type);

        public static Transport Numbered(int protocol) =>
            Array.Find(All, transport => transport.Protocol == protocol)
            ?? throw new ArgumentException($"Protocol {protocol} has no ports to match on.", nameof(protocol));
    }
}
