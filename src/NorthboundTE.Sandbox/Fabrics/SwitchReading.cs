using NorthboundTE.Sandbox.Control;
using NorthboundTE.Sandbox.Groups;

namespace NorthboundTE.Sandbox.Fabrics;

/// <summary>The flow, port and group statistics that one switch reports.</summary>
internal sealed record SwitchReading(IReadOnlyList<EntryReading> Entries, IReadOnlyList<PortReading> Ports)
{
    public static SwitchReading Empty { get; } = new([], []);

    public IReadOnlyList<GroupReading> Groups { get; init; } = [];
}

/// <param name="References">The number of rules that point at the group.</param>
/// <param name="Buckets">The counters of each bucket, in the group's order.</param>
internal sealed record GroupReading(
    SwitchGroup Group,
    int References,
    CounterReading Counters,
    IReadOnlyList<CounterReading> Buckets
);

internal readonly record struct EntryReading(AppRule Rule, CounterReading Counters);

internal readonly record struct PortReading(uint Port, CounterReading Received, CounterReading Sent);

/// <summary>The bytes and packets that were counted in <paramref name="Age"/> seconds.</summary>
internal readonly record struct CounterReading(ulong Bytes, ulong Packets, double Age);
