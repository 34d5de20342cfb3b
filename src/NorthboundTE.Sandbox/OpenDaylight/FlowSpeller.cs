using System.Runtime.CompilerServices;
using System.Text.Json;
using System.Text.Json.Nodes;
using NorthboundTE.Core.Networks;
using NorthboundTE.Core.Rules;
using NorthboundTE.Sandbox.Control;
using NorthboundTE.Sandbox.Groups;
using static NorthboundTE.Sandbox.OpenDaylight.Yang;

namespace NorthboundTE.Sandbox.OpenDaylight;

/// <summary>Spells a rule as it reads back from a switch, which is seldom as it was written.</summary>
internal static class FlowSpeller
{
    /// <summary>
    /// Clients list the same rules again and again, and an object over parsed text builds only the children that are
    /// touched.
    /// </summary>
    private static readonly ConditionalWeakTable<AppRule, StrongBox<JsonElement>> Spellings = [];

    /// <summary>All but the id, cookie and counters, in an object that is the caller's to add to.</summary>
    public static JsonObject Spell(string node, AppRule rule)
    {
        var spelling = Spellings.GetValue(rule, rule => Serialize(Members(node, rule)));
        return JsonObject.Create(spelling.Value)!;
    }

    /// <summary>The actions are listed backwards: only <c>order</c> says how they run.</summary>
    public static JsonArray? SpellActions(IEnumerable<RuleAction> actions)
    {
        var numbered = actions.Select((action, order) => Container(("order", order), ActionOf(action)));
        return List(numbered.Reverse());
    }

    private static StrongBox<JsonElement> Serialize(JsonObject flow) => new(JsonSerializer.SerializeToElement(flow));

    private static JsonObject Members(string node, AppRule rule) =>
        Container(
            ("table_id", rule.Table),
            ("priority", rule.Rule.Priority),
            ("idle-timeout", rule.IdleSeconds),
            ("hard-timeout", 0),
            ("flags", ""),
            ("match", MatchOf(node, rule.Rule.Match)),
            ("instructions", InstructionsOf(rule.Rule.Treatment))
        );

    private static JsonObject? MatchOf(string node, Match match)
    {
        var value = match.Value;
        var mask = match.Mask;
        var ip = value.EthType == EthTypes.IPv6 ? "ipv6" : "ipv4";
        var transport = value.Protocol switch
        {
            Protocols.Udp => "udp",
            Protocols.Sctp => "sctp",
            _ => "tcp",
        };

        var fields = Container(
            ("in-port", match.InPort is { } port ? PortSpelling.Connector(node, port) : null),
            ("ethernet-match", EthernetMatch(value, mask)),
            ("vlan-match", mask.Vlan == 0 ? null : Vlan(value.Vlan)),
            ("ip-match", mask.Protocol == 0 ? null : Container(("ip-protocol", value.Protocol))),
            ($"{ip}-source", Prefix(value.IpSrc, mask.IpSrc, value.EthType)),
            ($"{ip}-destination", Prefix(value.IpDst, mask.IpDst, value.EthType)),
            ($"{transport}-source-port", mask.SrcPort == 0 ? null : value.SrcPort),
            ($"{transport}-source-port-mask", PartialMask(mask.SrcPort)),
            ($"{transport}-destination-port", mask.DstPort == 0 ? null : value.DstPort),
            ($"{transport}-destination-port-mask", PartialMask(mask.DstPort)),
            ("openflowplugin-extension-general:extension-list", Extensions(match.Opaque))
        );
        return NullIfEmpty(fields);
    }

    private static JsonObject? EthernetMatch(in Headers value, in Headers mask)
    {
        var fields = Container(
            ("ethernet-source", Mac(value.EthSrc, mask.EthSrc)),
            ("ethernet-destination", Mac(value.EthDst, mask.EthDst)),
            ("ethernet-type", mask.EthType == 0 ? null : Container(("type", value.EthType)))
        );
        return NullIfEmpty(fields);
    }

    /// <summary>A rule that drops has no instructions.</summary>
    private static JsonObject? InstructionsOf(Treatment treatment)
    {
        var instructions = new JsonArray();
        var immediate = treatment.Actions.Where(action => action is not OpaqueAction { NextTable: not null });
        if (SpellActions(immediate) is { } actions)
        {
            AddInstruction("apply-actions", Container(("action", actions)));
        }

        if (treatment.NextTable is { } table)
        {
            AddInstruction("go-to-table", Container(("table_id", table)));
        }

        return instructions.Count == 0 ? null : Container(("instruction", instructions));

        void AddInstruction(string name, JsonObject body) =>
            instructions.Add(Container(("order", instructions.Count), (name, body)));
    }

    private static (string Name, JsonNode? Value) ActionOf(RuleAction action) =>
        action switch
        {
            Output output => ("output-action", OutputTo(output.Port)),
            SetEthSrc set => ("set-field", MacField("ethernet-source", set.Mac)),
            SetEthDst set => ("set-field", MacField("ethernet-destination", set.Mac)),
            SetVlan set => ("set-field", Container(("vlan-match", Vlan(VlanTags.Of(set.Id))))),
            PushVlan => ("push-vlan-action", Container(("ethernet-type", VlanTags.EthType))),
            PopVlan => ("pop-vlan-action", new JsonObject()),
            GroupAction group => ("group-action", Container(("group-id", group.Id))),
            OpaqueAction { Harmless: true } opaque => ("set-queue-action", Container(("queue", opaque.Text))),
            _ => ("group-action", Container(("group", ((OpaqueAction)action).Text))),
        };

    private static JsonObject OutputTo(uint port)
    {
        var maxLength = port == ReservedPort.Controller ? ushort.MaxValue : 0;
        return Container(("output-node-connector", PortSpelling.Bare(port)), ("max-length", maxLength));
    }

    private static JsonObject MacField(string name, MacAddress mac)
    {
        var field = Container((name, Mac(mac, MacAddress.AllOnes)));
        return Container(("ethernet-match", field));
    }

    private static JsonObject? Mac(MacAddress mac, MacAddress mask)
    {
        if (mask.Bits == 0)
        {
            return null;
        }

        var partialMask = mask == MacAddress.AllOnes ? null : mask.ToString();
        return Container(("address", mac.ToString()), ("mask", partialMask));
    }

    private static JsonObject Vlan(ushort tag)
    {
        var id = Container(("vlan-id", VlanTags.IdOf(tag)), ("vlan-id-present", tag != 0));
        return Container(("vlan-id", id));
    }

    private static string? Prefix(UInt128 address, UInt128 mask, ushort ethType) =>
        mask == 0 ? null : IpPrefix.Of(address, mask, ethType).ToString();

    private static ushort? PartialMask(ushort mask) => mask is 0 or ushort.MaxValue ? null : mask;

    private static JsonArray? Extensions(string? opaque) =>
        opaque is null ? null : new JsonArray(Container(("extension-key", opaque)));

    private static JsonObject? NullIfEmpty(JsonObject container) => container.Count == 0 ? null : container;
}
