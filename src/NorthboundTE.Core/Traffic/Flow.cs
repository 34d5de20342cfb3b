using NorthboundTE.Core.Networks;
using NorthboundTE.Core.Rules;

namespace NorthboundTE.Core.Traffic;

/// <summary>Traffic between two hosts, given by their index, at <paramref name="Rate"/> bit/s.</summary>
/// <param name="Key">
/// <see cref="HostMatches.Between"/> the hosts, narrowed by the addresses, protocol and ports that the flow was seen
/// with.
/// </param>
public sealed record Flow(int Source, int Destination, Match Key, double Rate)
{
    public Activity Activity { get; init; }

    /// <summary>
    /// Bounds and times. Few flows have any, so they are kept apart, and a million plain flows stay small.
    /// </summary>
    public FlowTerms Terms { get; init; } = FlowTerms.None;

    /// <summary>The rule that names this flow alone, and so counts it.</summary>
    public Rule Rule(Treatment treatment) => new(Priorities.OfFlow(Key), Key, treatment);

    /// <summary>Whether a rule that carries this flow tells it apart from others.</summary>
    public bool IsCountedBy(Match match) => match.NamesBothHosts && (match.NamesBothPorts || !Key.NamesBothPorts);

    /// <summary>A packet of this flow that belongs to no narrower one.</summary>
    public Headers Packet(HostMatches hosts) => Key.Stamp(hosts.NewPacket(Source, Destination));

    public string Describe(Network network)
    {
        var hosts = $"{network.Hosts[Source].Name} -> {network.Hosts[Destination].Name}";
        var namesPorts = Key.Mask.SrcPort != 0 || Key.Mask.DstPort != 0;
        return namesPorts ? $"{hosts} (ports {Key.Value.SrcPort} to {Key.Value.DstPort})" : hosts;
    }
}

/// <summary>What a flow's counters show of it.</summary>
public enum Activity
{
    Active,

    /// <summary>Its counters were frozen, reset or absent, so its rate is a guess.</summary>
    Unknown,

    /// <summary>The controller polled its rule again and the bytes had not moved.</summary>
    Idle,
}
