using System.Text.Json.Serialization;

namespace NorthboundTE.Controllers.OpenDaylight.Wire;

internal sealed record OdlPatchRequest([property: JsonPropertyName("ietf-yang-patch:yang-patch")] OdlPatch Patch);

internal sealed record OdlPatch(string PatchId, IReadOnlyList<OdlPatchEdit> Edit);

/// <summary>OpenDaylight's parser needs the target before the value.</summary>
internal sealed record OdlPatchEdit(string EditId, string Operation, string Target, OdlFlowList? Value);

internal sealed record OdlFlowList(
    [property: JsonPropertyName("flow-node-inventory:flow")] IReadOnlyList<OdlFlow> Flow
);

internal sealed record OdlFlow(
    string Id,
    string FlowName,
    [property: JsonPropertyName("table_id")] int TableId,
    int Priority,
    string Cookie,
    int IdleTimeout,
    int HardTimeout,
    OdlMatch Match,
    OdlInstructionList Instructions
);

/// <summary>A rule's id is a hash of this JSON, so the order of the members is a stored format.</summary>
internal sealed record OdlMatch
{
    public string? InPort { get; init; }
    public OdlEthernetMatch? EthernetMatch { get; init; }
    public OdlVlanMatch? VlanMatch { get; init; }
    public OdlIpMatch? IpMatch { get; init; }
    public string? Ipv4Source { get; init; }
    public string? Ipv4Destination { get; init; }
    public string? Ipv6Source { get; init; }
    public string? Ipv6Destination { get; init; }
    public int? TcpSourcePort { get; init; }
    public int? TcpDestinationPort { get; init; }
    public int? UdpSourcePort { get; init; }
    public int? UdpDestinationPort { get; init; }
    public int? SctpSourcePort { get; init; }
    public int? SctpDestinationPort { get; init; }
}

internal sealed record OdlEthernetMatch(
    OdlMacMatch? EthernetSource,
    OdlMacMatch? EthernetDestination,
    OdlEthernetType? EthernetType
);

internal sealed record OdlMacMatch(string Address, string? Mask);

internal sealed record OdlEthernetType(int Type);

internal sealed record OdlVlanMatch(OdlVlanId VlanId);

internal sealed record OdlVlanId(int VlanId, bool VlanIdPresent);

internal sealed record OdlIpMatch(int IpProtocol);

internal sealed record OdlInstructionList(IReadOnlyList<OdlInstruction> Instruction);

internal sealed record OdlInstruction(int Order, OdlActionList ApplyActions);

internal sealed record OdlActionList(IReadOnlyList<OdlAction> Action);

/// <summary>Has its place in the list, and one of the other members.</summary>
internal sealed record OdlAction(int Order)
{
    public OdlOutput? OutputAction { get; init; }
    public OdlGroupAction? GroupAction { get; init; }
    public OdlMatch? SetField { get; init; }
    public OdlPushVlan? PushVlanAction { get; init; }
    public OdlNoArguments? PopVlanAction { get; init; }
    public OdlNoArguments? DropAction { get; init; }
}

internal sealed record OdlOutput(string OutputNodeConnector, int MaxLength);

internal sealed record OdlGroupAction(uint GroupId);

internal sealed record OdlPushVlan(int EthernetType);

internal sealed record OdlNoArguments;
