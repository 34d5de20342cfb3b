using System.Globalization;
using System.Text.Json.Nodes;
using NorthboundTE.Core.Networks;
using NorthboundTE.Core.Rules;
using NorthboundTE.Sandbox.Groups;

namespace NorthboundTE.Sandbox.Onos;

/// <summary>How ONOS spells a treatment.</summary>
internal static class Instructions
{
    private const string Layer2 = "L2MODIFICATION";

    private const string VlanEthType = "0x8100";
    private const string MplsEthType = "0x8847";

    /// <summary>0x8847 as a signed short, which is what ONOS prints for a push.</summary>
    private const int SignedMplsEthType = -30_649;

    private static readonly Dictionary<string, uint> LogicalPorts = new()
    {
        ["IN_PORT"] = ReservedPort.InPort,
        ["TABLE"] = ReservedPort.Table,
        ["NORMAL"] = ReservedPort.Normal,
        ["FLOOD"] = ReservedPort.Flood,
        ["ALL"] = ReservedPort.All,
        ["CONTROLLER"] = ReservedPort.Controller,
        ["LOCAL"] = ReservedPort.Local,
    };

    /// <summary>Posted instructions as ONOS lists them afterwards, with a jump to another table last.</summary>
    public static JsonObject[] Normalize(IEnumerable<JsonObject> posted)
    {
        var instructions = posted.Select(NormalizeOne);
        return OrNoAction(instructions.OrderBy(instruction => instruction.Text("type") == "TABLE"));
    }

    public static JsonObject[] Of(Treatment treatment) => OrNoAction(treatment.Actions.SelectMany(Spell));

    public static Treatment Read(JsonObject[] instructions)
    {
        var actions = instructions.Where(instruction => KindOf(instruction) != "NOACTION").Select(ActionOf);
        return new Treatment([.. actions]);
    }

    /// <summary>A jump must lead to a later table.</summary>
    public static bool IsRefused(JsonObject instruction, int table) =>
        KindOf(instruction) == "TABLE" && instruction.Number("tableId") <= table;

    private static IEnumerable<JsonObject> Spell(RuleAction action) =>
        action switch
        {
            Output output => [OutputTo(output.Port)],
            SetEthSrc set => [Modify("ETH_SRC", "mac", set.Mac.ToString())],
            SetEthDst set => [Modify("ETH_DST", "mac", set.Mac.ToString())],
            PushVlan => [Modify("VLAN_PUSH", "ethernetType", VlanEthType)],
            SetVlan set => [Modify("VLAN_ID", "vlanId", set.Id)],
            PopVlan => [Modify("VLAN_POP")],
            GroupAction group => [ToGroup(group.Id)],
            OpaqueAction { NextTable: { } table } => [GoToTable(table)],
            _ => OnosJson.Unpack(((OpaqueAction)action).Text),
        };

    private static RuleAction ActionOf(JsonObject instruction) =>
        KindOf(instruction) switch
        {
            "OUTPUT" => new Output(PortOf(instruction)),
            "ETH_SRC" => new SetEthSrc(instruction.Mac("mac")),
            "ETH_DST" => new SetEthDst(instruction.Mac("mac")),
            "VLAN_PUSH" => new PushVlan(),
            "VLAN_ID" => new SetVlan((ushort)instruction.Number("vlanId")),
            "VLAN_POP" => new PopVlan(),
            "GROUP" => new GroupAction((uint)instruction.Number("groupId")),
            "TABLE" => Opaque(instruction) with { NextTable = (int)instruction.Number("tableId") },
            "QUEUE" or "METER" or "DEC_TTL" or "IP_DSCP" or "VLAN_PCP" => Opaque(instruction, harmless: true),
            _ => Opaque(instruction),
        };

    private static OpaqueAction Opaque(JsonObject instruction, bool harmless = false) =>
        new(instruction.ToJsonString(), harmless);

    private static JsonObject NormalizeOne(JsonObject posted) =>
        posted.Text("type") switch
        {
            "OUTPUT" => OutputTo(PortOf(posted)),
            "TABLE" => GoToTable(posted.Number("tableId")),
            "GROUP" => ToGroup((uint)posted.Number("groupId")),
            Layer2 => NormalizeLayer2(posted),
            "NOACTION" or "QUEUE" or "METER" or "L3MODIFICATION" or "L4MODIFICATION" => Copy(posted),
            var type => throw OnosException.BadRequest($"Instruction type {type} is not supported"),
        };

    private static JsonObject NormalizeLayer2(JsonObject posted)
    {
        var subtype = KindOf(posted);
        return subtype switch
        {
            "ETH_SRC" or "ETH_DST" => Modify(subtype, "mac", posted.Mac("mac").ToString()),
            "VLAN_ID" => Modify(subtype, "vlanId", posted.Number("vlanId")),
            "VLAN_PUSH" => Modify(subtype, "ethernetType", EthTypeOf(posted) ?? VlanEthType),
            "MPLS_POP" => Modify(subtype, "ethernetType", EthTypeOf(posted) ?? MplsEthType),
            "MPLS_PUSH" => Modify(subtype, "ethernetType", SignedMplsEthType),
            "VLAN_POP" or "VLAN_PCP" or "MPLS_LABEL" or "MPLS_BOS" or "DEC_MPLS_TTL" or "TUNNEL_ID" => Copy(posted),
            _ => throw OnosException.BadRequest($"L2 Instruction subtype {subtype} is not supported"),
        };
    }

    private static string KindOf(JsonObject instruction) =>
        instruction["subtype"]?.ToString() ?? instruction.Text("type");

    private static JsonObject Copy(JsonObject instruction) => instruction.DeepClone().AsObject();

    private static JsonObject[] OrNoAction(IEnumerable<JsonObject> instructions) =>
        [.. instructions.DefaultIfEmpty(new JsonObject { ["type"] = "NOACTION" })];

    private static JsonObject Modify(string subtype) => new() { ["type"] = Layer2, ["subtype"] = subtype };

    private static JsonObject Modify(string subtype, string member, JsonNode value)
    {
        var instruction = Modify(subtype);
        instruction[member] = value;
        return instruction;
    }

    private static JsonObject GoToTable(long table) => new() { ["type"] = "TABLE", ["tableId"] = $"{table}" };

    private static JsonObject ToGroup(uint id) => new() { ["type"] = "GROUP", ["groupId"] = (int)id };

    private static JsonObject OutputTo(uint port)
    {
        var logicalName = LogicalPorts.FirstOrDefault(pair => pair.Value == port).Key;
        return new JsonObject { ["type"] = "OUTPUT", ["port"] = logicalName ?? $"{port}" };
    }

    private static uint PortOf(JsonObject instruction)
    {
        var text = instruction.Text("port");
        if (LogicalPorts.TryGetValue(text, out var port) || uint.TryParse(text, NumberStyles.None, null, out port))
        {
            return port;
        }

        throw OnosException.BadRequest($"No enum constant org.onosproject.net.PortNumber.Logical.{text}");
    }

    private static string? EthTypeOf(JsonObject instruction)
    {
        var text = instruction["ethernetType"]?.ToString();
        if (text is null)
        {
            return null;
        }

        if (text is ['0', 'x', .. var digits] && digits.Length == 4 && digits.All(char.IsAsciiHexDigit))
        {
            return text.ToLowerInvariant();
        }

        throw OnosException.BadRequest("ETHERNET_TYPE must be a four digit hex string starting with 0x");
    }
}
