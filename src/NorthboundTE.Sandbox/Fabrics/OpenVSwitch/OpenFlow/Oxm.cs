using NorthboundTE.Core.Rules;
using NorthboundTE.Sandbox.Control;
using static NorthboundTE.Sandbox.Fabrics.OpenVSwitch.OpenFlow.Wire;

namespace NorthboundTE.Sandbox.Fabrics.OpenVSwitch.OpenFlow;

/// <summary>Encodes header fields in the OpenFlow Extensible Match format.</summary>
internal static class Oxm
{
    private const int MatchType = 1;
    private const int MatchHeaderSize = 4;
    private const int BasicClass = 0x8000;

    /// <summary>All 13 bits of the VLAN field, which makes a match on it exact.</summary>
    private const int WholeVlan = Headers.Tagged | VlanTags.MaxId;

    public static byte[] Encode(Match match)
    {
        var value = match.Value;
        var mask = match.Mask;
        var vlanMask = mask.Vlan == WholeVlan ? ushort.MaxValue : mask.Vlan;
        var addressSize = IpBits.Width(value.EthType) / 8;
        var (ipSrc, ipDst) = AddressFields(value.EthType);
        var (srcPort, dstPort) = PortFields(value.Protocol);

        byte[] fields =
        [
            .. Masked(OxmField.InPort, Bytes(value.InPort), Bytes(mask.InPort)),
            .. Masked(OxmField.EthDst, Mac(value.EthDst), Mac(mask.EthDst)),
            .. Masked(OxmField.EthSrc, Mac(value.EthSrc), Mac(mask.EthSrc)),
            .. Masked(OxmField.EthType, U16(value.EthType), U16(mask.EthType)),
            .. Masked(OxmField.Vlan, U16(value.Vlan), U16(vlanMask)),
            .. Masked(OxmField.IpProtocol, [(byte)value.Protocol], [(byte)mask.Protocol]),
            .. Masked(ipSrc, Bytes(value.IpSrc)[..addressSize], Bytes(mask.IpSrc)[..addressSize]),
            .. Masked(ipDst, Bytes(value.IpDst)[..addressSize], Bytes(mask.IpDst)[..addressSize]),
            .. Masked(srcPort, U16(value.SrcPort), U16(mask.SrcPort)),
            .. Masked(dstPort, U16(value.DstPort), U16(mask.DstPort)),
        ];
        return Padded([.. U16(MatchType), .. U16(MatchHeaderSize + fields.Length), .. fields]);
    }

    public static byte[] Exact(OxmField field, byte[] value) => Field(field, hasMask: false, value);

    private static (OxmField Source, OxmField Destination) AddressFields(ushort ethType) =>
        ethType == EthTypes.IPv6 ? (OxmField.IPv6Src, OxmField.IPv6Dst) : (OxmField.IPv4Src, OxmField.IPv4Dst);

    private static (OxmField Source, OxmField Destination) PortFields(ushort protocol) =>
        protocol switch
        {
            Protocols.Udp => (OxmField.UdpSrc, OxmField.UdpDst),
            Protocols.Sctp => (OxmField.SctpSrc, OxmField.SctpDst),
            _ => (OxmField.TcpSrc, OxmField.TcpDst),
        };

    private static byte[] Masked(OxmField field, byte[] value, byte[] mask)
    {
        if (mask.All(bits => bits == 0))
        {
            return [];
        }

        if (mask.All(bits => bits == byte.MaxValue))
        {
            return Exact(field, value);
        }

        return Field(field, hasMask: true, [.. value, .. mask]);
    }

    private static byte[] Field(OxmField field, bool hasMask, byte[] payload)
    {
        var fieldAndMaskFlag = ((int)field << 1) | (hasMask ? 1 : 0);
        return [.. U16(BasicClass), (byte)fieldAndMaskFlag, (byte)payload.Length, .. payload];
    }
}

internal enum OxmField
{
    InPort = 0,
    EthDst = 3,
    EthSrc = 4,
    EthType = 5,
    Vlan = 6,
    IpProtocol = 10,
    IPv4Src = 11,
    IPv4Dst = 12,
    TcpSrc = 13,
    TcpDst = 14,
    UdpSrc = 15,
    UdpDst = 16,
    SctpSrc = 17,
    SctpDst = 18,
    IPv6Src = 26,
    IPv6Dst = 27,
}
