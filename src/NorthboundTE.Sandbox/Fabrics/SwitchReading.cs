using NorthboundTE.Sandbox.Control;

namespace NorthboundTE.Sandbox.Fabrics;

/// <summary>The flow and port statistics that one switch reports.</summary>
internal sealed record SwitchReading(IReadOnlyList<EntryReading> Entries, IReadOnlyList<PortReading> Ports)
{
    public static SwitchReading Empty { get; } = new([], []);
}

internal readonly record struct EntryReading(AppRule Rule, CounterReading Counters);

internal readonly record struct PortReading(uint Port, CounterReading Received, CounterReading Sent);

/// <summary>The bytes and packets that were counted in <paramref name="Age"/> seconds.</summary>
internal readonly record struct CounterReading(ulong Bytes, ulong Packets, double Age);
