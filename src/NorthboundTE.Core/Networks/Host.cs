using System.Net;

namespace NorthboundTE.Core.Networks;

/// <summary>An end station, known by its MAC address and VLAN.</summary>
public sealed record Host(string Name, MacAddress Mac, SwitchPort Location)
{
    public ushort? Vlan { get; init; }

    /// <summary>None to many, of either IP version.</summary>
    public IReadOnlyList<IPAddress> Addresses { get; init; } = [];

    /// <summary>
    /// Further ports from which a multi-homed host may send. Traffic to it goes to <see cref="Location"/>.
    /// </summary>
    public IReadOnlyList<SwitchPort> OtherLocations { get; init; } = [];
}
