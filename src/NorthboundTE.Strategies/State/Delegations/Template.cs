using NorthboundTE.Core.Networks;
using NorthboundTE.Core.Rules;

namespace NorthboundTE.Strategies.State.Delegations;

/// <summary>
/// The packets whose rules are delegated together: the untagged unicast that arrives by one port, or a slice of it.
/// </summary>
internal readonly record struct Template(SwitchPort Ingress, Slice Slice)
{
    /// <summary>The bit of a MAC address that is set for broadcast and multicast.</summary>
    private const ulong GroupBit = 0x0100_0000_0000;

    public int Switch => Ingress.Switch;

    public Match Packets
    {
        get
        {
            var untagged = Match.Any.WithInPort(Ingress.Port).WithVlan(null);
            return untagged.WithEthDst(new MacAddress(Slice.Value), new MacAddress(GroupBit | Slice.Mask));
        }
    }

    /// <summary>The template whose <see cref="Packets"/> these are.</summary>
    public static Template Of(SwitchPort ingress, Match packets)
    {
        var bits = (int)ulong.PopCount(packets.Mask.EthDst.Bits & ~GroupBit);
        return new Template(ingress, new Slice(bits, packets.Value.EthDst.Bits));
    }

    public bool Overlaps(Template other) => Ingress == other.Ingress && Slice.Overlaps(other.Slice);
}

/// <summary>
/// The destination MAC addresses whose last <paramref name="Bits"/> bits are <paramref name="Value"/>.
/// </summary>
internal readonly record struct Slice(int Bits, ulong Value)
{
    public static Slice Whole => default;

    public static IReadOnlyList<Slice> Quarters { get; } = [new(2, 0), new(2, 1), new(2, 2), new(2, 3)];

    public ulong Mask => (1UL << Bits) - 1;

    public bool Holds(MacAddress destination) => (destination.Bits & Mask) == Value;

    public bool Overlaps(Slice other) => (Value & other.Mask) == (other.Value & Mask);

    public bool Overlaps(Match match) => (Value & match.Mask.EthDst.Bits) == (match.Value.EthDst.Bits & Mask);

    public bool Covers(Match match) => (match.Mask.EthDst.Bits & Mask) == Mask && Holds(match.Value.EthDst);
}
