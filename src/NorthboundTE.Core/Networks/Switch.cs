namespace NorthboundTE.Core.Networks;

/// <summary>An OpenFlow switch that is online. <paramref name="Id"/> is the controller's own spelling.</summary>
public sealed record Switch(string Id)
{
    /// <summary>In entries, for a switch whose table size nothing states.</summary>
    public const int AssumedTableSize = 4000;

    /// <summary>The name for messages: the id, unless the network or the settings give another.</summary>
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
