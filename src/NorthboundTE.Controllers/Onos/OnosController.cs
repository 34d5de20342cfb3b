using System.Net;
using System.Text.Json;
using NorthboundTE.Controllers.Http;
using NorthboundTE.Controllers.Json;
using NorthboundTE.Controllers.Snapshots;
using NorthboundTE.Core;
using NorthboundTE.Core.Networks;
using NorthboundTE.Core.Rules;

namespace NorthboundTE.Controllers.Onos;

internal sealed class OnosController(Cluster cluster, Version? version) : IController
{
    /// <summary>Any burst pauses a switch's polling for the same 20 s or so, so a few large batches beat many small ones.</summary>
    private const int RulesPerPost = 5000;

    /// <summary>ONOS scans the switch's table for each id before it replies.</summary>
    private const int IdsPerDelete = 1000;

    public string Name => version is null ? "ONOS" : $"ONOS {version}";

    public Uri Address => cluster.Address;

    public long Retries => cluster.Retries;

    /// <summary>Null if something else answers.</summary>
    public static async Task<OnosController?> DetectAsync(Cluster cluster, CancellationToken cancellation)
    {
        cluster.SignIn("onos", "rocks");
        if (await cluster.FindAsync<IOnosApi, List<ListedSwitch>>((api, token) => api.GetDevices(token), OnosTopology.Devices, cancellation) is null)
        {
            return null;
        }

        var release = await AskAsync(cluster, (api, token) => api.GetSystem(token), "version", cancellation) ?? "";
        var numbers = string.Join('.', release.Split('.', '-').Take(3));
        return new OnosController(cluster, Version.TryParse(numbers, out var version) ? version : null);
    }

    public async Task<Snapshot> ReadAsync(CancellationToken cancellation = default)
    {
        var topology = ListTopologyAsync(cancellation);
        var ports = ReadAsync((api, token) => api.GetPorts(token), OnosTopology.Ports, cancellation);
        var flows = ReadAsync((api, token) => api.GetFlows(token), OnosFlowReader.Read, cancellation);
        var counters = FindAsync((api, token) => api.GetPortStatistics(token), OnosTopology.PortCounters, cancellation);
        var forwarding = AskAsync(cluster, (api, token) => api.GetApplication(Apps.OnosForwarding, token), "state", cancellation);
        await Task.WhenAll(topology, ports, flows, counters, forwarding);

        var snapshot = SnapshotAssembler.Assemble(await topology with { Ports = await ports, Tables = await flows, PortCounters = await counters ?? [] });
        return snapshot with
        {
            Live = true,
            Reactive = await forwarding is { } state ? state == "ACTIVE" : snapshot.Tables.Any(table => table.Any(entry => entry.Owner == Owner.Reactive)),
            ControllerWithoutMaskedMacs = version is not null && (version < new Version(2, 2, 2) || version is { Major: 2, Minor: 3 }) ? Name : null,
        };
    }

    public async Task<Network> ReadTopologyAsync(CancellationToken cancellation = default) =>
        SnapshotAssembler.Assemble(await ListTopologyAsync(cancellation)).Network;

    public Task SaveAsync(string folder, CancellationToken cancellation = default) => cluster.SaveAsync<IOnosApi>(
        folder,
        [
            (OnosFolder.Devices, (api, token) => api.GetDevices(token), null),
            (OnosFolder.Ports, (api, token) => api.GetPorts(token), null),
            (OnosFolder.Links, (api, token) => api.GetLinks(token), null),
            (OnosFolder.Hosts, (api, token) => api.GetHosts(token), null),
            (OnosFolder.Flows, (api, token) => api.GetFlows(token), null),
            (OnosFolder.Statistics, (api, token) => api.GetPortStatistics(token), """{"statistics":[]}"""),
        ],
        cancellation);

