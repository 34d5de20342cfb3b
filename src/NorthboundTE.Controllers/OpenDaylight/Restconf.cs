using NorthboundTE.Controllers.Http;

namespace NorthboundTE.Controllers.OpenDaylight;

/// <summary>The requests of one generation of OpenDaylight's API.</summary>
/// <param name="Root">Where RFC 8040 is served, or null for the legacy API.</param>
internal sealed record Restconf(string? Root)
{
    private const string FlowTopology = "flow:1";

    /// <summary>In the order in which to try them: <c>/restconf</c> is the legacy API on old releases, and RFC 8040 on new ones.</summary>
    public static IReadOnlyList<Restconf> Generations { get; } = [new("rests"), new("restconf"), new(Root: null)];

    public string Name => Root is null ? "legacy RESTCONF" : $"RFC 8040 at /{Root}";

    public Request<IOdlApi> GetTopology() =>
        (api, token) =>
            Root is null ? api.GetLegacyTopology(FlowTopology, token) : api.GetTopology(Root, FlowTopology, token);

    public Request<IOdlApi> GetNodes(Store store) =>
        (api, token) =>
            Root is null ? api.GetLegacyNodes(NameOf(store), token) : api.GetNodes(Root, NameOf(store), token);

    public Request<IOdlApi> GetTable(Store store, string node) =>
        (api, token) =>
            Root is null
                ? api.GetLegacyTable(NameOf(store), node, token)
                : api.GetTable(Root, node, NameOf(store), token);

    public Request<IOdlApi> PutFlow(string node, string id, Func<HttpContent> flow) =>
        (api, token) =>
            Root is null
                ? api.PutLegacyFlow(NameOf(Store.Config), node, id, flow(), token)
                : api.PutFlow(Root, node, id, flow(), token);

    public Request<IOdlApi> DeleteFlow(string node, string id) =>
        (api, token) =>
            Root is null
                ? api.DeleteLegacyFlow(NameOf(Store.Config), node, id, token)
                : api.DeleteFlow(Root, node, id, token);

    // The store is always named: by default RFC 8040 merges the two, and rules that no switch took would look installed.
    private string NameOf(Store store) =>
        store == Store.Config ? "config"
        : Root is null ? "operational"
        : "nonconfig";
}
