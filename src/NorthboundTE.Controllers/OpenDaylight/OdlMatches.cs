using System.Text.Json;
using System.Text.Json.Nodes;
using NorthboundTE.Controllers.Json;
using NorthboundTE.Controllers.Snapshots;
using NorthboundTE.Core.Networks;
using NorthboundTE.Core.Rules;

namespace NorthboundTE.Controllers.OpenDaylight;

/// <summary>Matches as OpenDaylight spells them.</summary>
internal static class OdlMatches
{
    private static readonly (string Name, byte Protocol)[] Transports =
    [
        ("tcp", Protocols.Tcp),
        ("udp", Protocols.Udp),
        ("sctp", Protocols.Sctp),
    ];

    /// <summary>An object of fields.</summary>
    public static Match Read(JsonElement fields)
    {
        var match = default(MatchParts);
        foreach (var member in fields.EnumerateObject())
        {
            match.Add(Read(JsonValues.LocalName(member.Name), member.Value));
        }

        return match.Join();
    }

    /// <summary>One field, or group of fields, as a match of its own. One that we do not model is opaque.</summary>
    public static Match Read(string name, JsonElement field) =>
        ReadKnown(name, field) ?? new Match(default, default, $"{name}={field.Compact()}");

    public static bool CanWrite(Match match) =>
        match.Opaque is null && match.Mask is { SrcPort: 0 or ushort.MaxValue, DstPort: 0 or ushort.MaxValue };

    public static JsonObject Write(Match match)
    {
        var (value, mask) = (match.Value, match.Mask);
        var version = value.EthType == EthTypes.IPv6 ? "ipv6" : "ipv4";
        var transport = Array.Find(Transports, known => known.Protocol == value.Protocol).Name;
        if (!CanWrite(match))
        {
            throw new ArgumentException("Leaving out part of a match would widen the rule.", nameof(match));
        }

        var ethernet = Present(
            ("ethernet-source", Mac(value.EthSrc, mask.EthSrc)),
            ("ethernet-destination", Mac(value.EthDst, mask.EthDst)),
            ("ethernet-type", mask.EthType == 0 ? null : new JsonObject { ["type"] = value.EthType })
        );
        return Present(
            ("in-port", match.InPort is { } port ? PortNames.Format(port) : null),
            ("ethernet-match", ethernet.Count == 0 ? null : ethernet),
            ("vlan-match", mask.Vlan == 0 ? null : Vlan(value.Vlan)),
            ("ip-match", mask.Protocol == 0 ? null : new JsonObject { ["ip-protocol"] = value.Protocol }),
            ($"{version}-source", Prefix(value.IpSrc, mask.IpSrc, value.EthType)),
            ($"{version}-destination", Prefix(value.IpDst, mask.IpDst, value.EthType)),
            ($"{transport}-source-port", mask.SrcPort == 0 ? null : value.SrcPort),
            ($"{transport}-destination-port", mask.DstPort == 0 ? null : value.DstPort)
        );
    }

    private static Match? ReadKnown(string name, JsonElement field) =>
        name switch
        {
            "ethernet-match" or "vlan-match" or "ip-match" => Read(field),
            "in-port" when PortNames.Parse(field.Text()) is { } port => Match.Any.WithInPort(port),
            "ethernet-source" => Match.Any.WithEthSrc(field.Get("address").Mac(), field.Find("mask")?.Mac()),
            "ethernet-destination" => Match.Any.WithEthDst(field.Get("address").Mac(), field.Find("mask")?.Mac()),
            "ethernet-type" => Match.Any.WithEthType(field.Get("type").Whole<ushort>()),
            "vlan-id" => field.Find("vlan-id")?.Whole<ushort>() is > 0 and var id ? Match.Any.WithVlan(id)
            : field.Find("vlan-id-present")?.Flag() == true ? Match.Any.WithAnyVlan()
            : Match.Any.WithVlan(null),
            "ip-protocol" => Match.Any.WithTransport(field.Whole<byte>()),
            "ipv4-source" or "ipv6-source" when field.Prefix() is var (address, length) => Match.Any.WithIpSrc(
                address,
                length
            ),
            "ipv4-destination" or "ipv6-destination" when field.Prefix() is var (address, length) =>
                Match.Any.WithIpDst(address, length),
            _ when name.Split('-') is [var transport, "source" or "destination", "port"] parts
                    && Array.Find(Transports, known => known.Name == transport)
                        is { Name: not null, Protocol: var protocol } => parts[1] == "source"
                ? Match.Any.WithTransport(protocol, srcPort: field.Whole<ushort>())
                : Match.Any.WithTransport(protocol, dstPort: field.Whole<ushort>()),
            _ => null,
        };

    private static JsonObject? Mac(MacAddress mac, MacAddress mask) =>
        mask.Bits == 0
            ? null
            : Present(("address", mac.ToString()), ("mask", mask == MacAddress.AllOnes ? null : mask.ToString()));

    private static JsonObject Vlan(ushort tag) =>
        new()
        {
            ["vlan-id"] = new JsonObject { ["vlan-id"] = tag & ~Headers.Tagged, ["vlan-id-present"] = tag != 0 },
        };

    private static string? Prefix(UInt128 bits, UInt128 mask, ushort ethType) =>
        mask == 0 ? null : $"{IpBits.ToAddress(bits, ethType)}/{IpBits.PrefixLength(mask)}";

    private static JsonObject Present(params (string Name, JsonNode? Value)[] members) =>
        new(
            members
                .Where(member => member.Value is not null)
                .Select(member => KeyValuePair.Create(member.Name, member.Value))
        );
}
