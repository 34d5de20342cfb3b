using System.Collections.Concurrent;
using System.Text.Json;
using NorthboundTE.Controllers.Http;
using NorthboundTE.Controllers.Json;
using NorthboundTE.Controllers.Snapshots;
using NorthboundTE.Core;
using NorthboundTE.Core.Rules;

namespace NorthboundTE.Controllers.Onos;

/// <summary>The replies that one read or save can do without, and a warning for each that fails.</summary>
internal sealed class OnosOptionalReplies(Cluster cluster, CancellationToken cancellation)
{
    private readonly ConcurrentQueue<string> _warnings = new();

    public List<string> Warnings => [.. _warnings.Order(StringComparer.Ordinal)];

    public async Task<List<ListedPort>> ReadPortsAsync(List<ListedSwitch> devices)
    {
        var all = await TryReadAsync((api, token) => api.GetPorts(token), OnosTopology.Ports);
        return all.Value ?? await ReadPortsByDeviceAsync(devices, OnosTopology.Ports);
    }

    /// <summary>Each device's ports, joined as the reply to <c>/devices/ports</c> has them.</summary>
    public async Task<string> JoinPortRepliesAsync(List<ListedSwitch> devices)
    {
        var ports = await ReadPortsByDeviceAsync(devices, reply => reply.ReadList("ports", port => port.Compact()));
        return $$"""{"ports":[{{string.Join(',', ports)}}]}""";
    }

    public async Task<Dictionary<PortId, RuleCounters>> ReadPortCountersAsync()
    {
        var reply = await TryReadAsync((api, token) => api.GetPortStatistics(token), OnosTopology.PortCounters);
        if (reply.Failure is { } failure)
        {
            WarnOfPortCounters(failure);
        }

        return reply.Value ?? [];
    }

    public void WarnOfPortCounters(InputException failure) =>
        Warn("Port counters could not be read, so load that no rule counts is left out.", failure);

    /// <summary>Null if ONOS does not say.</summary>
    public async Task<bool?> ReadIsForwardingActiveAsync()
    {
        var state = await AskAsync(
            (api, token) => api.GetApplication(Apps.OnosForwarding, token),
            "state",
            $"The state of {Apps.OnosForwarding} could not be read, so it counts as active only if it has rules."
        );
        return state is null ? null : state == "ACTIVE";
    }

    public async Task<Version?> ReadVersionAsync()
    {
        var release = await AskAsync(
            (api, token) => api.GetSystem(token),
            "version",
            "ONOS's version could not be read, so it is assumed to match on masked MAC addresses."
        );
        var numbers = string.Join('.', (release ?? "").Split('.', '-').Take(3));
        return Version.TryParse(numbers, out var version) ? version : null;
    }

    /// <summary>Before 2.3, ONOS lists ports in this way only.</summary>
    private async Task<List<T>> ReadPortsByDeviceAsync<T>(List<ListedSwitch> devices, Func<JsonSource, List<T>> read)
    {
        var ids = devices.Where(device => device.Online).Select(device => device.Switch.Id).Distinct().ToList();
        var replies = await OnosDeviceReplies.ReadAsync(
            cluster,
            ids,
            id => (api, token) => api.GetDevicePorts(id, token),
            read,
            cancellation
        );

        var failures = replies.Values.Select(reply => reply.Failure).OfType<InputException>().ToList();
        if (failures.Count > 0)
        {
            var share = $"{failures.Count} of {ids.Count} switches";
            Warn($"The ports of {share} could not be read, so their speeds are unknown.", failures[0]);
        }

        return [.. replies.Values.SelectMany(reply => reply.Value ?? [])];
    }

    /// <summary>One member of a reply. Not every release or role gives it, and that needs no warning.</summary>
    private async Task<string?> AskAsync(Request<IOnosApi> request, string member, string consequence)
    {
        var reply = await TryReadAsync(request, source => source.ReadWhole(TextOfMember));
        var isWithheld = reply.Failure is RejectionException rejection && (rejection.IsAbsence || rejection.IsDenial);
        if (reply.Failure is { } failure && !isWithheld)
        {
            Warn(consequence, failure);
        }

        return reply.Value;

        string? TextOfMember(JsonElement whole) => whole.Find(member)?.Text();
    }

    private Task<OptionalReply<T>> TryReadAsync<T>(Request<IOnosApi> request, Func<JsonSource, T> read) =>
        cluster.TryReadAsync(request, read, cancellation);

    private void Warn(string consequence, InputException failure) =>
        _warnings.Enqueue($"{consequence} {failure.Message}");
}
