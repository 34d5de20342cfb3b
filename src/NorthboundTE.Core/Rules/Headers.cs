using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;
using NorthboundTE.Core.Networks;

namespace NorthboundTE.Core.Rules;

/// <summary>
/// The fields that a switch matches on: a packet's values, or a mask over them.
/// They fill 64 bytes exactly, so that masking and comparing are vector operations.
/// </summary>
[StructLayout(LayoutKind.Sequential)]
public readonly record struct Headers
{
    /// <summary>The bit of <see cref="Vlan"/> that says a tag is present.</summary>
    public const ushort Tagged = 0x1000;

    /// <summary>See <see cref="IpBits"/>.</summary>
    public UInt128 IpSrc { get; init; }

    public UInt128 IpDst { get; init; }

    public MacAddress EthSrc { get; init; }

    public MacAddress EthDst { get; init; }

    public uint InPort { get; init; }

    public ushort EthType { get; init; }

    /// <summary>As OpenFlow spells it: 0 for no tag, else <see cref="Tagged"/> plus the id.</summary>
    public ushort Vlan { get; init; }

    /// <summary>The tag beneath a pushed one. No rule matches on it.</summary>
    public ushort InnerVlan { get; init; }

    public ushort Protocol { get; init; }

    public ushort SrcPort { get; init; }

    public ushort DstPort { get; init; }

    private Vector512<ulong> Bits => Unsafe.BitCast<Headers, Vector512<ulong>>(this);

    public static Headers operator &(in Headers a, in Headers b) => From(a.Bits & b.Bits);

    public static Headers operator |(in Headers a, in Headers b) => From(a.Bits | b.Bits);

    public static Headers operator ~(in Headers a) => From(~a.Bits);

    public bool Equals(Headers other) => Bits == other.Bits;

    // Not HashCode.Combine: that is seeded afresh in each process, and this is the hot path of every walk.
    public override int GetHashCode()
    {
        var words = MemoryMarshal.Cast<Headers, ulong>(new ReadOnlySpan<Headers>(in this));
        return (int)(
            Mix(words[0], words[1], 0x9E37_79B9_7F4A_7C15)
            + Mix(words[2], words[3], 0xC2B2_AE3D_27D4_EB4F)
            + Mix(words[4], words[5], 0x1656_67B1_9E37_79F9)
            + Mix(words[6], words[7], 0xD6E8_FEB8_6659_FD93)
        );
    }

    private static ulong Mix(ulong a, ulong b, ulong salt)
    {
        var high = Math.BigMul(a ^ salt, b ^ ulong.RotateLeft(salt, 29), out var low);
        return high ^ low ^ ((high ^ low) >> 32);
    }

    private static Headers From(Vector512<ulong> bits) => Unsafe.BitCast<Vector512<ulong>, Headers>(bits);
}

public static class EthTypes
{
    public const ushort IPv4 = 0x0800;
    public const ushort Arp = 0x0806;
    public const ushort IPv6 = 0x86DD;
    public const ushort Lldp = 0x88CC;
}

public static class Protocols
{
    public const byte Icmp = 1;
    public const byte Tcp = 6;
    public const byte Udp = 17;
    public const byte Sctp = 132;

    /// <summary>Set aside for experiments by RFC 3692, so it stands for traffic that no rule singles out.</summary>
    public const byte Experimental = 253;
}
