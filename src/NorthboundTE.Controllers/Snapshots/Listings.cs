using System.Net;
using NorthboundTE.Core.Networks;
using NorthboundTE.Core.Rules;

namespace NorthboundTE.Controllers.Snapshots;

/// <summary>What a controller lists, in its own ids and before the lists are checked against each other.</summary>
internal sealed record Listings
{
    public List<ListedSwitch> Switches { get; init; } = [];

    public List<ListedPort> Ports { get; init; } = [];

    public List<ListedLink> Links { get; init; } = [];

    public List<ListedHost> Hosts { get; init; } = [];

    public Dictionary<string, List<FlowEntry>> Tables { get; init; } = [];

    public Dictionary<PortId, RuleCounters> PortCounters { get; init; } = [];
}

internal readonly record struct PortId(string Switch, uint Number)
{
    public override string ToString() => $"{Switch}/{Number}";
}

internal sealed record ListedSwitch(Switch Switch, bool Online = true);

internal sealed record ListedPort(string Switch, Port Port);

/// <summary>In bit/s, seconds and a share from 0 to 1. A link that is not <paramref name="Usable"/> is down, or carries no packets.</summary>
internal sealed record ListedLink(PortId From, PortId To, bool Usable = true, double? Bandwidth = null, double Delay = 0, double Loss = 0);

internal sealed record ListedHost(MacAddress Mac, IReadOnlyList<IPAddress> Addresses, IReadOnlyList<PortId> Locations, ushort? Vlan = null, string? Name = null);
