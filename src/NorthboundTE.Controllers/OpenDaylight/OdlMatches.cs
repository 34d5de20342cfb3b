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
    private static readonly (string Name, byte Protocol)[] Transports = [("tcp", Protocols.Tcp), ("udp", Protocols.Udp), ("sctp", Protocols.Sctp)];

    public static Match Read(JsonElement fields)
    {
        Headers value = default, mask = default;
        var opaque = new List<string>();
        foreach (var (name, field) in Flatten(fields))
        {
            if (ReadField(name, field, fields) is { } part)
            {
                (value, mask) = (part.Stamp(value), mask | part.Mask);
            }
            else
            {
                opaque.Add($"{name}={field.Compact()}");
            }
        }

        return new Match(value, mask, opaque.Count == 0 ? null : string.Join(',', opaque.Order(StringComparer.Ordinal)));
    }

    public static JsonObject Write(Match match)
    {
        var (value, mask) = (match.Value, match.Mask);
        var version = value.EthType == EthTypes.IPv6 ? "ipv6" : "ipv4";
        var transport = Array.Find(Transports, known => known.Protocol == value.Protocol).Name;
        if (match.Opaque is not null || mask.SrcPort is not (0 or ushort.MaxValue) || mask.DstPort is not (0 or ushort.MaxValue))
        {
            throw new ArgumentException("Leaving out part of a match would widen the rule.", nameof(match));
        }

        var ethernet = Present(
            ("ethernet-source", Mac(value.EthSrc, mask.EthSrc)),
            ("ethernet-destination", Mac(value.EthDst, mask.EthDst)),
            ("ethernet-type", mask.EthType == 0 ? null : new JsonObject { ["type"] = value.EthType }));
        return Present(
            ("in-port", match.InPort is { } port ? PortNames.Format(port) : null),
            ("ethernet-match", ethernet.Count == 0 ? null : ethernet),
            ("vlan-match", mask.Vlan == 0 ? null : Vlan(value.Vlan)),
            ("ip-match", mask.Protocol == 0 ? null : new JsonObject { ["ip-protocol"] = value.Protocol }),
            ($"{version}-source", Prefix(value.IpSrc, mask.IpSrc, value.EthType)),
            ($"{version}-destination", Prefix(value.IpDst, mask.IpDst, value.EthType)),
            ($"{transport}-source-port", mask.SrcPort == 0 ? null : value.SrcPort),
            ($"{transport}-destination-port", mask.DstPort == 0 ? null : value.DstPort));
    }

    /// <summary>The fields, with those that OpenDaylight groups taken out of their groups.</summary>
    private static IEnumerable<(string Name, JsonElement Field)> Flatten(JsonElement fields) => fields.EnumerateObject().SelectMany(member =>
        JsonValues.LocalName(member.Name) is var name && name is "ethernet-match" or "vlan-match" or "ip-match" ? Flatten(member.Value) : [(name, member.Value)]);

    private static Match? ReadField(string name, JsonElement field, JsonElement fields) => name switch
    {
        "in-port" when PortNames.Parse(field.Text()) is { } port => Match.Any.WithInPort(port),
        "ethernet-source" => Match.Any.WithEthSrc(field.Get("address").Mac(), field.Find("mask")?.Mac()),
        "ethernet-destination" => Match.Any.WithEthDst(field.Get("address").Mac(), field.Find("mask")?.Mac()),
        "ethernet-type" => Match.Any.WithEthType(field.Get("type").Whole<ushort>()),
        "vlan-id" => field.Find("vlan-id")?.Whole<ushort>() is > 0 and var id ? Match.Any.WithVlan(id)
            : field.Find("vlan-id-present")?.Flag() == true ? Match.Any.WithAnyVlan()
            : Match.Any.WithVlan(null),
        "ip-protocol" => Match.Any.WithTransport(field.Whole<byte>()),
        "ipv4-source" or "ipv6-source" when field.Prefix() is var (address, length) => Match.Any.WithIpSrc(address, length),
        "ipv4-destination" or "ipv6-destination" when field.Prefix() is var (address, length) => Match.Any.WithIpDst(address, length),
        _ when name.Split('-') is [var transport, "source" or "destination", "port"] parts
            && Array.Find(Transports, known => known.Name == transport) is { Name: not null, Protocol: var protocol } =>
            TransportPort(protocol, parts[1] == "source", field.Whole<ushort>(), fields.Find($"{name}-mask")?.Whole<ushort>() ?? ushort.MaxValue),
        _ when name.EndsWith("-port-mask", StringComparison.Ordinal) => Match.Any,
        _ => null,
    };

    private static Match TransportPort(byte protocol, bool source, ushort port, ushort bits) => new(
        new Headers { Protocol = protocol, SrcPort = port, DstPort = port },
        (source ? new Headers { SrcPort = bits } : new Headers { DstPort = bits }) with { Protocol = byte.MaxValue });

    private static JsonObject? Mac(MacAddress mac, MacAddress mask) =>
        mask.Bits == 0 ? null : Present(("address", mac.ToString()), ("mask", mask == MacAddress.AllOnes ? null : mask.ToString()));

    private static JsonObject Vlan(ushort tag) => new() { ["vlan-id"] = new JsonObject { ["vlan-id"] = tag & ~Headers.Tagged, ["vlan-id-present"] = tag != 0 } };

    private static string? Prefix(UInt128 bits, UInt128 mask, ushort ethType) => mask == 0 ? null : $"{IpBits.ToAddress(bits, ethType)}/{IpBits.PrefixLength(mask)}";

    private static JsonObject Present(params (string Name, JsonNode? Value)[] members) =>
        new(members.Where(member => member.Value is not null).Select(member => KeyValuePair.Create(member.Name, member.Value)));
}
