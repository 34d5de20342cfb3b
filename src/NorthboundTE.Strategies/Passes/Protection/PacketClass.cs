using NorthboundTE.Core.Rules;
using NorthboundTE.Core.Verification;

namespace NorthboundTE.Strategies.Passes.Protection;

/// <summary>Packets that every rule treats alike, and so share their fate after any failure.</summary>
/// <param name="sample">One of them.</param>
/// <param name="needsRules">Whether rules alone must deliver them. Otherwise they may be reported.</param>
internal sealed class PacketClass(Probe sample, bool needsRules)
{
    public Probe Sample { get; } = sample;

    public bool NeedsRules { get; } = needsRules;
}

/// <summary>A class of packets as it comes to a rule.</summary>
/// <param name="Packet">The headers that it has there.</param>
internal readonly record struct RuleArrival(PacketClass Class, uint InPort, Headers Packet);

/// <summary>
/// A class of packets on its normal way over a rule's link, and what lies ahead of it. A backup must give it the same.
/// </summary>
/// <param name="LinksAhead">The links after the rule's own.</param>
/// <param name="PoliciesAhead">The rules of other apps that it meets further on.</param>
/// <param name="WaypointsAhead">The waypoints that it has not passed yet.</param>
internal sealed record Crossing(
    RuleArrival Arrival,
    Fate Outcome,
    int[] LinksAhead,
    FlowEntry[] PoliciesAhead,
    int[] WaypointsAhead
)
{
    /// <summary>In bit/s.</summary>
    public double Rate { get; set; }

    public int Destination => Arrival.Class.Sample.Destination;
}
