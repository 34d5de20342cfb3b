using NorthboundTE.Core.Rules;
using NorthboundTE.Core.Verification;

namespace NorthboundTE.Strategies.Passes.Protection;

/// <summary>Packets that every rule treats alike, and so share their fate after any failure.</summary>
/// <param name="number">Classes are numbered from 0.</param>
/// <param name="sample">One of them.</param>
/// <param name="needsRules">Whether rules alone must deliver them. Otherwise they may be reported.</param>
internal sealed class PacketClass(int number, Probe sample, bool needsRules)
{
    /// <summary>The headers that tags give it on its way. Most classes have none.</summary>
    private List<Headers>? _tagged;

    public int Number { get; } = number;

    public Probe Sample { get; } = sample;

    public bool NeedsRules { get; } = needsRules;

    /// <summary>A number for some headers that it has on its way: 0 for those that it was sent with.</summary>
    public int FormOf(in Headers packet)
    {
        if (packet == Sample.Packet)
        {
            return 0;
        }

        _tagged ??= [];
        if (!_tagged.Contains(packet))
        {
            _tagged.Add(packet);
        }

        return _tagged.IndexOf(packet) + 1;
    }

    public Headers HeadersOf(int form) => form == 0 || _tagged is null ? Sample.Packet : _tagged[form - 1];

    public override int GetHashCode() => Number;
}

/// <summary>A class of packets as it comes to a rule.</summary>
/// <param name="Form">See <see cref="PacketClass.FormOf"/>.</param>
internal readonly record struct RuleArrival(PacketClass Class, uint InPort, int Form)
{
    public Headers Packet => Class.HeadersOf(Form);

    public PackedArrival Packed => new(Class.Number, InPort, Form);
}

/// <summary>
/// A <see cref="RuleArrival"/> with no reference in it. Millions are kept, which the garbage collector need not scan.
/// </summary>
internal readonly record struct PackedArrival(int Class, uint InPort, int Form);

/// <summary>
/// A class of packets on its normal way over a rule's link, and what lies ahead of it. A backup must give it the same.
/// </summary>
/// <param name="LinksAhead">The links after the rule's own.</param>
/// <param name="PoliciesAhead">The rules of other apps that it meets further on.</param>
/// <param name="WaypointsAhead">The waypoints that it has not passed yet.</param>
internal sealed record Crossing(
    RuleArrival Arrival,
    Fate Outcome,
    ArraySegment<int> LinksAhead,
    FlowEntry[] PoliciesAhead,
    int[] WaypointsAhead
)
{
    /// <summary>In bit/s.</summary>
    public double Rate { get; set; }

    public int Destination => Arrival.Class.Sample.Destination;
}
