using NorthboundTE.Controllers.Http;
using NorthboundTE.Controllers.Json;
using NorthboundTE.Controllers.Snapshots;
using NorthboundTE.Core;
using NorthboundTE.Core.Networks;
using NorthboundTE.Core.Rules;

namespace NorthboundTE.Controllers.Onos;

/// <param name="connectionWarnings">What could not be read on connecting.</param>
internal sealed class OnosController(
    Cluster cluster,
    FreshnessCheck freshness,
    Version? version,
    List<string> connectionWarnings
) : IController
{
    private readonly OnosFlowWriter _writer = new(cluster);
    private readonly OnosRuleLists _rules = new(cluster);

    public string Name => version is null ? "ONOS" : $"ONOS {version}";

    public Uri Address => cluster.Address;

    public long Retries => cluster.Retries;

    /// <summary>Null if something else answers.</summary>
    public static async Task<OnosController?> DetectAsync(
        Cluster cluster,
        FreshnessCheck freshness,
        CancellationToken cancellation
    )
    {
        cluster.SignIn("onos", "rocks");
        if (
            await cluster.FindAsync<IOnosApi, List<ListedSwitch>>(
                (api, token) => api.GetDevices(token),
                OnosTopology.Devices,
                cancellation
            )
            is null
        )
        {
            return null;
        }

        var optional = new OnosOptionalReplies(cluster, cancellation);
        var version = await optional.ReadVersionAsync();
        return new OnosController(cluster, freshness, version, optional.Warnings);
    }

    public async Task<Snapshot> ReadAsync(CancellationToken cancellation = default)
    {
        var listings = await freshness.ReadAsync(ListRequiredAsync, cancellation);

        // These get few tries, so they come last: an outage has by now been waited out.
        var optional = new OnosOptionalReplies(cluster, cancellation);
        var ports = optional.ReadPortsAsync(listings.Switches);
        var counters = optional.ReadPortCountersAsync();
        var forwarding = optional.ReadIsForwardingActiveAsync();
        await Task.WhenAll(ports, counters, forwarding);

        var snapshot = SnapshotAssembler.Assemble(
            listings with
            {
                Ports = await ports,
                PortCounters = await counters,
                Warnings = [.. listings.Warnings, .. connectionWarnings, .. optional.Warnings],
            }
        );
        return snapshot with
        {
            Live = true,
            Reactive = await forwarding
                ?? snapshot.Tables.Any(table => table.Any(entry => entry.Owner == Owner.Reactive)),
            ControllerWithoutMaskedMacs =
                version is not null && (version < new Version(2, 2, 2) || version is { Major: 2, Minor: 3 })
                    ? Name
                    : null,
        };
    }

    public async Task<Network> ReadTopologyAsync(CancellationToken cancellation = default) =>
        SnapshotAssembler.Assemble(await ListTopologyAsync(ListDevicesAsync(cancellation), cancellation)).Network;

    public async Task SaveAsync(string folder, CancellationToken cancellation = default)
    {
        var optional = new OnosOptionalReplies(cluster, cancellation);
        ReplyToSave<IOnosApi>[] replies =
        [
            new(OnosFolder.Devices, (api, token) => api.GetDevices(token)),
            new(OnosFolder.Links, (api, token) => api.GetLinks(token)),
            new(OnosFolder.Hosts, (api, token) => api.GetHosts(token)),
            new(OnosFolder.Flows, (api, token) => api.GetFlows(token)),
            new(OnosFolder.Ports, (api, token) => api.GetPorts(token)) { WhenFailed = PortsByDeviceAsync },
            new(OnosFolder.Statistics, (api, token) => api.GetPortStatistics(token)) { WhenFailed = NoCountersAsync },
        ];
        await cluster.SaveAsync(folder, replies, cancellation);
        SnapshotFolder.Guard(folder, () =>
        {
            SavedWarnings.Write(folder, optional.Warnings);
            return folder;
        });

        async Task<string> PortsByDeviceAsync(InputException failure)
        {
            var devices = await ListDevicesAsync(cancellation);
            return await optional.JoinPortRepliesAsync(devices);
        }

        Task<string> NoCountersAsync(InputException failure)
        {
            optional.WarnOfPortCounters(failure);
            return Task.FromResult("""{"statistics":[]}""");
        }
    }

    public async Task<IReadOnlyDictionary<string, OwnTable>> ReadOwnRulesAsync(
        IReadOnlyCollection<string> switchIds,
        CancellationToken cancellation = default
    )
    {
        var devices = ListDevicesAsync(cancellation);
        var flows = ListOwnRulesAsync(devices, cancellation);
        await Task.WhenAll(flows, devices);

        var listed = await flows;
        var online = (await devices).Where(device => device.Online).Select(device => device.Switch.Id).ToHashSet();
        return online.Union(switchIds).ToDictionary(id => id, TableOf);

        OwnTable TableOf(string id) =>
            OwnTable.Of(listed.Tables.GetValueOrDefault(id) ?? [], online.Contains(id)) with
            {
                Incomplete = listed.Unseen.ContainsKey(id),
            };
    }

    public Task WriteAsync(IReadOnlyList<RuleWrite> writes, CancellationToken cancellation = default) =>
        _writer.WriteAsync(writes, cancellation);

    public void Dispose() => cluster.Dispose();

    private async Task<Listings> ListOwnRulesAsync(Task<List<ListedSwitch>> devices, CancellationToken cancellation)
    {
        try
        {
            return await _rules.ReadAsync((api, token) => api.GetFlowsOf(Apps.Ours, token), devices, cancellation);
        }
        catch (RejectionException rejection) when (rejection.IsAbsence)
        {
            // Until our first write, ONOS does not know our name.
            return new Listings();
        }
    }

    private async Task<Listings> ListRequiredAsync(CancellationToken cancellation)
    {
        var devices = ListDevicesAsync(cancellation);
        var topology = ListTopologyAsync(devices, cancellation);
        var flows = _rules.ReadAsync((api, token) => api.GetFlows(token), devices, cancellation);
        await Task.WhenAll(topology, flows);

        var rules = await flows;
        return OnosDiagnosis.OfLive(await topology with { Tables = rules.Tables, Unseen = rules.Unseen });
    }

    private async Task<Listings> ListTopologyAsync(Task<List<ListedSwitch>> devices, CancellationToken cancellation)
    {
        var links = ReadAsync((api, token) => api.GetLinks(token), OnosTopology.Links, cancellation);
        var hosts = ReadAsync((api, token) => api.GetHosts(token), OnosTopology.Hosts, cancellation);
        await Task.WhenAll(devices, links, hosts);
        return new Listings
        {
            Switches = await devices,
            Links = await links,
            Hosts = await hosts,
        };
    }

    private Task<List<ListedSwitch>> ListDevicesAsync(CancellationToken cancellation) =>
        ReadAsync((api, token) => api.GetDevices(token), OnosTopology.Devices, cancellation);

    private Task<T> ReadAsync<T>(Request<IOnosApi> request, Func<JsonSource, T> read, CancellationToken cancellation) =>
        cluster.ReadAsync(request, read, cancellation);
}
