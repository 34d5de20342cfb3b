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

    public async Task<IReadOnlyDictionary<string, OwnTable>> ReadOwnRulesAsync(
        IReadOnlyCollection<string> switchIds,
        CancellationToken cancellation = default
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
            tables[id] = await ReadOwnTableAsync(id, token);
        }
    }

    public Task WriteAsync(IReadOnlyList<RuleWrite> writes, CancellationToken cancellation = default) =>
        _writer.WriteAsync(writes, cancellation);

    public void Dispose() => client.Cluster.Dispose();

    private static bool MayMeanOtherGeneration(RejectionException rejection) =>
        rejection.IsAbsence || rejection.Status is HttpStatusCode.BadRequest or HttpStatusCode.MethodNotAllowed;

    private async Task<Listings> ListAsync(CancellationToken cancellation)
    {
        var topology = FindTopologyAsync(cancellation);
        var reported = FindInventoryAsync(Store.Operational, switchId: null, cancellation);
        var stored = FindInventoryAsync(Store.Config, switchId: null, cancellation);
        await Task.WhenAll(topology, reported, stored);

        var replies = new OdlReplies { Live = true };
        replies.Add(await topology);
        replies.Add(await reported);
        replies.Add(await stored);
        return replies.Diagnose();
    }

    private async Task<OwnTable> ReadOwnTableAsync(string switchId, CancellationToken cancellation)
    {
        var replies = new OdlReplies { Live = true };
        replies.Add(await FindInventoryAsync(Store.Operational, switchId, cancellation));
        replies.Add(await FindInventoryAsync(Store.Config, switchId, cancellation));

        var table = OwnTable.Of(replies.ToListings().TableOf(switchId), online: true);
        return table with { Incomplete = replies.WhyUnseen() is not null, Reported = replies.OurReportedRules() };
    }

    private Task<OdlTopologyList?> FindTopologyAsync(CancellationToken cancellation) =>
        client.GetAsync(restconf.GetTopology(), cancellation).OrNullIfAbsent();

    /// <summary>One switch's table 0 or, with no <paramref name="switchId"/>, all that the store has.</summary>
    private Task<OdlInventory?> FindInventoryAsync(Store store, string? switchId, CancellationToken cancellation)
    {
        var request = switchId is null ? restconf.GetNodes(store) : restconf.GetTable(store, switchId);
        return client.StreamAsync(request, Read, CallKind.Read, cancellation).OrNullIfAbsent();

        OdlInventory Read(JsonSource reply) => OdlInventoryReader.Read(reply, store, switchId);
    }
}
