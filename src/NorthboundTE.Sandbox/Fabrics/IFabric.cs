using NorthboundTE.Core.Networks;
using NorthboundTE.Core.Rules;
using NorthboundTE.Core.Traffic;
using NorthboundTE.Sandbox.Control;

namespace NorthboundTE.Sandbox.Fabrics;

/// <summary>The switches, as a controller reaches them. It is called by one thread at a time.</summary>
/// <remarks>A call to a switch that has died throws <see cref="IOException"/>.</remarks>
internal interface IFabric : IAsyncDisposable
{
    /// <summary>Takes a packet that a rule sent to the controller, and returns the port to send it out of, if any.</summary>
    Func<SwitchPort, Headers, uint?> PacketIn { set; }

    /// <summary>Returns the rules that the switch took. One that replaces an entry inherits its counters.</summary>
    IReadOnlyList<AppRule> Install(int @switch, IReadOnlyList<AppRule> rules);

    void Remove(int @switch, IReadOnlyList<Slot> slots);

    SwitchReading Read(int @switch);

    /// <summary>Takes on the links, hosts and table sizes of this network, whose switches are the same.</summary>
    void Rewire(Network network);

    /// <summary>Sets the traffic, for a fabric that has no packets of its own. Starts and ends count from <paramref name="since"/>.</summary>
    void Carry(Demands demands, DateTimeOffset since);

    /// <summary>Lets that traffic run until <paramref name="now"/>.</summary>
    void Advance(DateTimeOffset now);
}

internal sealed record SwitchReading(IReadOnlyList<EntryReading> Entries, IReadOnlyList<PortReading> Ports);

internal readonly record struct EntryReading(AppRule Rule, Tally Tally);

internal readonly record struct PortReading(uint Port, Tally Received, Tally Sent);

/// <summary>What a counter has seen in <paramref name="Age"/> seconds.</summary>
internal readonly record struct Tally(ulong Bytes, ulong Packets, double Age);
