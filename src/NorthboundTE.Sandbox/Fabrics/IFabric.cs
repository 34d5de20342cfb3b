using NorthboundTE.Core.Networks;
using NorthboundTE.Core.Rules;
using NorthboundTE.Core.Traffic;
using NorthboundTE.Sandbox.Control;
using NorthboundTE.Sandbox.Groups;

namespace NorthboundTE.Sandbox.Fabrics;

/// <summary>The switches, as a controller reaches them. It is called by one thread at a time.</summary>
/// <remarks>A call to a switch that has died throws <see cref="IOException"/>.</remarks>
internal interface IFabric : IAsyncDisposable
{
    /// <summary>
    /// Takes a packet that a rule sent to the controller, and returns the port to send it out of, if any.
    /// </summary>
    Func<SwitchPort, Headers, uint?> PacketIn { set; }

    /// <summary>Returns the rules that the switch took. One that replaces an entry inherits its counters.</summary>
    IReadOnlyList<AppRule> Install(int @switch, IReadOnlyList<AppRule> rules);

    void Remove(int @switch, IReadOnlyList<EntryKey> keys);

    /// <summary>Returns whether the switch took the group. It refuses an id that it has already.</summary>
    bool AddGroup(int @switch, SwitchGroup group);

    /// <summary>Returns whether the switch took the change. It refuses an id that it lacks.</summary>
    bool ModifyGroup(int @switch, SwitchGroup group);

    /// <summary>The rules that point at the group go with it.</summary>
    void DeleteGroup(int @switch, uint id);

    SwitchReading Read(int @switch);

    /// <summary>Takes on the links, hosts and table sizes of this network, whose switches are the same.</summary>
    void Rewire(Network network);

    /// <summary>
    /// Sets the traffic, for a fabric that has no packets of its own. The flows' starts and ends count from
    /// <paramref name="since"/>.
    /// </summary>
    void SetDemands(Demands demands, DateTimeOffset since);

    /// <summary>Lets that traffic run until <paramref name="now"/>.</summary>
    void Advance(DateTimeOffset now);
}
