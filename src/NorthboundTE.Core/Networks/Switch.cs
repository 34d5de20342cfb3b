namespace NorthboundTE.Core.Networks;

/// <summary>An OpenFlow switch that is online. <paramref name="Id"/> is the controller's own spelling.</summary>
public sealed record Switch(string Id)
{
    /// <summary>In entries, for a switch whose table size nothing states.</summary>
    public const int AssumedTableSize = 4000;

    public const int AssumedGroupTableSize = 64;

    /// <summary>The name for messages: the id, unless the network or the settings give another.</summary>
    public string Name { get; init; } = Id;

    /// <summary>The table size that was set or reported, if any.</summary>
    public int? KnownTableSize { get; init; }

    public int TableSize => KnownTableSize ?? AssumedTableSize;

    /// <summary>
    /// The number of groups that was set or reported to fit, if any. 0 says that the switch takes none.
    /// </summary>
    public int? KnownGroupTableSize { get; init; }

    /// <summary>OpenFlow 1.0 has no groups.</summary>
    public int GroupTableSize => IsOpenFlow10 ? 0 : KnownGroupTableSize ?? AssumedGroupTableSize;

    /// <summary>False for a switch whose rules we must leave as they are.</summary>
    public bool Writable { get; init; } = true;

    /// <summary>OpenFlow 1.0 has no masked addresses, and its deletes also take narrower rules.</summary>
    public bool IsOpenFlow10 { get; init; }

    public IReadOnlyList<Port> Ports { get; init; } = [];
}
