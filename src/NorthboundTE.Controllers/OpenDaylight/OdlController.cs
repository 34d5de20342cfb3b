using System.Collections.Concurrent;
using System.Net;
using NorthboundTE.Controllers.Http;
using NorthboundTE.Controllers.Snapshots;
using NorthboundTE.Core;
using NorthboundTE.Core.Networks;

namespace NorthboundTE.Controllers.OpenDaylight;

internal sealed class OdlController(Cluster cluster, FreshnessCheck freshness, Restconf restconf) : IController
{
    public const int RequestsAtOnce = 8;

    private readonly OdlFlowWriter _writer = new(cluster, restconf);

    public string Name => $"OpenDaylight ({restconf.Name})";

    public Uri Address => cluster.Address;

    public long Retries => cluster.Retries;

    /// <summary>Null if something else answers.</summary>
    public static async Task<OdlController?> DetectAsync(
        Cluster cluster,
        FreshnessCheck freshness,
        CancellationToken cancellation
    )
    {
        cluster.SignIn("admin", "admin");

        // A path of the wrong generation can be "missing data" too, so that answer counts only if no generation has a topology.
        Restconf? withoutTopology = null;
        foreach (var generation in Restconf.Generations)
        {
            try
            {
                await cluster.ReadAsync(generation.GetTopology(), reply => new OdlReplies().Read(reply), cancellation);
                return new OdlController(cluster, freshness, generation);
            }
            catch (RejectionException rejection)
                when (rejection.IsAbsence
                    || rejection.Status is HttpStatusCode.BadRequest or HttpStatusCode.MethodNotAllowed
                )
            {
                withoutTopology ??= rejection.Tag == "data-missing" ? generation : null;
            }
        }

        return withoutTopology is null ? null : new OdlController(cluster, freshness, withoutTopology);
    }

    public async Task<Snapshot> ReadAsync(CancellationToken cancellation = default)
    {
        var listings = await freshness.ReadAsync(ListAsync, cancellation);
        return SnapshotAssembler.Assemble(listings) with { Live = true };
    }

    public async Task<Network> ReadTopologyAsync(CancellationToken cancellation = default)
    {
        var topology = await ReadAsync(restconf.GetTopology(), Store.Operational, switchId: null, cancellation);
        return SnapshotAssembler.Assemble(topology.ToListings()).Network;
    }

    public Task SaveAsync(string folder, CancellationToken cancellation = default)
    {
        if (SnapshotFolder.Guard(folder, () => Onos.OnosFolder.IsIn(folder)))
        {
            throw new InputException(
                $"{folder} holds ONOS's replies, which would be read in place of OpenDaylight's. Name another folder."
            );
        }

        ReplyToSave<IOdlApi>[] replies =
        [
            new("topology.json", restconf.GetTopology()) { WhenAbsent = """{"topology":[]}""" },
            new("inventory.json", restconf.GetNodes(Store.Operational)) { WhenAbsent = """{"nodes":{}}""" },
            new("config.json", restconf.GetNodes(Store.Config)) { WhenAbsent = """{"nodes":{}}""" },
        ];
        return cluster.SaveAsync(folder, replies, cancellation);
    }

    public async Task<IReadOnlyDictionary<string, OwnTable>> ReadOwnRulesAsync(
        IReadOnlyCollection<string> switchIds,
        CancellationToken cancellation = default
    )
    {
        var tables = new ConcurrentDictionary<string, OwnTable>();
        await Parallel.ForEachAsync(
            switchIds,
            new ParallelOptions { MaxDegreeOfParallelism = RequestsAtOnce, CancellationToken = cancellation },
            async (id, token) =>
            {
                var reported = await ReadAsync(restconf.GetTable(Store.Operational, id), Store.Operational, id, token);
                var stored = await ReadAsync(restconf.GetTable(Store.Config, id), Store.Config, id, token);
                var entries = reported.Add(stored).ToListings().Tables.GetValueOrDefault(id) ?? [];
                tables[id] = OwnTable.Of(entries, online: true) with
                {
                    Incomplete = reported.WhyUnseen() is not null,
                    Reported = reported.OurReportedRules(),
                };
            }
        );

        // Last, so that a table that is missing because its switch has gone cannot pass for an empty one.
        var network = await ReadTopologyAsync(cancellation);
        return tables.ToDictionary(
            table => table.Key,
            table => table.Value with { Online = network.FindSwitch(table.Key) is not null }
        );
    }

    public Task WriteAsync(IReadOnlyList<RuleWrite> writes, CancellationToken cancellation = default) =>
        _writer.WriteAsync(writes, cancellation);

    public void Dispose() => cluster.Dispose();

    private async Task<Listings> ListAsync(CancellationToken cancellation)
    {
        var replies = await Task.WhenAll(
            ReadAsync(restconf.GetTopology(), Store.Operational, switchId: null, cancellation),
            ReadAsync(restconf.GetNodes(Store.Operational), Store.Operational, switchId: null, cancellation),
            ReadAsync(restconf.GetNodes(Store.Config), Store.Config, switchId: null, cancellation)
        );
        return replies.Aggregate((all, next) => all.Add(next)).Diagnose();
    }

    private async Task<OdlReplies> ReadAsync(
        Request<IOdlApi> request,
        Store store,
        string? switchId,
        CancellationToken cancellation
    ) =>
        await cluster.FindAsync(
            request,
            reply => new OdlReplies { Live = true }.Read(reply, store, switchId),
            cancellation
        ) ?? new OdlReplies { Live = true };
}
