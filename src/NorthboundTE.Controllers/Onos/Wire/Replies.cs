using System.Net;
using System.Text.Json;
using System.Text.Json.Serialization;
using NorthboundTE.Controllers.Json;
using NorthboundTE.Core.Networks;

namespace NorthboundTE.Controllers.Onos.Wire;

internal sealed record OnosSystem(string? Version);

internal sealed record OnosApplication(string? State);

internal sealed record OnosDeviceList([property: JsonRequired] IReadOnlyList<OnosDevice> Devices) : IListReply;

internal sealed record OnosDevice
{
    public required string Id { get; init; }
    public string? Type { get; init; }
    public bool? Available { get; init; }
    public string? Role { get; init; }
    public string? Driver { get; init; }
    public OnosDeviceAnnotations? Annotations { get; init; }
}

/// <summary>Annotations are text, whatever they hold. The last four are ours, for saved snapshots.</summary>
internal sealed record OnosDeviceAnnotations
{
    public string? Name { get; init; }
    public string? Protocol { get; init; }
    public string? TableSize { get; init; }
    public string? GroupTableSize { get; init; }
    public string? RulesUnseen { get; init; }
    public string? Writable { get; init; }
}

internal sealed record OnosPortList([property: JsonRequired] IReadOnlyList<OnosPort> Ports) : IListReply;

/// <summary>Ports with all their members, to be saved.</summary>
internal sealed record OnosVerbatimPortList([property: JsonRequired] IReadOnlyList<JsonElement> Ports) : IListReply;

internal sealed record OnosPort
{
    /// <summary>The device's id.</summary>
    public required string Element { get; init; }

    [JsonConverter(typeof(PortNameConverter))]
    public required uint Port { get; init; }

    public bool? IsEnabled { get; init; }
    public string? Type { get; init; }

    /// <summary>In Mbit/s.</summary>
    public double? PortSpeed { get; init; }
}

internal sealed record OnosLinkList([property: JsonRequired] IReadOnlyList<OnosLink> Links) : IListReply;

internal sealed record OnosLink
{
    public required OnosLinkEnd Src { get; init; }
    public required OnosLinkEnd Dst { get; init; }
    public string? Type { get; init; }
    public string? State { get; init; }
    public OnosLinkAnnotations? Annotations { get; init; }
}

internal sealed record OnosLinkEnd
{
    public required string Device { get; init; }

    [JsonConverter(typeof(PortNameConverter))]
    public required uint Port { get; init; }
}

internal sealed record OnosLinkAnnotations
{
    /// <summary>In Mbit/s.</summary>
    public string? Bandwidth { get; init; }

    /// <summary>In nanoseconds.</summary>
    public string? Latency { get; init; }

    /// <summary>In seconds. It counts only without a latency.</summary>
    public string? Delay { get; init; }

    /// <summary>A share from 0 to 1.</summary>
    public string? Loss { get; init; }

    /// <summary>The routing weight.</summary>
    public string? Metric { get; init; }
}

internal sealed record OnosHostList([property: JsonRequired] IReadOnlyList<OnosHost> Hosts) : IListReply;

internal sealed record OnosHost
{
    public string? Id { get; init; }
    public required MacAddress Mac { get; init; }

    /// <summary>A number, or "None".</summary>
    public string? Vlan { get; init; }
    public IReadOnlyList<IPAddress>? IpAddresses { get; init; }
    public IReadOnlyList<OnosLocation>? Locations { get; init; }

    /// <summary>Up to ONOS 1.10 a host had one location.</summary>
    public OnosLocation? Location { get; init; }
    public OnosHostAnnotations? Annotations { get; init; }
}

internal sealed record OnosLocation
{
    public required string ElementId { get; init; }

    [JsonConverter(typeof(PortNameConverter))]
    public required uint Port { get; init; }
}

internal sealed record OnosHostAnnotations(string? Name);

internal sealed record OnosStatisticsList([property: JsonRequired] IReadOnlyList<OnosDeviceStatistics> Statistics)
    : IListReply;

internal sealed record OnosDeviceStatistics(string Device = "", IReadOnlyList<OnosPortStatistics>? Ports = null)
    : IJsonOnDeserialized
{
    /// <summary>Only an item that has ports needs to say whose they are.</summary>
    void IJsonOnDeserialized.OnDeserialized()
    {
        if (Device.Length == 0 && Ports is { Count: > 0 })
        {
            throw new BadValueException("\"device\" is missing");
        }
    }
}

/// <summary>A switch that does not keep a counter reports all ones, which ONOS shows as -1.</summary>
internal sealed record OnosPortStatistics
{
    [JsonConverter(typeof(PortNumberConverter))]
    public required uint Port { get; init; }
    public Int128? PacketsSent { get; init; }
    public Int128? BytesSent { get; init; }
    public double? DurationSec { get; init; }
}

/// <summary>Not a reply of ONOS's, but a file of ours that is saved beside them.</summary>
internal sealed record SavedWarningList([property: JsonRequired] IReadOnlyList<SavedWarning> Warnings) : IListReply;

internal sealed record SavedWarning([property: JsonRequired] string Message);
