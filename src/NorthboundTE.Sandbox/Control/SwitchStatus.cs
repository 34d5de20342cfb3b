using NorthboundTE.Sandbox.Fabrics;

namespace NorthboundTE.Sandbox.Control;

/// <summary>A switch's connection, and the results of its last poll.</summary>
internal sealed record SwitchStatus(
    bool Connected,
    DateTimeOffset Since,
    DateTimeOffset PolledAt,
    SwitchReading Reading
)
{
    /// <summary>
    /// The entries that were on the switch at the last poll, even if they could not be read. Null before the first
    /// poll.
    /// </summary>
    public IReadOnlyList<EntryReading>? ActiveEntries { get; init; }
}
