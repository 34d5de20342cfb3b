using NorthboundTE.Controllers.OpenDaylight.Wire;
using Refit;

namespace NorthboundTE.Controllers.OpenDaylight;

/// <summary>
/// The part of RESTCONF that we use, as RFC 8040 has it and in the legacy form. Nodes and tables hold lists of rules,
/// so they are left unread, for <see cref="OdlInventoryReader"/> to stream. So are the downloads, which are saved
/// byte for byte.
/// </summary>
/// <remarks>
/// Only single rules and groups are ever put or deleted: doing so to a table or a node would erase other clients'.
/// </remarks>
[Headers("Accept: application/json")]
internal interface IOdlApi
{
    private const string Topology = "/{root}/data/network-topology:network-topology/topology={id}?content=nonconfig";
    private const string Nodes = "/{root}/data/opendaylight-inventory:nodes";
    private const string Node = Nodes + "/node={node}";
    private const string Table = Node + "/flow-node-inventory:table=0";
    private const string Group = Node + "/flow-node-inventory:group={id}";
    private const string LegacyTopology = "/restconf/operational/network-topology:network-topology/topology/{id}";
    private const string LegacyNodes = "/restconf/{store}/opendaylight-inventory:nodes";
    private const string LegacyNode = LegacyNodes + "/node/{node}";
    private const string LegacyTable = LegacyNode + "/table/0";
    private const string LegacyGroup = LegacyNode + "/group/{id}";

    [Get(Topology)]
    Task<OdlTopologyList> GetTopology(string root, string id, CancellationToken cancellation);

    [Get(Topology)]
    Task<HttpResponseMessage> DownloadTopology(string root, string id, CancellationToken cancellation);

    [Get(Nodes)]
    Task<HttpResponseMessage> GetNodes(string root, string content, CancellationToken cancellation);

    [Get(Node)]
    Task<HttpResponseMessage> GetNode(string root, string node, string content, CancellationToken cancellation);

    [Get(Table)]
    Task<HttpResponseMessage> GetTable(string root, string node, string content, CancellationToken cancellation);

    [Patch(Table)]
    [Headers("Accept: application/yang-data+json", "Content-Type: application/yang-patch+json")]
    Task<OdlPatchReply> PatchTable(
        string root,
        string node,
        [Body] OdlPatchRequest patch,
        CancellationToken cancellation
    );

    [Put(Table + "/flow={id}")]
    Task<HttpResponseMessage> PutFlow(
        string root,
        string node,
        string id,
        [Body] OdlFlowList flow,
        CancellationToken cancellation
    );

    [Delete(Table + "/flow={id}")]
    Task<HttpResponseMessage> DeleteFlow(string root, string node, string id, CancellationToken cancellation);

    [Put(Group)]
    Task<HttpResponseMessage> PutGroup(
        string root,
        string node,
        uint id,
        [Body] OdlGroupList group,
        CancellationToken cancellation
    );

    [Delete(Group)]
    Task<HttpResponseMessage> DeleteGroup(string root, string node, uint id, CancellationToken cancellation);

    [Get(LegacyTopology)]
    Task<OdlTopologyList> GetLegacyTopology(string id, CancellationToken cancellation);

    [Get(LegacyTopology)]
    Task<HttpResponseMessage> DownloadLegacyTopology(string id, CancellationToken cancellation);

    [Get(LegacyNodes)]
    Task<HttpResponseMessage> GetLegacyNodes(string store, CancellationToken cancellation);

    [Get(LegacyNode)]
    Task<HttpResponseMessage> GetLegacyNode(string store, string node, CancellationToken cancellation);

    [Get(LegacyTable)]
    Task<HttpResponseMessage> GetLegacyTable(string store, string node, CancellationToken cancellation);

    [Put(LegacyTable + "/flow/{id}")]
    Task<HttpResponseMessage> PutLegacyFlow(
        string store,
        string node,
        string id,
        [Body] OdlFlowList flow,
        CancellationToken cancellation
    );

    [Delete(LegacyTable + "/flow/{id}")]
    Task<HttpResponseMessage> DeleteLegacyFlow(string store, string node, string id, CancellationToken cancellation);

    [Put(LegacyGroup)]
    Task<HttpResponseMessage> PutLegacyGroup(
        string store,
        string node,
        uint id,
        [Body] OdlGroupList group,
        CancellationToken cancellation
    );

    [Delete(LegacyGroup)]
    Task<HttpResponseMessage> DeleteLegacyGroup(string store, string node, uint id, CancellationToken cancellation);
}
