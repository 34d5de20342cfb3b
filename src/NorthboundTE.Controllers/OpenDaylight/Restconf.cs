using NorthboundTE.Controllers.Http;
using NorthboundTE.Controllers.OpenDaylight.Wire;

namespace NorthboundTE.Controllers.OpenDaylight;

/// <summary>The requests of one generation of OpenDaylight's API.</summary>
internal abstract class Restconf
{
    private const string FlowTopology = "flow:1";

    /// <summary>
    /// In the order in which to try them: <c>/restconf</c> is the legacy API on old releases, and RFC 8040 on new ones.
    /// </summary>
    public static IReadOnlyList<Restconf> Generations { get; } =
    [new Rfc8040("rests"), new Rfc8040("restconf"), new Legacy()];

    public abstract string Name { get; }

    public abstract bool HasPatch { get; }

    public abstract Request<IOdlApi, OdlTopologyList> GetTopology();

    public abstract Request<IOdlApi, HttpResponseMessage> DownloadTopology();

    public abstract Request<IOdlApi, HttpResponseMessage> GetNodes(Store store);

    public abstract Request<IOdlApi, HttpResponseMessage> GetNode(Store store, string node);

    public abstract Request<IOdlApi, HttpResponseMessage> GetTable(Store store, string node);

    public abstract Request<IOdlApi, OdlPatchReply> PatchTable(string node, OdlPatchRequest patch);

    public abstract Request<IOdlApi, HttpResponseMessage> PutFlow(string node, string id, OdlFlowList flow);

    public abstract Request<IOdlApi, HttpResponseMessage> DeleteFlow(string node, string id);

    public abstract Request<IOdlApi, HttpResponseMessage> PutGroup(string node, uint id, OdlGroupList group);

    public abstract Request<IOdlApi, HttpResponseMessage> DeleteGroup(string node, uint id);

    /// <param name="root">The first segment of the path.</param>
    private sealed class Rfc8040(string root) : Restconf
    {
        public override string Name => $"RFC 8040 at /{root}";

        public override bool HasPatch => true;

        public override Request<IOdlApi, OdlTopologyList> GetTopology() =>
            (api, token) => api.GetTopology(root, FlowTopology, token);

        public override Request<IOdlApi, HttpResponseMessage> DownloadTopology() =>
            (api, token) => api.DownloadTopology(root, FlowTopology, token);

        public override Request<IOdlApi, HttpResponseMessage> GetNodes(Store store) =>
            (api, token) => api.GetNodes(root, NameOf(store), token);

        public override Request<IOdlApi, HttpResponseMessage> GetNode(Store store, string node) =>
            (api, token) => api.GetNode(root, node, NameOf(store), token);

        public override Request<IOdlApi, HttpResponseMessage> GetTable(Store store, string node) =>
            (api, token) => api.GetTable(root, node, NameOf(store), token);

        public override Request<IOdlApi, OdlPatchReply> PatchTable(string node, OdlPatchRequest patch) =>
            (api, token) => api.PatchTable(root, node, patch, token);

        public override Request<IOdlApi, HttpResponseMessage> PutFlow(string node, string id, OdlFlowList flow) =>
            (api, token) => api.PutFlow(root, node, id, flow, token);

        public override Request<IOdlApi, HttpResponseMessage> DeleteFlow(string node, string id) =>
            (api, token) => api.DeleteFlow(root, node, id, token);

        public override Request<IOdlApi, HttpResponseMessage> PutGroup(string node, uint id, OdlGroupList group) =>
            (api, token) => api.PutGroup(root, node, id, group, token);

        public override Request<IOdlApi, HttpResponseMessage> DeleteGroup(string node, uint id) =>
            (api, token) => api.DeleteGroup(root, node, id, token);

        // The store is always named: by default the two are merged, and rules that no switch took would look installed.
        private static string NameOf(Store store) => store == Store.Config ? "config" : "nonconfig";
    }

    private sealed class Legacy : Restconf
    {
        public override string Name => "legacy RESTCONF";

        public override bool HasPatch => false;

        public override Request<IOdlApi, OdlTopologyList> GetTopology() =>
            (api, token) => api.GetLegacyTopology(FlowTopology, token);

        public override Request<IOdlApi, HttpResponseMessage> DownloadTopology() =>
            (api, token) => api.DownloadLegacyTopology(FlowTopology, token);

        public override Request<IOdlApi, HttpResponseMessage> GetNodes(Store store) =>
            (api, token) => api.GetLegacyNodes(NameOf(store), token);

        public override Request<IOdlApi, HttpResponseMessage> GetNode(Store store, string node) =>
            (api, token) => api.GetLegacyNode(NameOf(store), node, token);

        public override Request<IOdlApi, HttpResponseMessage> GetTable(Store store, string node) =>
            (api, token) => api.GetLegacyTable(NameOf(store), node, token);

        public override Request<IOdlApi, OdlPatchReply> PatchTable(string node, OdlPatchRequest patch) =>
            throw new NotSupportedException("Only RFC 8040 is sent patches.");

        public override Request<IOdlApi, HttpResponseMessage> PutFlow(string node, string id, OdlFlowList flow) =>
            (api, token) => api.PutLegacyFlow(NameOf(Store.Config), node, id, flow, token);

        public override Request<IOdlApi, HttpResponseMessage> DeleteFlow(string node, string id) =>
            (api, token) => api.DeleteLegacyFlow(NameOf(Store.Config), node, id, token);

        public override Request<IOdlApi, HttpResponseMessage> PutGroup(string node, uint id, OdlGroupList group) =>
            (api, token) => api.PutLegacyGroup(NameOf(Store.Config), node, id, group, token);

        public override Request<IOdlApi, HttpResponseMessage> DeleteGroup(string node, uint id) =>
            (api, token) => api.DeleteLegacyGroup(NameOf(Store.Config), node, id, token);

        private static string NameOf(Store store) => store == Store.Config ? "config" : "operational";
    }
}
