using System.Globalization;
using System.Text.Json.Nodes;
using NorthboundTE.Core.Networks;
using NorthboundTE.Core.Rules;

namespace NorthboundTE.Sandbox.Onos;

/// <summary>How ONOS spells a treatment.</summary>
internal static class Instructions
{
    private const string Layer2 = "L2MODIFICATION";

    /// <summary>0x8847 as a signed short, which is what ONOS prints.</summary>
    private const int MplsUnicast = -30_649;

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

    /// <summary>Posted instructions as ONOS lists them afterwards.</summary>
    public static JsonObject[] Normalize(IEnumerable<JsonObject> posted) =>
        OrNoAction(posted.Select(Normalize).OrderBy(step => step.Text("type") == "TABLE"));

    public static JsonObject[] Of(Treatment treatment) =>
        OrNoAction(
            treatment.Actions.SelectMany(action =>
                action switch
                {
                    Output output => [OutputTo(output.Port)],
                    SetEthSrc set => [Change("ETH_SRC", "mac", set.Mac.ToString())],
                    SetEthDst set => [Change("ETH_DST", "mac", set.Mac.ToString())],
                    PushVlan => [Change("VLAN_PUSH", "ethernetType", "0x8100")],
                    SetVlan set => [Change("VLAN_ID", "vlanId", set.Id)],
                    PopVlan => [new JsonObject { ["type"] = Layer2, ["subtype"] = "VLAN_POP" }],
                    OpaqueAction { NextTable: { } table } =>
                    [
                        new JsonObject { ["type"] = "TABLE", ["tableId"] = $"{table}" },
                    ],
                    _ => OnosJson.Unpack(((OpaqueAction)action).Text),
                }
            )
        );

    public static Treatment Read(JsonObject[] instructions) =>
        new([
            .. instructions
                .Where(step => KindOf(step) != "NOACTION")
                .Select(step =>
                    KindOf(step) switch
                    {
                        "OUTPUT" => (RuleAction)new Output(PortOf(step)),
                        "ETH_SRC" => new SetEthSrc(step.Mac("mac")),
                        "ETH_DST" => new SetEthDst(step.Mac("mac")),
                        "VLAN_PUSH" => new PushVlan(),
                        "VLAN_ID" => new SetVlan((ushort)step.Number("vlanId")),
                        "VLAN_POP" => new PopVlan(),
                        "TABLE" => new OpaqueAction(step.ToJsonString()) { NextTable = (int)step.Number("tableId") },
                        var kind => new OpaqueAction(
                            step.ToJsonString(),
                            Harmless: kind is "QUEUE" or "METER" or "DEC_TTL" or "IP_DSCP" or "VLAN_PCP"
                        ),
                    }
                ),
        ]);

    /// <summary>The sandbox has no groups, and a jump must lead to a later table.</summary>
    public static bool IsRefused(JsonObject step, int table) =>
        KindOf(step) == "GROUP" || (KindOf(step) == "TABLE" && step.Number("tableId") <= table);

    private static JsonObject Normalize(JsonObject posted) =>
        (posted.Text("type"), KindOf(posted)) switch
        {
            ("OUTPUT", _) => OutputTo(PortOf(posted)),
            ("TABLE", _) => new JsonObject { ["type"] = "TABLE", ["tableId"] = $"{posted.Number("tableId")}" },
            (Layer2, ("ETH_SRC" or "ETH_DST") and var kind) => Change(kind, "mac", posted.Mac("mac").ToString()),
            (Layer2, "VLAN_ID") => Change("VLAN_ID", "vlanId", posted.Number("vlanId")),
            (Layer2, "VLAN_PUSH") => Change("VLAN_PUSH", "ethernetType", FourDigitType(posted, "0x8100")),
            (Layer2, "MPLS_POP") => Change("MPLS_POP", "ethernetType", FourDigitType(posted, "0x8847")),
            (Layer2, "MPLS_PUSH") => Change("MPLS_PUSH", "ethernetType", MplsUnicast),
            (Layer2, "VLAN_POP" or "VLAN_PCP" or "MPLS_LABEL" or "MPLS_BOS" or "DEC_MPLS_TTL" or "TUNNEL_ID")
            or ("NOACTION" or "GROUP" or "QUEUE" or "METER" or "L3MODIFICATION" or "L4MODIFICATION", _) => posted
                .DeepClone()
                .AsObject(),
            (Layer2, var kind) => throw OnosException.BadRequest($"L2 Instruction subtype {kind} is not supported"),
            (var type, _) => throw OnosException.BadRequest($"Instruction type {type} is not supported"),
        };

    private static string KindOf(JsonObject step) => step["subtype"]?.ToString() ?? step.Text("type");

    private static JsonObject[] OrNoAction(IEnumerable<JsonObject> steps) =>
        [.. steps.DefaultIfEmpty(new JsonObject { ["type"] = "NOACTION" })];

    private static JsonObject Change(string subtype, string member, JsonNode value) =>
        new()
        {
            ["type"] = Layer2,
            ["subtype"] = subtype,
            [member] = value,
        };

    private static JsonObject OutputTo(uint port) =>
        new()
        {
            ["type"] = "OUTPUT",
            ["port"] = LogicalPorts.FirstOrDefault(pair => pair.Value == port).Key ?? $"{port}",
        };

    private static uint PortOf(JsonObject step) =>
        LogicalPorts.TryGetValue(step.Text("port"), out var port)
        || uint.TryParse(step.Text("port"), NumberStyles.None, null, out port)
            ? port
            : throw OnosException.BadRequest(
                $"No enum constant org.onosproject.net.PortNumber.Logical.{step.Text("port")}"
            );

    private static string FourDigitType(JsonObject step, string byDefault) =>
        step["ethernetType"]?.ToString() switch
        {
            null => byDefault,
            ['0', 'x', .. { Length: 4 } digits] text when digits.All(char.IsAsciiHexDigit) => text.ToLowerInvariant(),
            _ => throw OnosException.BadRequest("ETHERNET_TYPE must be a four digit hex string starting with 0x"),
        };
}
