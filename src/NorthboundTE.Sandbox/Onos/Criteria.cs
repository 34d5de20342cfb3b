using System.Text.Json.Nodes;
using NorthboundTE.Core.Networks;
using NorthboundTE.Core.Rules;
using NorthboundTE.Sandbox.Control;

namespace NorthboundTE.Sandbox.Onos;

/// <summary>How ONOS spells a selector.</summary>
internal static class Criteria
{
    public const int NoVlan = -1;
    public const int AnyVlan = 4096;

    public static readonly Dictionary<string, byte> Transports = new()
    {
        ["TCP"] = Protocols.Tcp,
        ["UDP"] = Protocols.Udp,
        ["SCTP"] = Protocols.Sctp,
    };

    /// <summary>The types that ONOS can decode, in the order in which it lists them, each with its members.</summary>
    private static readonly OrderedDictionary<string, string[]> Members = new([
        Kind("IN_PORT", "port"),
        Kind("IN_PHY_PORT", "port"),
        Kind("METADATA", "metadata"),
        Kind("ETH_DST", "mac"),
        Kind("ETH_DST_MASKED", "mac", "macMask"),
        Kind("ETH_SRC", "mac"),
        Kind("ETH_SRC_MASKED", "mac", "macMask"),
        Kind("ETH_TYPE", "ethType"),
        Kind("VLAN_VID", "vlanId"),
        Kind("VLAN_PCP", "priority"),
        Kind("INNER_VLAN_VID", "innerVlanId"),
        Kind("INNER_VLAN_PCP", "innerPriority"),
        Kind("IP_DSCP", "ipDscp"),
        Kind("IP_ECN", "ipEcn"),
        Kind("IP_PROTO", "protocol"),
        Kind("IPV4_SRC", "ip"),
        Kind("IPV4_DST", "ip"),
        .. PortKinds("TCP"),
        .. PortKinds("UDP"),
        .. PortKinds("SCTP"),
        Kind("ICMPV4_TYPE", "icmpType"),
        Kind("ICMPV4_CODE", "icmpCode"),
        Kind("IPV6_SRC", "ip"),
        Kind("IPV6_DST", "ip"),
        Kind("IPV6_FLABEL", "flowLabel"),
        Kind("ICMPV6_TYPE", "icmpv6Type"),
        Kind("ICMPV6_CODE", "icmpv6Code"),
        Kind("IPV6_ND_TARGET", "targetAddress"),
        Kind("IPV6_ND_SLL", "mac"),
        Kind("IPV6_ND_TLL", "mac"),
        Kind("MPLS_LABEL", "label"),
        Kind("MPLS_BOS", "bos"),
        Kind("TUNNEL_ID", "tunnelId"),
        Kind("IPV6_EXTHDR", "exthdrFlags"),
    ]);

    /// <summary>Posted criteria as ONOS lists them afterwards. Of two of one type, the last wins.</summary>
    public static JsonObject[] Normalize(IEnumerable<JsonObject> posted)
    {
        var lastFirst = posted.Select(NormalizeOne).Reverse();
        return Sorted(lastFirst.DistinctBy(TypeOf));
    }

    public static JsonObject[] Of(Match match)
    {
        var unmodelled = match.Opaque is null ? [] : OnosJson.Unpack(match.Opaque);
        return Sorted(Modelled(match.Value, match.Mask).Concat(unmodelled));
    }

    private static KeyValuePair<string, string[]> Kind(string type, params string[] members) => new(type, members);

    private static KeyValuePair<string, string[]>[] PortKinds(string transport)
    {
        var port = $"{transport.ToLowerInvariant()}Port";
        var mask = $"{transport.ToLowerInvariant()}Mask";
        return
        [
            Kind($"{transport}_SRC", port),
            Kind($"{transport}_SRC_MASKED", port, mask),
            Kind($"{transport}_DST", port),
            Kind($"{transport}_DST_MASKED", port, mask),
        ];
    }

    private static string TypeOf(JsonObject criterion) => criterion.Text("type");

