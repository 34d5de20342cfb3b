namespace NorthboundTE.Core.Networks;

/// <summary>An OpenFlow switch that is online. <paramref name="Id"/> is the controller's own spelling.</summary>
public sealed record Switch(string Id)
{
    public const int AssumedTableSize = 4000;

    /// <summary>What people call it; the id unless the network or the settings give a name.</summary>
    public string Name { get; init; } = Id;

    /// <summary>The table size that was set or reported, if any.</summary>
    public int? KnownTableSize { get; init; }

    public int TableSize => KnownTableSize ?? AssumedTableSize;

    /// <summary>False for a switch whose rules we must leave as they are.</summary>
    public bool Writable { get; init; } = true;

    /// <summary>OpenFlow 1.0 has no masked addresses, and its deletes also take narrower rules.</summary>
    public bool IsOpenFlow10 { get; init; }

    public IReadOnlyList<Port> Ports { get; init; } = [];
}

/// <summary>A physical port. <paramref name="Speed"/> is in bit/s, and 0 when the switch does not say.</summary>
public sealed record Port(uint Number, double Speed, bool Enabled = true);

/// <summary>A port of the switch at an index of <see cref="Network.Switches"/>.</summary>
public readonly record struct SwitchPort(int Switch, uint Port);

/// <summary>OpenFlow 1.3's reserved port numbers.</summary>
public static class ReservedPort
{
    public const uint InPort = 0xFFFF_FFF8;
    public const uint Table = 0xFFFF_FFF9;
    public const uint Normal = 0xFFFF_FFFA;
    public const uint Flood = 0xFFFF_FFFB;
    public const uint All = 0xFFFF_FFFC;
    public const uint Controller = 0xFFFF_FFFD;
    public const uint Local = 0xFFFF_FFFE;
}
