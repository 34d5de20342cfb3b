using System.Net;
using NorthboundTE.Core.Networks;

namespace NorthboundTE.Core.Rules;

/// <summary>The packets whose headers equal <see cref="Value"/> wherever <see cref="Mask"/> is set.</summary>
public sealed class Match : IEquatable<Match>
{
    private readonly Headers _value;
    private readonly Headers _mask;

    public Match(in Headers value, in Headers mask, string? opaque = null)
    {
        _value = value & mask;
        _mask = mask;
        Opaque = opaque;
    }

    public static Match Any { get; } = new(default, default);

    public ref readonly Headers Value => ref _value;

    public ref readonly Headers Mask => ref _mask;

    /// <summary>
    /// Further criteria that we do not model, as the controller spelt them.
    /// No packet that we walk meets them, but <see cref="Overlaps"/> assumes that real ones may.
    /// </summary>
    public string? Opaque { get; }

    /// <summary>Whether both ends are named exactly, by MAC or by IP address.</summary>
    public bool NamesBothHosts =>
        (_mask.EthSrc == MacAddress.AllOnes || IsWholeAddress(_mask.IpSrc))
        && (_mask.EthDst == MacAddress.AllOnes || IsWholeAddress(_mask.IpDst));

    public bool NamesBothPorts => (_mask.SrcPort & _mask.DstPort) == ushort.MaxValue;

    public uint? InPort => _mask.InPort == 0 ? null : _value.InPort;

    public Match WithInPort(uint port) =>
        new(_value with { InPort = port }, _mask with { InPort = uint.MaxValue }, Opaque);

    public Match WithoutInPort() => InPort is null ? this : new(_value, _mask with { InPort = 0 }, Opaque);

    public Match WithEthSrc(MacAddress mac, MacAddress? mask = null) =>
        new(_value with { EthSrc = mac }, _mask with { EthSrc = mask ?? MacAddress.AllOnes }, Opaque);

    public Match WithEthDst(MacAddress mac, MacAddress? mask = null) =>
        new(_value with { EthDst = mac }, _mask with { EthDst = mask ?? MacAddress.AllOnes }, Opaque);

    public Match WithEthType(ushort type) =>
        new(_value with { EthType = type }, _mask with { EthType = ushort.MaxValue }, Opaque);

    /// <summary>Frames with this VLAN id, or with no tag for null.</summary>
    public Match WithVlan(ushort? id) =>
        new(_value with { Vlan = Headers.VlanField(id) }, _mask with { Vlan = Headers.VlanMask }, Opaque);

    public Match WithAnyVlan() =>
        new(_value with { Vlan = Headers.Tagged }, _mask with { Vlan = Headers.Tagged }, Opaque);

    /// <summary>Sets the Ethernet type too, which OpenFlow requires of a match on addresses.</summary>
    public Match WithIpSrc(IPAddress address, int? prefixLength = null)
    {
        var value = _value with { IpSrc = IpBits.Of(address), EthType = IpBits.EthTypeOf(address) };
        var mask = _mask with { IpSrc = PrefixMask(address, prefixLength), EthType = ushort.MaxValue };
        return new Match(value, mask, Opaque);
    }

    /// <inheritdoc cref="WithIpSrc"/>
    public Match WithIpDst(IPAddress address, int? prefixLength = null)
    {
        var value = _value with { IpDst = IpBits.Of(address), EthType = IpBits.EthTypeOf(address) };
        var mask = _mask with { IpDst = PrefixMask(address, prefixLength), EthType = ushort.MaxValue };
        return new Match(value, mask, Opaque);
    }

    /// <summary>A null port matches any.</summary>
    public Match WithTransport(byte protocol, ushort? srcPort = null, ushort? dstPort = null)
    {
        var value = _value with { Protocol = protocol, SrcPort = srcPort ?? 0, DstPort = dstPort ?? 0 };
        var mask = _mask with { Protocol = byte.MaxValue, SrcPort = PortMask(srcPort), DstPort = PortMask(dstPort) };
        return new Match(value, mask, Opaque);
    }

    public bool Accepts(in Headers packet) => Opaque is null && (packet & _mask) == _value;

    /// <summary>Whether some packet may meet both matches.</summary>
    public bool Overlaps(Match other) => (_value & other._mask) == (other._value & _mask);

    /// <summary>Whether every packet that meets <paramref name="other"/> meets this match too.</summary>
    public bool Covers(Match other) => (_mask & other._mask) == _mask && Accepts(other._value);

    /// <summary>The packet with the matched fields overwritten, so that it meets this match.</summary>
    public Headers Stamp(in Headers packet) => (packet & ~_mask) | _value;

    public bool Equals(Match? other) =>
        ReferenceEquals(this, other)
        || (other is not null && _value == other._value && _mask == other._mask && Opaque == other.Opaque);

    public override bool Equals(object? obj) => Equals(obj as Match);

    public override int GetHashCode() => _value.GetHashCode();

    internal static ushort PortMask(ushort? port) => port is null ? ushort.MinValue : ushort.MaxValue;

    private static UInt128 PrefixMask(IPAddress address, int? length) =>
        IpBits.Mask(length ?? IpBits.Width(IpBits.EthTypeOf(address)));

    private bool IsWholeAddress(UInt128 mask) => mask == IpBits.Mask(IpBits.Width(_value.EthType));
}