    private static JsonObject[] Sorted(IEnumerable<JsonObject> criteria) => [.. criteria.OrderBy(Rank)];

    /// <summary>A type that ONOS cannot decode comes last.</summary>
    private static int Rank(JsonObject criterion)
    {
        var position = Members.IndexOf(TypeOf(criterion));
        return position < 0 ? int.MaxValue : position;
    }

    private static JsonObject NormalizeOne(JsonObject posted)
    {
        var type = TypeOf(posted);
        if (!Members.TryGetValue(type, out var members))
        {
            throw OnosException.BadRequest($"Type {type} is unknown");
        }

        var values = members.Select(member => NormalizeValue(posted, member));
        return Criterion(type, [.. values]);
    }

    private static JsonNode NormalizeValue(JsonObject posted, string member) =>
        member switch
        {
            "mac" or "macMask" => posted.Mac(member).ToString(),
            "ethType" => $"0x{posted.EthType(member):x}",
            "ip" => posted.Prefix(member).ToString(),
            "bos" => posted.Text(member) == "true",
            "targetAddress" => posted.Text(member),
            _ => posted.Number(member),
        };

    private static JsonObject Criterion(string type, params JsonNode[] values)
    {
        var criterion = new JsonObject { ["type"] = type };
        foreach (var (member, value) in Members[type].Zip(values))
        {
            criterion[member] = value;
        }

        return criterion;
    }

    private static IEnumerable<JsonObject> Modelled(Headers value, Headers mask)
    {
        var ip = value.EthType == EthTypes.IPv6 ? "IPV6" : "IPV4";
        var transport = Transports.FirstOrDefault(pair => pair.Value == value.Protocol).Key ?? "TCP";
        JsonObject?[] criteria =
        [
            mask.InPort == 0 ? null : InPort(value.InPort),
            Mac("ETH_DST", value.EthDst, mask.EthDst),
            Mac("ETH_SRC", value.EthSrc, mask.EthSrc),
            mask.EthType == 0 ? null : Criterion("ETH_TYPE", $"0x{value.EthType:x}"),
            mask.Vlan == 0 ? null : Criterion("VLAN_VID", VlanId(value.Vlan, mask.Vlan)),
            mask.Protocol == 0 ? null : Criterion("IP_PROTO", value.Protocol),
            Prefix($"{ip}_SRC", value.IpSrc, mask.IpSrc, value.EthType),
            Prefix($"{ip}_DST", value.IpDst, mask.IpDst, value.EthType),
            Port($"{transport}_SRC", value.SrcPort, mask.SrcPort),
            Port($"{transport}_DST", value.DstPort, mask.DstPort),
        ];
        return criteria.OfType<JsonObject>();
    }

    /// <summary>ONOS lists a reserved port as a negative number.</summary>
    private static JsonObject InPort(uint port)
    {
        var number = port >= ReservedPort.InPort ? (int)port : (long)port;
        return Criterion("IN_PORT", number);
    }

    private static int VlanId(ushort tag, ushort mask)
    {
        if (tag == 0)
        {
            return NoVlan;
        }

        return mask == Headers.Tagged ? AnyVlan : VlanTags.IdOf(tag);
    }

    private static JsonObject? Mac(string type, MacAddress mac, MacAddress mask)
    {
        if (mask.Bits == 0)
        {
            return null;
        }

        return mask == MacAddress.AllOnes
            ? Criterion(type, mac.ToString())
            : Criterion($"{type}_MASKED", mac.ToString(), mask.ToString());
    }

    private static JsonObject? Prefix(string type, UInt128 address, UInt128 mask, ushort ethType) =>
        mask == 0 ? null : Criterion(type, IpPrefix.Of(address, mask, ethType).ToString());

    private static JsonObject? Port(string type, ushort port, ushort mask) =>
        mask switch
        {
            0 => null,
            ushort.MaxValue => Criterion(type, port),
            _ => Criterion($"{type}_MASKED", port, mask),
        };
}