    public async Task<IReadOnlyDictionary<string, OwnTable>> ReadOwnRulesAsync(IReadOnlyCollection<string> switchIds, CancellationToken cancellation = default)
    {
        // Until our first write, ONOS does not know our name, and answers 404.
        var flows = FindAsync((api, token) => api.GetFlowsOf(Apps.Ours, token), OnosFlowReader.Read, cancellation);
        var devices = ListDevicesAsync(cancellation);
        await Task.WhenAll(flows, devices);

        var tables = await flows ?? [];
        var online = (await devices).Where(device => device.Online).Select(device => device.Switch.Id).ToHashSet();
        return online.Union(switchIds).ToDictionary(id => id, id => OwnTable.Of(tables.GetValueOrDefault(id) ?? [], online.Contains(id)));
    }

    /// <summary>Deletes go first: they make room, and cannot then take a new rule that happens to get the same id.</summary>
    public async Task WriteAsync(IReadOnlyList<RuleWrite> writes, CancellationToken cancellation = default)
    {
        foreach (var batch in writes.Where(write => write is { Rule: null, Listed.Id: not null }).Chunk(IdsPerDelete))
        {
            await cluster.SendAsync<IOnosApi>((api, token) => api.DeleteFlows(Flows(batch, WriteId), token), cancellation);
        }

        foreach (var batch in writes.Where(write => write.Rule is not null).Chunk(RulesPerPost))
        {
            await cluster.SendAsync<IOnosApi>((api, token) => api.PostFlows(Apps.Ours, Flows(batch, WriteRule), token), cancellation);
        }
    }

    public void Dispose() => cluster.Dispose();

    /// <summary>One member of a reply that we can do without, as not every release or role gives it.</summary>
    private static async Task<string?> AskAsync(Cluster cluster, Request<IOnosApi> request, string member, CancellationToken cancellation)
    {
        try
        {
            return await cluster.FindAsync(request, reply => reply.ReadWhole(whole => whole.Find(member)?.Text()), cancellation);
        }
        catch (RejectionException rejection) when (rejection.Status == HttpStatusCode.Forbidden)
        {
            return null;
        }
    }

    private static HttpContent Flows(RuleWrite[] batch, Action<Utf8JsonWriter, RuleWrite> writeMembers) => JsonBody.Of(json =>
    {
        json.WriteStartObject();
        json.WriteStartArray("flows");
        foreach (var write in batch)
        {
            json.WriteStartObject();
            json.WriteString("deviceId", write.SwitchId);
            writeMembers(json, write);
            json.WriteEndObject();
        }

        json.WriteEndArray();
        json.WriteEndObject();
    });

    private static void WriteId(Utf8JsonWriter json, RuleWrite write) => json.WriteString("flowId", write.Listed!.Id);

    private static void WriteRule(Utf8JsonWriter json, RuleWrite write)
    {
        json.WriteNumber("priority", write.Rule!.Priority);
        json.WriteBoolean("isPermanent", true);
        OnosCriteria.Write(json, write.Rule.Match);
        OnosInstructions.Write(json, write.Rule.Treatment);
    }

    private async Task<Listings> ListTopologyAsync(CancellationToken cancellation)
    {
        var devices = ListDevicesAsync(cancellation);
        var links = ReadAsync((api, token) => api.GetLinks(token), OnosTopology.Links, cancellation);
        var hosts = ReadAsync((api, token) => api.GetHosts(token), OnosTopology.Hosts, cancellation);
        await Task.WhenAll(devices, links, hosts);
        return new Listings { Switches = await devices, Links = await links, Hosts = await hosts };
    }

    private Task<List<ListedSwitch>> ListDevicesAsync(CancellationToken cancellation) =>
        ReadAsync((api, token) => api.GetDevices(token), OnosTopology.Devices, cancellation);

    private Task<T> ReadAsync<T>(Request<IOnosApi> request, Func<JsonSource, T> read, CancellationToken cancellation) =>
        cluster.ReadAsync(request, read, cancellation);

    private Task<T?> FindAsync<T>(Request<IOnosApi> request, Func<JsonSource, T> read, CancellationToken cancellation)
        where T : class => cluster.FindAsync(request, read, cancellation);
}
