using System.Net;
using System.Text.Json.Nodes;
using NorthboundTE.Core.Networks;
using NorthboundTE.Core.Rules;

namespace NorthboundTE.Sandbox.OpenDaylight;

/// <summary>A flow in the config store. <paramref name="Rule"/> is null for one that is stored but will never reach a switch.</summary>
internal sealed record ConfigFlow(int Table, string Id, ulong Cookie, Rule? Rule, string Json);

/// <summary>Reads a flow as a client writes it. What breaks the schema is an error; what only a switch would object to is not.</summary>
internal sealed class FlowParser
{
    private const int DefaultPriority = 32_768;

    private static readonly string[] FlowMembers =
    [
        "id",
        "table_id",
        "priority",
        "cookie",
        "cookie_mask",
        "idle-timeout",
        "hard-timeout",
        "flags",
        "flow-name",
        "match",
        "instructions",
        "strict",
        "barrier",
        "installHw",
        "buffer_id",
        "out_port",
        "out_group",
        "container-name",
    ];

    private readonly List<string> _unmodelled = [];
    private bool _unsendable;

    public static ConfigFlow Parse(int table, JsonNode flow)
    {
        if (flow.Children().FirstOrDefault(child => !FlowMembers.Contains(child.Name)).Name is { } unknown)
        {
            throw RestconfException.UnknownElement(unknown);
        }

        var parser = new FlowParser();
        var match = parser.MatchOf(flow.Child("match"));
        var actions = InOrder(flow.Child("instructions").Child("instruction")).SelectMany(parser.ActionsOf);
        var rule = new Rule(
            flow.Child("priority")?.As<ushort>() ?? DefaultPriority,
            match,
            new Treatment([.. actions])
        );
        var sent = !parser._unsendable && flow.Child("table_id")?.As<byte>() == table;
        return new ConfigFlow(
            table,
            flow.Required("id").ToString(),
            flow.Child("cookie")?.As<ulong>() ?? 0,
            sent ? rule : null,
            flow.ToJsonString()
        );
    }

    private static IEnumerable<(string Name, JsonNode Value)> InOrder(JsonNode? list) =>
        list.Entries()
            .OrderBy(entry => entry.Required("order").As<int>())
            .SelectMany(entry => entry.Children().Where(child => child.Name != "order"));

    private static OpaqueAction Opaque((string Name, JsonNode Value) step, bool harmless = false) =>
        new($"{step.Name}={step.Value.ToJsonString()}", harmless);

    private static Match WithVlan(Match match, JsonNode id) =>
        (id.Child("vlan-id-present")?.ToString() == "true", id.Child("vlan-id")?.As<ushort>() ?? 0) switch
        {
            (_, > 4095) => throw RestconfException.Malformed("a VLAN id is at most 4095"),
            (false, _) => match.WithVlan(null),
            (true, 0) => match.WithAnyVlan(),
            (true, var vlan) => match.WithVlan(vlan),
        };

    private Match MatchOf(JsonNode? fields)
    {
        // Prerequisites come first, whatever order the members were written in.
        var leaves = fields
            .Children()
            .SelectMany(field =>
                field.Name is "ethernet-match" or "vlan-match" or "ip-match" ? field.Value.Children() : [field]
            );
        var match = leaves
            .OrderBy(leaf => leaf.Name is not ("ethernet-type" or "ip-protocol"))
            .Aggregate(Match.Any, With);
        return new Match(
            match.Value,
            match.Mask,
            _unmodelled.Count == 0 ? null : string.Join(',', _unmodelled.Order(StringComparer.Ordinal))
        );
    }

    private Match With(Match match, (string Name, JsonNode Value) field) =>
        field.Name.Split('-') switch
        {
            ["in", "port"] => match.WithInPort(PortOf(field.Value)),
            ["ethernet", "type"] => match.WithEthType(field.Value.Required("type").As<ushort>()),
            ["ethernet", ("source" or "destination") and var end] => WithMac(match, field.Value, end == "source"),
            ["vlan", "id"] => WithVlan(match, field.Value),
            ["ip", "protocol"] => match.WithTransport(field.Value.As<byte>()),
            [("ipv4" or "ipv6") and var ip, ("source" or "destination") and var end] => WithPrefix(
                match,
                field.Value,
                ip == "ipv6" ? EthTypes.IPv6 : EthTypes.IPv4,
                end == "source"
            ),
            [("tcp" or "udp" or "sctp") and var transport, ("source" or "destination") and var end, "port"] => WithPort(
                match,
                field.Value.As<ushort>(),
                transport,
                end == "source"
            ),
            ["arp" or "icmpv4" or "icmpv6" or "metadata" or "tunnel" or "protocol", ..]
            or ["ip", "dscp" or "ecn"]
            or ["vlan", "pcp"]
            or [_, _, "port", "mask"] => SetAside(match, field),
            _ => throw RestconfException.UnknownElement(field.Name),
        };

