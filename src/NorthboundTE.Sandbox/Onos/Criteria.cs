using System.Text.Json.Nodes;
using NorthboundTE.Core.Networks;
using NorthboundTE.Core.Rules;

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
    public static JsonObject[] Normalize(IEnumerable<JsonObject> posted) =>
        Sorted(posted.Select(Normalize).Reverse().DistinctBy(criterion => criterion.Text("type")));

    public static JsonObject[] Of(Match match) =>
        Sorted(Modelled(match.Value, match.Mask).Concat(match.Opaque is null ? [] : OnosJson.Unpack(match.Opaque)));

    private static KeyValuePair<string, string[]> Kind(string type, params string[] members) => new(type, members);

    private static KeyValuePair<string, string[]>[] PortKinds(string transport)
    {
        var (port, mask) = ($"{transport.ToLowerInvariant()}Port", $"{transport.ToLowerInvariant()}Mask");
        return
        [
            Kind($"{transport}_SRC", port),
            Kind($"{transport}_SRC_MASKED", port, mask),
            Kind($"{transport}_DST", port),
            Kind($"{transport}_DST_MASKED", port, mask),
        ];
    }

    private static JsonObject[] Sorted(IEnumerable<JsonObject> criteria) =>
        [.. criteria.OrderBy(criterion => (uint)Members.IndexOf(criterion.Text("type")))];

    private static JsonObject Normalize(JsonObject posted)
    {
        var type = posted.Text("type");
        var members = Members.GetValueOrDefault(type) ?? throw OnosException.BadRequest($"Type {type} is unknown");
        return Criterion(
            type,
            [
                .. members.Select(member =>
                    member switch
                    {
                        "mac" or "macMask" => (JsonNode)posted.Mac(member).ToString(),
                        "ethType" => $"0x{posted.EthType(member):x}",
                        "ip" when posted.Prefix(member) is var (address, length) => $"{address}/{length}",
                        "bos" => posted.Text(member) == "true",
                        "targetAddress" => posted.Text(member),
                        _ => posted.Number(member),
                    }
                ),
            ]
        );
    }

    private static JsonObject Criterion(string type, params JsonNode[] values) =>
        new([new("type", type), .. Members[type].Zip(values, KeyValuePair.Create<string, JsonNode?>)]);

    private static IEnumerable<JsonObject> Modelled(Headers value, Headers mask)
    {
        var ip = value.EthType == EthTypes.IPv6 ? "IPV6" : "IPV4";
        var transport = Transports.FirstOrDefault(pair => pair.Value == value.Protocol).Key ?? "TCP";
        JsonObject?[] criteria =
        [
            mask.InPort == 0
                ? null
                : Criterion("IN_PORT", value.InPort >= ReservedPort.InPort ? (int)value.InPort : (long)value.InPort),
            Mac("ETH_DST", value.EthDst, mask.EthDst),
            Mac("ETH_SRC", value.EthSrc, mask.EthSrc),
            mask.EthType == 0 ? null : Criterion("ETH_TYPE", $"0x{value.EthType:x}"),
            mask.Vlan == 0
                ? null
                : Criterion(
                    "VLAN_VID",
                    value.Vlan == 0 ? NoVlan
                        : mask.Vlan == Headers.Tagged ? AnyVlan
                        : value.Vlan & 0xFFF
                ),
            mask.Protocol == 0 ? null : Criterion("IP_PROTO", value.Protocol),
            Prefix($"{ip}_SRC", value.IpSrc, mask.IpSrc),
            Prefix($"{ip}_DST", value.IpDst, mask.IpDst),
            Port($"{transport}_SRC", value.SrcPort, mask.SrcPort),
            Port($"{transport}_DST", value.DstPort, mask.DstPort),
        ];
        return criteria.OfType<JsonObject>();

        JsonObject? Prefix(string type, UInt128 address, UInt128 bits) =>
            bits == 0
                ? null
                : Criterion(type, $"{IpBits.ToAddress(address, value.EthType)}/{IpBits.PrefixLength(bits)}");

        static JsonObject? Mac(string type, MacAddress mac, MacAddress bits) =>
            bits.Bits == 0
                ? null
                : Criterion(bits == MacAddress.AllOnes ? type : $"{type}_MASKED", mac.ToString(), bits.ToString());

        static JsonObject? Port(string type, ushort port, ushort bits) =>
            bits == 0 ? null : Criterion(bits == ushort.MaxValue ? type : $"{type}_MASKED", port, bits);
    }
}
