using System.Text.Json;
using NorthboundTE.Controllers.Json;
using NorthboundTE.Controllers.Snapshots;
using NorthboundTE.Core.Networks;
using NorthboundTE.Core.Rules;

namespace NorthboundTE.Controllers.Onos;

/// <summary>Matches as ONOS spells them.</summary>
internal static class OnosCriteria
{
    private const int Untagged = -1;
    private const int AnyTag = 4096;

    /// <summary>One criterion as a match of its own. One that we do not model, or whose value ONOS leaves out, is opaque.</summary>
    public static Match Read(JsonElement criterion)
    {
        var type = criterion.Get("type").Text();
        return type switch
        {
            "IN_PORT" when PortNames.Parse(criterion.Get("port").Text()) is { } port => Match.Any.WithInPort(port),
            "ETH_SRC" => Match.Any.WithEthSrc(criterion.Get("mac").Mac()),
            "ETH_DST" => Match.Any.WithEthDst(criterion.Get("mac").Mac()),
            "ETH_SRC_MASKED" when criterion.Find("macMask") is { } mask => Match.Any.WithEthSrc(
                criterion.Get("mac").Mac(),
                mask.Mac()
            ),
            "ETH_DST_MASKED" when criterion.Find("macMask") is { } mask => Match.Any.WithEthDst(
                criterion.Get("mac").Mac(),
                mask.Mac()
            ),
            "ETH_TYPE" => Match.Any.WithEthType(criterion.Get("ethType").Whole<ushort>()),
            "VLAN_VID" => criterion.Get("vlanId").Whole<short>() switch
            {
                Untagged => Match.Any.WithVlan(null),
                AnyTag => Match.Any.WithAnyVlan(),
                var id => Match.Any.WithVlan((ushort)id),
            },
            "IPV4_SRC" or "IPV6_SRC" when criterion.Get("ip").Prefix() is var (address, length) => Match.Any.WithIpSrc(
                address,
                length
            ),
            "IPV4_DST" or "IPV6_DST" when criterion.Get("ip").Prefix() is var (address, length) => Match.Any.WithIpDst(
                address,
                length
            ),
            "IP_PROTO" => Match.Any.WithTransport(criterion.Get("protocol").Whole<byte>()),
            _ => ReadTransportPort(type, criterion) ?? new Match(default, default, OnosOpaque.Read(criterion)),
        };
    }

    public static void Write(Utf8JsonWriter json, Match match)
    {
        ref readonly var value = ref match.Value;
        ref readonly var mask = ref match.Mask;
        json.WriteStartObject("selector"u8);
        json.WriteStartArray("criteria"u8);
        if (match.InPort is { } port)
        {
            WriteNumber(json, "IN_PORT", "port", port >= ReservedPort.InPort ? unchecked((int)port) : port);
        }

        WriteMac(json, "ETH_DST", value.EthDst, mask.EthDst);
        WriteMac(json, "ETH_SRC", value.EthSrc, mask.EthSrc);
        if (mask.EthType != 0)
        {
            Begin(json, "ETH_TYPE").WriteString("ethType"u8, $"0x{value.EthType:x}");
            json.WriteEndObject();
        }

        if (mask.Vlan != 0)
        {
            WriteNumber(
                json,
                "VLAN_VID",
                "vlanId",
                value.Vlan == 0 ? Untagged
                    : mask.Vlan == Headers.Tagged ? AnyTag
                    : value.Vlan & ~Headers.Tagged
            );
        }

        if (mask.Protocol != 0)
        {
            WriteNumber(json, "IP_PROTO", "protocol", value.Protocol);
        }

        var v6 = value.EthType == EthTypes.IPv6;
        WritePrefix(json, v6 ? "IPV6_SRC" : "IPV4_SRC", value.IpSrc, mask.IpSrc, value.EthType);
        WritePrefix(json, v6 ? "IPV6_DST" : "IPV4_DST", value.IpDst, mask.IpDst, value.EthType);
        if ((mask.SrcPort | mask.DstPort) != 0)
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

    private static Match? ReadTransportPort(string type, JsonElement criterion)
    {
        var unmasked = type.Replace("_MASKED", "", StringComparison.Ordinal);
        if (
            Array.Find(Transport.All, t => t.Source == unmasked || t.Destination == unmasked) is not { } transport
            || criterion.Find(transport.Port)?.Whole<ushort>() is not { } port
        )
        {
            return null;
        }

        var bits = type == unmasked ? ushort.MaxValue : criterion.Get(transport.Mask).Whole<ushort>();
        var mask = unmasked == transport.Source ? new Headers { SrcPort = bits } : new Headers { DstPort = bits };
        return new Match(
            new Headers
            {
                Protocol = transport.Protocol,
                SrcPort = port,
                DstPort = port,
            },
            mask with
            {
                Protocol = byte.MaxValue,
            }
        );
    }

    // ONOS rewrites a rule at every poll, and never confirms it, if it has a mask of all ones or all zeros or a prefix of length 0.
    private static void WriteMac(Utf8JsonWriter json, string type, MacAddress mac, MacAddress mask)
    {
        if (mask.Bits == 0)
        {
            return;
        }

        Begin(json, mask == MacAddress.AllOnes ? type : $"{type}_MASKED").WriteString("mac"u8, mac.ToString());
        if (mask != MacAddress.AllOnes)
        {
            json.WriteString("macMask"u8, mask.ToString());
        }

        json.WriteEndObject();
    }

    private static void WritePrefix(Utf8JsonWriter json, string type, UInt128 bits, UInt128 mask, ushort ethType)
    {
        if (mask != 0)
        {
            Begin(json, type).WriteString("ip"u8, $"{IpBits.ToAddress(bits, ethType)}/{IpBits.PrefixLength(mask)}");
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

        Begin(json, mask == ushort.MaxValue ? type : $"{type}_MASKED").WriteNumber(transport.Port, port);
        if (mask != ushort.MaxValue)
        {
            json.WriteNumber(transport.Mask, mask);
        }

        json.WriteEndObject();
    }

    private static void WriteNumber(Utf8JsonWriter json, string type, string member, long number)
    {
        Begin(json, type).WriteNumber(member, number);
        json.WriteEndObject();
    }

    private static Utf8JsonWriter Begin(Utf8JsonWriter json, string type)
    {
        json.WriteStartObject();
        json.WriteString("type"u8, type);
        return json;
    }

    /// <summary>The names of a transport protocol's criteria and of their members.</summary>
    private sealed record Transport(byte Protocol, string Source, string Destination, string Port, string Mask)
    {
        public static readonly Transport[] All =
        [
            new(Protocols.Tcp, "TCP_SRC", "TCP_DST", "tcpPort", "tcpMask"),
            new(Protocols.Udp, "UDP_SRC", "UDP_DST", "udpPort", "udpMask"),
            new(Protocols.Sctp, "SCTP_SRC", "SCTP_DST", "sctpPort", "sctpMask"),
        ];

        public static Transport Numbered(int protocol) =>
            Array.Find(All, transport => transport.Protocol == protocol)
            ?? throw new ArgumentException($"Protocol {protocol} has no ports to match on.", nameof(protocol));
    }
}