    private Match WithMac(Match match, JsonNode field, bool source)
    {
        var (mac, mask) = (field.Required("address").AsMac(), field.Child("mask")?.AsMac() ?? MacAddress.AllOnes);
        _unsendable |= (mac.Bits & ~mask.Bits) != 0;
        return source ? match.WithEthSrc(mac, mask) : match.WithEthDst(mac, mask);
    }

    private Match WithPrefix(Match match, JsonNode field, ushort type, bool source)
    {
        if (
            field.ToString().Split('/') is not [var text, var digits]
            || !IPAddress.TryParse(text, out var address)
            || IpBits.EthTypeOf(address) != type
            || !byte.TryParse(digits, out var length)
            || length > IpBits.Width(type)
        )
        {
            throw RestconfException.Malformed($"{field} is not a prefix");
        }

        _unsendable |= match.Value.EthType != type;
        return source ? match.WithIpSrc(address, length) : match.WithIpDst(address, length);
    }

    private Match WithPort(Match match, ushort port, string transport, bool source)
    {
        _unsendable |=
            match.Value.Protocol
            != transport switch
            {
                "tcp" => Protocols.Tcp,
                "udp" => Protocols.Udp,
                _ => Protocols.Sctp,
            };
        return source
            ? new Match(match.Value with { SrcPort = port }, match.Mask with { SrcPort = ushort.MaxValue })
            : new Match(match.Value with { DstPort = port }, match.Mask with { DstPort = ushort.MaxValue });
    }

    private Match SetAside(Match match, (string Name, JsonNode Value) field)
    {
        _unmodelled.Add(Opaque(field).Text);
        return match;
    }

    private IEnumerable<RuleAction> ActionsOf((string Name, JsonNode Value) instruction) =>
        instruction.Name switch
        {
            "apply-actions" => InOrder(instruction.Value.Child("action"))
                .Where(action => action.Name != "drop-action")
                .Select(ActionOf),
            "meter" or "write-metadata" => [Opaque(instruction, harmless: true)],
            "go-to-table" or "write-actions" or "clear-actions" => [Opaque(instruction)],
            _ => throw RestconfException.UnknownElement(instruction.Name),
        };

    private RuleAction ActionOf((string Name, JsonNode Value) action) =>
        action.Name switch
        {
            "output-action" => new Output(PortOf(action.Value.Required("output-node-connector"))),
            "set-dl-src-action" => new SetEthSrc(action.Value.Required("address").AsMac()),
            "set-dl-dst-action" => new SetEthDst(action.Value.Required("address").AsMac()),
            "push-vlan-action" => new PushVlan(),
            "pop-vlan-action" => new PopVlan(),
            "set-vlan-id-action" => new SetVlan(action.Value.Required("vlan-id").As<ushort>()),

            // Despite its name, this leaves the tag on.
            "strip-vlan-action" => new SetVlan(0),
            "set-field" => new FlowParser().MatchOf(action.Value) switch
            {
                { Mask.EthDst.Bits: not 0 } field => new SetEthDst(field.Value.EthDst),
                { Mask.EthSrc.Bits: not 0 } field => new SetEthSrc(field.Value.EthSrc),
                { Mask.Vlan: not 0 } field => new SetVlan((ushort)(field.Value.Vlan & 0xFFF)),
                _ => Opaque(action),
            },
            "set-queue-action" or "set-vlan-pcp-action" or "dec-nw-ttl" => Opaque(action, harmless: true),
            "group-action"
            or "push-mpls-action"
            or "pop-mpls-action"
            or "set-nw-src-action"
            or "set-nw-dst-action"
            or "set-tp-src-action"
            or "set-tp-dst-action" => Opaque(action),
            _ => throw RestconfException.UnknownElement(action.Name),
        };

    private uint PortOf(JsonNode leaf)
    {
        var port = PortSpelling.Parse(leaf.ToString());
        _unsendable |= port is null;
        return port ?? 0;
    }
}
