using System.Net;
using NorthboundTE.Controllers.Http;
using NorthboundTE.Controllers.Json;
using NorthboundTE.Controllers.Snapshots;
using NorthboundTE.Core.Rules;

namespace NorthboundTE.Controllers.Onos;

/// <summary>
/// Lists rules into <see cref="Listings.Tables"/>. One device without a master makes ONOS answer 500 for all of
/// them. They are then asked for one by one, and those that still fail are <see cref="Listings.Unseen"/>.
/// </summary>
internal sealed class OnosRuleLists(ApiClient<IOnosApi> client)
{
    private readonly KeptReader<OnosFlowReader> _reader = new();

    /// <param name="devices">Awaited only if the list of all rules fails.</param>
    public async Task<Listings> ReadAsync(
        Request<IOnosApi, HttpResponseMessage> request,
        Task<List<ListedSwitch>> devices,
        CancellationToken cancellation
    )
    {
        try
        {
            var tables = await client.StreamAsync(request, ReadTables, CallKind.HasFallback, cancellation);
            return new Listings { Tables = tables };
        }
        catch (RejectionException rejection) when (rejection.Status == HttpStatusCode.InternalServerError)
        {
            var byDevice = await ReadByDeviceAsync(await devices, cancellation);
            if (byDevice.Tables.Count > 0)
            {
                return byDevice;
            }

            // No device is to blame, so this is an outage, which gets all the usual tries.
            var tables = await client.StreamAsync(request, ReadTables, CallKind.Read, cancellation);
            return new Listings { Tables = tables };
        }
    }

    private Dictionary<string, List<FlowEntry>> ReadTables(JsonSource reply) =>
        _reader.Use(reader => reader.ReadNext(reply));

    private async Task<Listings> ReadByDeviceAsync(List<ListedSwitch> devices, CancellationToken cancellation)
    {
        var ids = devices.Select(device => device.Switch.Id).Distinct().ToList();
        var replies = await OnosDeviceReplies.ReadAsync(ids, ReadDeviceAsync, cancellation);

        var tables = new Dictionary<string, List<FlowEntry>>();
        var unseen = new Dictionary<string, string>();
        foreach (var (id, reply) in replies)
        {
            if (reply.Value?.GetValueOrDefault(id) is { } table)
            {
                tables[id] = table;
            }
            else if (reply.Failure is not (null or RejectionException { IsAbsence: true }))
            {
                unseen[id] = "ONOS fails to list them, as it does for a switch that has no master";
            }
        }

        return new Listings { Tables = tables, Unseen = unseen };
    }

    private Task<OptionalReply<Dictionary<string, List<FlowEntry>>>> ReadDeviceAsync(
        string id,
        CancellationToken cancellation
    ) => client.TryStreamAsync((api, token) => api.GetDeviceFlows(id, token), ReadTables, cancellation);
}
