using System.Net;
using System.Text.Json;
using System.Text.Json.Serialization;

namespace NorthboundTE.Controllers.OpenDaylight.Wire;

// Replies are read by local names, so no member here has its YANG module's prefix. An empty list is left out.

/// <param name="NetworkTopology">Holds the list in a saved reply for all topologies.</param>
internal sealed record OdlTopologyList(IReadOnlyList<OdlTopology>? Topology, OdlTopologyList? NetworkTopology = null);

internal sealed record OdlTopology(IReadOnlyList<OdlTopologyNode>? Node, IReadOnlyList<OdlLink>? Link);

/// <summary>A switch, which has termination points, or a host, which has addresses and attachment points.</summary>
internal sealed record OdlTopologyNode(
    [property: JsonRequired] string NodeId,
    IReadOnlyList<OdlTerminationPoint>? TerminationPoint,
    IReadOnlyList<OdlHostAddress>? Addresses,
    IReadOnlyList<OdlAttachmentPoint>? AttachmentPoints
);

internal sealed record OdlTerminationPoint(string? TpId);

internal sealed record OdlHostAddress(IPAddress? Ip);

internal sealed record OdlAttachmentPoint(string? TpId, bool? Active);

internal sealed record OdlLink(
    [property: JsonRequired] OdlLinkSource Source,
    [property: JsonRequired] OdlLinkDestination Destination
);

internal sealed record OdlLinkSource(string? SourceTp);

internal sealed record OdlLinkDestination(string? DestTp);

/// <summary>A port, as the inventory has it.</summary>
/// <param name="CurrentSpeed">In kbit/s.</param>
internal sealed record OdlConnector(
    [property: JsonRequired] string Id,
    double? CurrentSpeed,
    string? CurrentFeature,
    string? Configuration,
    OdlConnectorState? State,
    [property: JsonPropertyName("flow-capable-node-connector-statistics")] OdlConnectorStatistics? Statistics
);

internal sealed record OdlConnectorState(bool? LinkDown);

internal sealed record OdlConnectorStatistics(OdlCounter? Bytes, OdlCounter? Packets, OdlDuration? Duration);

internal sealed record OdlCounter(ulong? Transmitted);

internal sealed record OdlDuration(ulong? Second, ulong? Nanosecond);

internal sealed record OdlTableFeatures([property: JsonRequired] int TableId, double? MaxEntries);

internal sealed record OdlTableStatistics(long? ActiveFlows);

/// <summary>How and when the last round of a switch's statistics ended.</summary>
internal sealed record OdlGatheringStatus(bool? Succeeded, string? End);

internal sealed record OdlPatchReply(OdlPatchStatus? YangPatchStatus);

/// <param name="Ok">Present, as <c>[null]</c>, if every edit was made.</param>
internal sealed record OdlPatchStatus(JsonElement? Ok);
