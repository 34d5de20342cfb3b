using System.Collections.Concurrent;
using System.Net;
using NorthboundTE.Controllers.Http;
using NorthboundTE.Controllers.Json;
using NorthboundTE.Controllers.Onos;
using NorthboundTE.Controllers.OpenDaylight.Wire;
using NorthboundTE.Controllers.Snapshots;
using NorthboundTE.Core;
using NorthboundTE.Core.Networks;

namespace NorthboundTE.Controllers.OpenDaylight;

internal sealed class OdlController(ApiClient<IOdlApi> client, FreshnessCheck freshness, Restconf restconf)
    : IController
{
    private readonly OdlFlowWriter _writer = new(client, restconf);
    private readonly OdlGroupWriter _groupWriter = new(client, restconf);
    private readonly KeptReader<OdlFlowReader> _flowReader = new();

    /// <summary>The switches on which our rules have pointed at groups, so that a table alone will not do.</summary>
    private readonly ConcurrentDictionary<string, bool> _usesGroups = new();

    public string Name => $"OpenDaylight ({restconf.Name})";

    public Uri Address => client.Cluster.Address;

    public long Retries => client.Cluster.Retries;

    /// <summary>Null if something else answers.</summary>
    public static async Task<OdlController?> DetectAsync(
        Cluster cluster,
        FreshnessCheck freshness,
        CancellationToken cancellation
    )
    {
        cluster.SignIn("admin", "admin");
        var client = new ApiClient<IOdlApi>(cluster, OdlJson.Format);
        Restconf? withoutTopology = null;
        foreach (var generation in Restconf.Generations)
        {
            try
            {
                await client.GetAsync(generation.GetTopology(), cancellation);
                return new OdlController(client, freshness, generation);
            }
            catch (RejectionException rejection) when (MayMeanOtherGeneration(rejection))
            {
                // A path of the wrong generation can be "missing data" too, so that answer counts only if no
                // generation has a topology.
                if (rejection.Tag == "data-missing")
                {
                    withoutTopology ??= generation;
                }
            }
        }

        return withoutTopology is null ? null : new OdlController(client, freshness, withoutTopology);
    }

    public async Task<Snapshot> ReadAsync(CancellationToken cancellation = default)
    {
        var listings = await freshness.ReadAsync(ListAsync, cancellation);
        return SnapshotAssembler.Assemble(listings) with { Live = true };
    }

    public async Task<Network> ReadTopologyAsync(CancellationToken cancellation = default)
    {
        var replies = new OdlReplies { Live = true };
        replies.Add(await FindTopologyAsync(cancellation));
        return SnapshotAssembler.Assemble(replies.ToListings()).Network;
    }

    public Task SaveAsync(string folder, CancellationToken cancellation = default)
    {
        if (SnapshotFolder.Guard(folder, () => OnosFolder.IsIn(folder)))
        {
            throw new InputException(
                $"{folder} holds ONOS's replies, which would be read in place of OpenDaylight's. Name another folder."
            );
        }

        var noTopology = OdlJson.Format.Write(new OdlTopologyList([]));
        var noNodes = """{"nodes":{}}"""u8.ToArray();
        ReplyToSave<IOdlApi>[] replies =
        [
            new("topology.json", restconf.DownloadTopology()) { WhenAbsent = noTopology },
            new("inventory.json", restconf.GetNodes(Store.Operational)) { WhenAbsent = noNodes },
            new("config.json", restconf.GetNodes(Store.Config)) { WhenAbsent = noNodes },
        ];
        return new ReplySaver<IOdlApi>(client, folder).SaveAsync(replies, cancellation);
    }

    public Task<IReadOnlyDictionary<string, OwnTable>> ReadOwnRulesAsync(
        IReadOnlyCollection<string> switchIds,
        CancellationToken cancellation = default
    ) => ReadOwnTablesAsync(switchIds, ReadOwnTableAsync, cancellation);

    public Task<IReadOnlyDictionary<string, OwnTable>> ReadOwnRulesAndGroupsAsync(
        IReadOnlyCollection<string> switchIds,
        CancellationToken cancellation = default
    ) => ReadOwnTablesAsync(switchIds, ReadOwnNodeAsync, cancellation);

    public Task WriteAsync(IReadOnlyList<RuleWrite> writes, CancellationToken cancellation = default) =>
        _writer.WriteAsync(writes, cancellation);

    public Task<IReadOnlyDictionary<string, string>> WriteGroupsAsync(
        IReadOnlyList<GroupWrite> writes,
        CancellationToken cancellation = default
    ) => GroupRequests.SendAsync(writes, _groupWriter.WriteAsync, cancellation);

    public void Dispose() => client.Cluster.Dispose();

    private static bool MayMeanOtherGeneration(RejectionException rejection) =>
        rejection.IsAbsence || rejection.Status is HttpStatusCode.BadRequest or HttpStatusCode.MethodNotAllowed;

    private async Task<Listings> ListAsync(CancellationToken cancellation)
    {
        var topology = FindTopologyAsync(cancellation);
        var reported = FindInventoryAsync(restconf.GetNodes, Store.Operational, switchId: null, cancellation);
        var stored = FindInventoryAsync(restconf.GetNodes, Store.Config, switchId: null, cancellation);
        await Task.WhenAll(topology, reported, stored);

        var replies = new OdlReplies { Live = true };
        replies.Add(await topology);
        replies.Add(await reported);
        replies.Add(await stored);
        return replies.Diagnose();
    }

    private async Task<IReadOnlyDictionary<string, OwnTable>> ReadOwnTablesAsync(
        IReadOnlyCollection<string> switchIds,
        Func<string, CancellationToken, Task<OwnTable>> readSwitch,
        CancellationToken cancellation
    )
    {
        var tables = new ConcurrentDictionary<string, OwnTable>();
        await ParallelRequests.ForEachAsync(switchIds, KeepTableAsync, cancellation);

        // Last, so that a table that is missing because its switch has gone cannot pass for an empty one.
        var network = await ReadTopologyAsync(cancellation);
        return tables.ToDictionary(
            table => table.Key,
            table => table.Value with { Online = network.FindSwitch(table.Key) is not null }
        );

        async ValueTask KeepTableAsync(string id, CancellationToken token)
        {
            tables[id] = await readSwitch(id, token);
        }
    }

    /// <summary>Groups are listed only with the whole node, which is far longer than its table 0.</summary>
    private async Task<OwnTable> ReadOwnTableAsync(string switchId, CancellationToken cancellation)
    {
        if (!_usesGroups.ContainsKey(switchId))
        {
            var table = await ReadSwitchAsync(store => restconf.GetTable(store, switchId), switchId, cancellation);
            if (!table.Rules.SelectMany(GroupReferences.GroupIds).Any())
            {
                return table with { Groups = null };
            }

            _usesGroups[switchId] = true;
        }

        return await ReadOwnNodeAsync(switchId, cancellation);
    }

    private Task<OwnTable> ReadOwnNodeAsync(string switchId, CancellationToken cancellation) =>
        ReadSwitchAsync(store => restconf.GetNode(store, switchId), switchId, cancellation);

    private async Task<OwnTable> ReadSwitchAsync(
        Func<Store, Request<IOdlApi, HttpResponseMessage>> requestTo,
        string switchId,
        CancellationToken cancellation
    )
    {
        var replies = new OdlReplies { Live = true };
        replies.Add(await FindInventoryAsync(requestTo, Store.Operational, switchId, cancellation));
        replies.Add(await FindInventoryAsync(requestTo, Store.Config, switchId, cancellation));

        var listings = replies.ToListings();
        var groups = listings.GroupsOf(switchId);
        return OwnTable.Of(listings.TableOf(switchId), online: true) with
        {
            Incomplete = replies.WhyUnseen() is not null,
            Groups = groups,
            Reported = replies.OurReportedRules(groups),
        };
    }

    private Task<OdlTopologyList?> FindTopologyAsync(CancellationToken cancellation) =>
        client.GetAsync(restconf.GetTopology(), cancellation).OrNullIfAbsent();

    /// <param name="switchId">The switch that the request is for, if it is for one.</param>
    private Task<OdlInventory?> FindInventoryAsync(
        Func<Store, Request<IOdlApi, HttpResponseMessage>> requestTo,
        Store store,
        string? switchId,
        CancellationToken cancellation
    )
    {
        return client.StreamAsync(requestTo(store), Read, CallKind.Read, cancellation).OrNullIfAbsent();

        OdlInventory Read(JsonSource reply) =>
            _flowReader.Use(flows => OdlInventoryReader.Read(reply, store, switchId, flows));
    }
}
