using System.Collections.Concurrent;
using NorthboundTE.Controllers.Http;
using NorthboundTE.Controllers.Onos.Wire;
using NorthboundTE.Controllers.Snapshots;
using NorthboundTE.Core;
using NorthboundTE.Core.Rules;

namespace NorthboundTE.Controllers.Onos;

/// <summary>The replies that one read or save can do without, and a warning for each that fails.</summary>
internal sealed class OnosOptionalReplies(ApiClient<IOnosApi> client, CancellationToken cancellation)
{
    private readonly ConcurrentQueue<string> _warnings = new();

    public List<string> Warnings => [.. _warnings.Order(StringComparer.Ordinal)];

    public async Task<List<ListedPort>> ReadPortsAsync(List<ListedSwitch> devices)
    {
        var reply = await client.TryGetAsync((api, token) => api.GetPorts(token), cancellation);
        if (reply.Value is { } all)
        {
            return all.ToPorts();
        }

        var byDevice = await ReadPortsByDeviceAsync(devices, (api, id, token) => api.GetDevicePorts(id, token));
        return [.. byDevice.SelectMany(ports => ports.ToPorts())];
    }

    /// <summary>Each device's ports, joined as the reply to <c>/devices/ports</c> has them.</summary>
    public async Task<OnosVerbatimPortList> JoinPortRepliesAsync(List<ListedSwitch> devices)
    {
        var byDevice = await ReadPortsByDeviceAsync(devices, (api, id, token) => api.GetDevicePortsVerbatim(id, token));
        return new OnosVerbatimPortList([.. byDevice.SelectMany(reply => reply.Ports)]);
    }

    public async Task<Dictionary<PortId, RuleCounters>> ReadPortCountersAsync()
    {
        var reply = await client.TryGetAsync((api, token) => api.GetPortStatistics(token), cancellation);
        if (reply.Failure is { } failure)
        {
            WarnOfPortCounters(failure);
        }

        return reply.Value?.ToPortCounters() ?? [];
    }

    public void WarnOfPortCounters(InputException failure) =>
        Warn("Port counters could not be read, so load that no rule counts is left out.", failure);

    /// <summary>Null if ONOS does not say.</summary>
    public async Task<bool?> ReadIsForwardingActiveAsync()
    {
        var app = await ReadUnlessWithheldAsync(
            (api, token) => api.GetApplication(Apps.OnosForwarding, token),
            $"The state of {Apps.OnosForwarding} could not be read, so it counts as active only if it has rules."
        );
        return app?.State is null ? null : app.State == "ACTIVE";
    }

    public async Task<Version?> ReadVersionAsync()
    {
        var system = await ReadUnlessWithheldAsync(
            (api, token) => api.GetSystem(token),
            "ONOS's version could not be read, so it is assumed to match on masked MAC addresses."
        );

        // Such as 2.7.0, 3.0.0.SNAPSHOT or 2.5.1-rc1.
        var parts = (system?.Version ?? "").Split('.', '-');
        var numbers = string.Join('.', parts.Take(3));
        return Version.TryParse(numbers, out var version) ? version : null;
    }

    /// <summary>The replies that came. Before 2.3, ONOS lists ports in this way only.</summary>
    private async Task<List<T>> ReadPortsByDeviceAsync<T>(
        List<ListedSwitch> devices,
        Func<IOnosApi, string, CancellationToken, Task<T>> getPorts
    )
        where T : class
    {
        var ids = devices.OnlineIds().ToList();
        var replies = await OnosDeviceReplies.ReadAsync(ids, ReadDeviceAsync, cancellation);

        var failures = replies.Values.Select(reply => reply.Failure).OfType<InputException>().ToList();
        if (failures.Count > 0)
        {
            var share = $"{failures.Count} of {ids.Count} switches";
            Warn($"The ports of {share} could not be read, so their speeds are unknown.", failures[0]);
        }

        return [.. replies.Values.Select(reply => reply.Value).OfType<T>()];

        Task<OptionalReply<T>> ReadDeviceAsync(string id, CancellationToken device) =>
            client.TryGetAsync((api, token) => getPorts(api, id, token), device);
    }

    /// <summary>For a reply that not every release or role gives, which needs no warning.</summary>
    private async Task<T?> ReadUnlessWithheldAsync<T>(Request<IOnosApi, T> request, string consequence)
        where T : class
    {
        var reply = await client.TryGetAsync(request, cancellation);
        var isWithheld = reply.Failure is RejectionException rejection && (rejection.IsAbsence || rejection.IsDenial);
        if (reply.Failure is { } failure && !isWithheld)
        {
            Warn(consequence, failure);
        }

        return reply.Value;
    }

    private void Warn(string consequence, InputException failure) =>
        _warnings.Enqueue($"{consequence} {failure.Message}");
}
