using NorthboundTE.Core.Networks;
using NorthboundTE.Core.Rules;

namespace NorthboundTE.Core.Traffic;

/// <summary>Traffic between two hosts, given by their index, at <paramref name="Rate"/> bit/s.</summary>
/// <param name="Key"><see cref="HostMatches.Between"/> the hosts, narrowed by the addresses, protocol and ports that the flow was seen with.</param>
public sealed record Flow(int Source, int Destination, Match Key, double Rate)
{
    public Activity Activity { get; init; }

    /// <summary>What few flows have, kept apart so that a million plain ones stay small.</summary>
    public FlowTerms Terms { get; init; } = FlowTerms.None;

    /// <summary>The rule that names this flow alone, and so counts it.</summary>
    public Rule Rule(Treatment treatment) => new(Priorities.OfFlow(Key), Key, treatment);

    /// <summary>Whether a rule that carries this flow tells it apart from others.</summary>
    public bool IsCountedBy(Match match) => match.NamesBothHosts && (match.NamesBothPorts || !Key.NamesBothPorts);

    /// <summary>A packet of this flow that belongs to no narrower one.</summary>
    public Headers Packet(HostMatches hosts) => Key.Stamp(hosts.NewPacket(Source, Destination));

    public string Describe(Network network)
    {
        var ports = Key.Mask is { SrcPort: 0, DstPort: 0 }
            ? ""
            : $" (ports {Key.Value.SrcPort} to {Key.Value.DstPort})";
        return $"{network.Hosts[Source].Name} -> {network.Hosts[Destination].Name}{ports}";
    }
}

public enum Activity
{
    Active,

    /// <summary>Its counters were frozen, reset or absent, so its rate is a guess.</summary>
    Unknown,

    /// <summary>The controller polled its rule again and the bytes had not moved.</summary>
    Idle,
}

/// <summary>A flow's bounds (seconds, and a share from 0 to 1), and in a forecast its start and end, in seconds from now.</summary>
public sealed record FlowTerms(
    double? MaxDelay = null,
    double? MaxLoss = null,
    double? Start = null,
    double? End = null
)
{
    public static FlowTerms None { get; } = new();

    public bool RunsAt(double time) => (Start ?? 0) <= time && time < (End ?? double.PositiveInfinity);

    /// <summary>Whether a path keeps within the bounds, rounding aside.</summary>
    public bool Allow(double delay, double loss) => !(delay > MaxDelay + 1e-12 || loss > MaxLoss + 1e-12);
}
