using System.Runtime.CompilerServices;
using System.Text.Json;
using System.Text.Json.Nodes;
using NorthboundTE.Core.Networks;
using NorthboundTE.Core.Rules;
using NorthboundTE.Sandbox.Control;
using static NorthboundTE.Sandbox.OpenDaylight.Yang;

namespace NorthboundTE.Sandbox.OpenDaylight;

/// <summary>Spells a rule as it reads back from a switch, which is seldom as it was written.</summary>
internal static class FlowSpeller
{
    /// <summary>Clients list the same rules again and again, and an object over parsed text builds only the children that are touched.</summary>
    private static readonly ConditionalWeakTable<AppRule, StrongBox<JsonElement>> Spellings = [];

    /// <summary>All but the id, cookie and counters, in an object that is the caller's to add to.</summary>
    public static JsonObject Spell(string node, AppRule rule) =>
        JsonObject.Create(
            Spellings.GetValue(rule, rule => new(JsonSerializer.SerializeToElement(Members(node, rule)))).Value
        )!;

    private static JsonObject Members(string node, AppRule rule) =>
        Container(
            ("table_id", rule.Table),
            ("priority", rule.Rule.Priority),
            ("idle-timeout", (int)Math.Ceiling(rule.IdleTimeout?.TotalSeconds ?? 0)),
            ("hard-timeout", 0),
            ("flags", ""),
            ("match", MatchOf(node, rule.Rule.Match)),
            ("instructions", InstructionsOf(rule.Rule.Treatment))
        );

    private static JsonObject? MatchOf(string node, Match match)
    {
        var (value, mask) = (match.Value, match.Mask);
        var ip = value.EthType == EthTypes.IPv6 ? "ipv6" : "ipv4";
        var transport = value.Protocol switch
        {
            Protocols.Udp => "udp",
            Protocols.Sctp => "sctp",
            _ => "tcp",
        };
        return OrNull(
            Container([
                ("in-port", match.InPort is { } port ? PortSpelling.Connector(node, port) : null),
                (
                    "ethernet-match",
                    OrNull(
                        Container(
                            ("ethernet-source", Mac(value.EthSrc, mask.EthSrc)),
                            ("ethernet-destination", Mac(value.EthDst, mask.EthDst)),
                            ("ethernet-type", mask.EthType == 0 ? null : Container(("type", value.EthType)))
                        )
                    )
                ),
                ("vlan-match", mask.Vlan == 0 ? null : Vlan(value.Vlan)),
                ("ip-match", mask.Protocol == 0 ? null : Container(("ip-protocol", value.Protocol))),
                ($"{ip}-source", Prefix(value.IpSrc, mask.IpSrc)),
                ($"{ip}-destination", Prefix(value.IpDst, mask.IpDst)),
                .. Port($"{transport}-source-port", value.SrcPort, mask.SrcPort),
                .. Port($"{transport}-destination-port", value.DstPort, mask.DstPort),
                (
                    "openflowplugin-extension-general:extension-list",
                    match.Opaque is null ? null : new JsonArray(Container(("extension-key", match.Opaque)))
                ),
            ])
        );

        string? Prefix(UInt128 address, UInt128 bits) =>
            bits == 0 ? null : $"{IpBits.ToAddress(address, value.EthType)}/{IpBits.PrefixLength(bits)}";

        static (string, JsonNode?)[] Port(string name, ushort port, ushort bits) =>
            bits == 0 ? [] : [(name, port), ($"{name}-mask", bits == ushort.MaxValue ? null : bits)];
    }

    /// <summary>The actions are listed backwards: only <c>order</c> says how they run. A rule that drops has no instructions.</summary>
    private static JsonObject? InstructionsOf(Treatment treatment)
    {
        var instructions = new JsonArray();
        var immediate = treatment.Actions.Where(action => action is not OpaqueAction { NextTable: not null });
        var numbered = immediate.Select((action, order) => Container(("order", order), ActionOf(action)));
        if (List(numbered.Reverse()) is { } actions)
        {
            instructions.Add(Container(("order", 0), ("apply-actions", Container(("action", actions)))));
        }

        if (treatment.Actions.OfType<OpaqueAction>().Max(action => action.NextTable) is { } table)
        {
            instructions.Add(Container(("order", instructions.Count), ("go-to-table", Container(("table_id", table)))));
        }

        return instructions.Count == 0 ? null : Container(("instruction", instructions));
    }

    private static (string, JsonNode?) ActionOf(RuleAction action) =>
        action switch
        {
            Output { Port: var port } => (
                "output-action",
                Container(
                    ("output-node-connector", PortSpelling.Bare(port)),
                    ("max-length", port == ReservedPort.Controller ? ushort.MaxValue : 0)
                )
            ),
            SetEthSrc set => SetField(
                "ethernet-match",
                Container(("ethernet-source", Mac(set.Mac, MacAddress.AllOnes)))
            ),
            SetEthDst set => SetField(
                "ethernet-match",
                Container(("ethernet-destination", Mac(set.Mac, MacAddress.AllOnes)))
            ),
            SetVlan set => SetField("vlan-match", Vlan(Headers.Tagged | set.Id)),
            PushVlan => ("push-vlan-action", Container(("ethernet-type", 0x8100))),
            PopVlan => ("pop-vlan-action", new JsonObject()),
            OpaqueAction { Harmless: true } opaque => ("set-queue-action", Container(("queue", opaque.Text))),
            _ => ("group-action", Container(("group", ((OpaqueAction)action).Text))),
        };

    private static (string, JsonNode?) SetField(string name, JsonObject field) =>
        ("set-field", Container((name, field)));

    private static JsonObject? Mac(MacAddress mac, MacAddress mask) =>
        mask.Bits == 0
            ? null
            : Container(("address", mac.ToString()), ("mask", mask == MacAddress.AllOnes ? null : mask.ToString()));

    private static JsonObject Vlan(int tag) =>
        Container(("vlan-id", Container(("vlan-id", tag & 0xFFF), ("vlan-id-present", tag != 0))));

    private static JsonObject? OrNull(JsonObject container) => container.Count == 0 ? null : container;
}
