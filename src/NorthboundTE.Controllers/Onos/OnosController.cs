using NorthboundTE.Controllers.Http;
using NorthboundTE.Controllers.Onos.Wire;
using NorthboundTE.Controllers.Snapshots;
using NorthboundTE.Core;
using NorthboundTE.Core.Networks;
using NorthboundTE.Core.Rules;

namespace NorthboundTE.Controllers.Onos;

/// <param name="connectionWarnings">What could not be read on connecting.</param>
internal sealed class OnosController(
    ApiClient<IOnosApi> client,
    FreshnessCheck freshness,
    Version? version,
    List<string> connectionWarnings
) : IController
{
    private readonly OnosFlowWriter _writer = new(client);
    private readonly OnosRuleLists _rules = new(client);

    public string Name => version is null ? "ONOS" : $"ONOS {version}";

    public Uri Address => client.Cluster.Address;

    public long Retries => client.Cluster.Retries;

    /// <summary>Releases before 2.2.2, and 2.3, cannot match on masked MAC addresses.</summary>
    private bool LacksMaskedMacs =>
        version is not null && (version < new Version(2, 2, 2) || version is { Major: 2, Minor: 3 });

    /// <summary>Null if something else answers.</summary>
    public static async Task<OnosController?> DetectAsync(
        Cluster cluster,
        FreshnessCheck freshness,
        CancellationToken cancellation
    )
    {
        cluster.SignIn("onos", "rocks");
        var client = new ApiClient<IOnosApi>(cluster, OnosJson.Format);
        var devices = await client.GetAsync((api, token) => api.GetDevices(token), cancellation).OrNullIfAbsent();
        if (devices is null)
        {
            return null;
        }

        var optional = new OnosOptionalReplies(client, cancellation);
        var version = await optional.ReadVersionAsync();
        return new OnosController(client, freshness, version, optional.Warnings);
    }

    public async Task<Snapshot> ReadAsync(CancellationToken cancellation = default)
    {
        var required = await freshness.ReadAsync(ListRequiredAsync, cancellation);

        // These get few tries, so they come last: an outage has by now been waited out.
        var optional = new OnosOptionalReplies(client, cancellation);
        var ports = optional.ReadPortsAsync(required.Switches);
        var counters = optional.ReadPortCountersAsync();
        var forwarding = optional.ReadIsForwardingActiveAsync();
        var joining = AddGroupsAsync(required, cancellation);
        await Task.WhenAll(ports, counters, forwarding, joining);

        var listings = await joining with
        {
            Ports = await ports,
            PortCounters = await counters,
            Warnings = [.. required.Warnings, .. connectionWarnings, .. optional.Warnings],
        };
        var snapshot = SnapshotAssembler.Assemble(listings);
        return snapshot with
        {
            Live = true,
            Reactive = await forwarding ?? HasReactiveRules(snapshot),
            ControllerWithoutMaskedMacs = LacksMaskedMacs ? Name : null,
        };
    }

    public async Task<Network> ReadTopologyAsync(CancellationToken cancellation = default)
    {
        var devices = ListDevicesAsync(cancellation);
        var listings = await ListTopologyAsync(devices, cancellation);
        return SnapshotAssembler.Assemble(listings).Network;
    }

    public async Task SaveAsync(string folder, CancellationToken cancellation = default)
    {
        var optional = new OnosOptionalReplies(client, cancellation);
        ReplyToSave<IOnosApi>[] replies =
        [
            new(OnosFolder.Devices, (api, token) => api.DownloadDevices(token)),
            new(OnosFolder.Links, (api, token) => api.DownloadLinks(token)),
            new(OnosFolder.Hosts, (api, token) => api.DownloadHosts(token)),
            new(OnosFolder.Flows, (api, token) => api.GetFlows(token)),
            new(OnosFolder.Groups, (api, token) => api.DownloadGroups(token)) { WhenFailed = NoGroups },
            new(OnosFolder.Ports, (api, token) => api.DownloadPorts(token)) { WhenFailed = PortsByDeviceAsync },
            new(OnosFolder.Statistics, (api, token) => api.DownloadPortStatistics(token)) { WhenFailed = NoCounters },
        ];
        await new ReplySaver<IOnosApi>(client, folder).SaveAsync(replies, cancellation);
        SnapshotFolder.Guard(folder, () => SavedWarnings.Write(folder, optional.Warnings));

        async Task<byte[]> PortsByDeviceAsync(InputException failure)
        {
            var devices = await ListDevicesAsync(cancellation);
            var ports = await optional.JoinPortRepliesAsync(devices);
            return OnosJson.Format.Write(ports);
        }

        static Task<byte[]> NoGroups(InputException failure) =>
            Task.FromResult(OnosJson.Format.Write(OnosGroups.Unlisted(failure)));

        Task<byte[]> NoCounters(InputException failure)
        {
            optional.WarnOfPortCounters(failure);
            return Task.FromResult(OnosJson.Format.Write(new OnosStatisticsList([])));
        }
    }

    public Task<IReadOnlyDictionary<string, OwnTable>> ReadOwnRulesAsync(
        IReadOnlyCollection<string> switchIds,
        CancellationToken cancellation = default
    ) => ReadOwnTablesAsync(switchIds, needsGroups: false, cancellation);

    public Task<IReadOnlyDictionary<string, OwnTable>> ReadOwnRulesAndGroupsAsync(
        IReadOnlyCollection<string> switchIds,
        CancellationToken cancellation = default
    ) => ReadOwnTablesAsync(switchIds, needsGroups: true, cancellation);

    public Task WriteAsync(IReadOnlyList<RuleWrite> writes, CancellationToken cancellation = default) =>
        _writer.WriteAsync(writes, cancellation);

    public Task<IReadOnlyDictionary<string, string>> WriteGroupsAsync(
        IReadOnlyList<GroupWrite> writes,
        CancellationToken cancellation = default
    ) => GroupRequests.SendAsync(writes, WriteGroupAsync, cancellation);

    public void Dispose() => client.Cluster.Dispose();

    private static bool HasReactiveRules(Snapshot snapshot) =>
        snapshot.Tables.Any(table => table.Any(entry => entry.Owner == Owner.Reactive));

    /// <summary>Either request may be sent twice: ONOS passes over a second POST, and a DELETE of nothing.</summary>
    private Task WriteGroupAsync(GroupWrite write, CancellationToken cancellation)
    {
        if (write.Group is null)
        {
            var cookie = OnosGroups.CookieOf(write.Id);
            return client.SendAsync((api, token) => api.DeleteGroup(write.SwitchId, cookie, token), cancellation);
        }

        var group = OnosGroups.ToRequest(write.Group);
        return client.SendAsync((api, token) => api.PostGroup(write.SwitchId, group, token), cancellation);
    }

    private async Task<IReadOnlyDictionary<string, OwnTable>> ReadOwnTablesAsync(
        IReadOnlyCollection<string> switchIds,
        bool needsGroups,
        CancellationToken cancellation
    )
    {
        var listingDevices = ListDevicesAsync(cancellation);
        var listingRules = ListOwnRulesAsync(listingDevices, cancellation);
        await Task.WhenAll(listingRules, listingDevices);

        var devices = await listingDevices;
        var rules = await listingRules;
        var readsGroups = needsGroups || rules.SwitchesUsingGroups().Any();
        var listings = readsGroups ? await AddGroupsAsync(rules, cancellation) : rules;
        var hasGroups = readsGroups && listings.WhyNoGroups is null;

        var online = devices.OnlineIds().ToHashSet();
        var tables = new Dictionary<string, OwnTable>();
        foreach (var id in online.Union(switchIds))
        {
            tables[id] = OwnTable.Of(listings.TableOf(id), online.Contains(id)) with
            {
                Incomplete = listings.Unseen.ContainsKey(id),
                Groups = hasGroups ? listings.GroupsOf(id) : null,
            };
        }

        return tables;
    }

    /// <summary>
    /// Groups are read after rules, so that a new rule is never seen without the group that came before it. They are
    /// worth waiting for only if our rules point at some.
    /// </summary>
    private async Task<Listings> AddGroupsAsync(Listings listings, CancellationToken cancellation)
    {
        Request<IOnosApi, OnosGroupList> request = (api, token) => api.GetGroups(token);
        var reply = listings.SwitchesUsingGroups().Any()
            ? await client.TryGetPatientlyAsync(request, cancellation)
            : await client.TryGetAsync(request, cancellation);
        return listings.WithGroups(reply.Failure is { } failure ? OnosGroups.Unlisted(failure) : reply.Value!);
    }

    private async Task<Listings> ListOwnRulesAsync(Task<List<ListedSwitch>> devices, CancellationToken cancellation)
    {
        var listing = _rules.ReadAsync((api, token) => api.GetFlowsOf(Apps.Ours, token), devices, cancellation);

        // Until our first write, ONOS does not know our name.
        return await listing.OrNullIfAbsent() ?? new Listings();
    }

    private async Task<Listings> ListRequiredAsync(CancellationToken cancellation)
    {
        var devices = ListDevicesAsync(cancellation);
        var listingTopology = ListTopologyAsync(devices, cancellation);
        var listingRules = _rules.ReadAsync((api, token) => api.GetFlows(token), devices, cancellation);
        await Task.WhenAll(listingTopology, listingRules);

        var topology = await listingTopology;
        var rules = await listingRules;
        return OnosDiagnosis.OfLive(topology with { Tables = rules.Tables, Unseen = rules.Unseen });
    }

    private async Task<Listings> ListTopologyAsync(Task<List<ListedSwitch>> devices, CancellationToken cancellation)
    {
        var links = client.GetAsync((api, token) => api.GetLinks(token), cancellation);
        var hosts = client.GetAsync((api, token) => api.GetHosts(token), cancellation);
        await Task.WhenAll(devices, links, hosts);
        return new Listings
        {
            Switches = await devices,
            Links = OnosConverter.ToLinks(await links),
            Hosts = OnosConverter.ToHosts(await hosts),
        };
    }

    private async Task<List<ListedSwitch>> ListDevicesAsync(CancellationToken cancellation)
    {
        var reply = await client.GetAsync((api, token) => api.GetDevices(token), cancellation);
        return reply.ToSwitches();
    }
}
