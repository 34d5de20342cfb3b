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

    /// <summary>The bits of <see cref="Vlan"/> that are in use: <see cref="Tagged"/> and the id.</summary>
    internal const ushort VlanMask = 0x1FFF;

    // In halves, as no method is precompiled that handles a struct with a field of 128 bits.
    private readonly ulong _ipSrcLow;
    private readonly ulong _ipSrcHigh;
    private readonly ulong _ipDstLow;
    private readonly ulong _ipDstHigh;

    /// <summary>See <see cref="IpBits"/>.</summary>
    public UInt128 IpSrc
    {
        get => new(_ipSrcHigh, _ipSrcLow);
        init => (_ipSrcHigh, _ipSrcLow) = Halves(value);
    }

    public UInt128 IpDst
    {
        get => new(_ipDstHigh, _ipDstLow);
        init => (_ipDstHigh, _ipDstLow) = Halves(value);
    }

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

        // The salts are arbitrary odd numbers with well-mixed bits, a different one for each pair of words.
        var hash = Mix(words[0], words[1], salt: 0x9E37_79B9_7F4A_7C15);
        hash += Mix(words[2], words[3], salt: 0xC2B2_AE3D_27D4_EB4F);
        hash += Mix(words[4], words[5], salt: 0x1656_67B1_9E37_79F9);
        hash += Mix(words[6], words[7], salt: 0xD6E8_FEB8_6659_FD93);
        return (int)hash;
    }

    /// <summary>The value of <see cref="Vlan"/> for a VLAN id, or for no tag.</summary>
    internal static ushort VlanField(ushort? id) => (ushort)(id is null ? 0 : Tagged | id.Value);

    /// <summary>Multiplies two words, and folds the 128 bits of their product into the low 32.</summary>
    private static ulong Mix(ulong a, ulong b, ulong salt)
    {
        // Each word gets a salt of its own, so that swapping the two changes the product.
        const int SaltRotation = 29;

        var high = Math.BigMul(a ^ salt, b ^ ulong.RotateLeft(salt, SaltRotation), out var low);
        var folded = high ^ low;
        return folded ^ (folded >> 32);
    }

    private static (ulong High, ulong Low) Halves(UInt128 address) => ((ulong)(address >> 64), (ulong)address);

    private static Headers From(Vector512<ulong> bits) => Unsafe.BitCast<Vector512<ulong>, Headers>(bits);
}
