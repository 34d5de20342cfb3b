using System.Net;
using NorthboundTE.Core.Networks;

namespace NorthboundTE.Formats.Settings;

/// <summary>The values that the settings give a link. A null value leaves the link's own.</summary>
public sealed record LinkValues(double? Capacity = null, double? Delay = null, double? Loss = null)
{
    internal Link ApplyTo(Link link) =>
        link with
        {
            KnownCapacity = Capacity ?? link.KnownCapacity,
            Delay = Delay ?? link.Delay,
            Loss = Loss ?? link.Loss,
        };
}

/// <param name="Switch">Its id, or the name that the network gives it.</param>
/// <param name="Origin">File and line, for messages.</param>
public sealed record SwitchOverride(string Switch, string? Name, int? TableSize, bool ReadOnly, string Origin)
{
    /// <summary>0 says that the switch takes no groups.</summary>
    public int? GroupTableSize { get; init; }

    internal Switch ApplyTo(Switch @switch) =>
        @switch with
        {
            Name = Name ?? @switch.Name,
            KnownTableSize = TableSize ?? @switch.KnownTableSize,
            KnownGroupTableSize = GroupTableSize ?? @switch.KnownGroupTableSize,
            Writable = @switch.Writable && !ReadOnly,
        };
}

/// <summary>Each end is a switch, which takes in parallel links, or <c>SWITCH/PORT</c>.</summary>
public sealed record LinkOverride(string From, string To, bool BothWays, LinkValues Values, string Origin);

/// <summary>A host that the controller may not know. If it does, the location that it reports holds.</summary>
public sealed record DeclaredHost(
    MacAddress Mac,
    ushort? Vlan,
    string? Name,
    string? At,
    IReadOnlyList<IPAddress> Addresses,
    string Origin
)
{
    internal Host ApplyTo(Host seen) =>
        seen with
        {
            Name = Name ?? seen.Name,
            Addresses = [.. Addresses.Union(seen.Addresses)],
        };

    internal Host ToHost(SwitchPort location)
    {
        var address = Addresses.Count > 0 ? Addresses[0].ToString() : Mac.ToString();
        return new Host(Name ?? address, Mac, location) { Vlan = Vlan, Addresses = Addresses };
    }
}
