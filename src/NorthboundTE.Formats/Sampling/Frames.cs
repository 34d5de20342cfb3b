using System.Buffers.Binary;
using System.Net;
using NorthboundTE.Core.Networks;
using NorthboundTE.Core.Rules;
using NorthboundTE.Formats.Text;
using PacketDotNet;
using PacketDotNet.Utils;

namespace NorthboundTE.Formats.Sampling;

/// <summary>The headers of an IP packet's flow, and its payload if it is UDP. Ports that are not seen are 0.</summary>
/// <param name="UdpPayloadLength">The length on the wire, of which less may have been captured.</param>
internal readonly record struct Frame(Headers Flow, ArraySegment<byte> UdpPayload, int UdpPayloadLength = 0);

/// <summary>Reads frames, of which a sample or capture may hold only the start.</summary>
internal static class Frames
{
    private const int LoopbackHeaderLength = 4;
    private const int CookedEthTypeOffset = 14;
    private const int CookedHeaderLength = 16;
    private const int Cooked2HeaderLength = 20;
    private const int UdpHeaderLength = 8;
    private const int UdpLengthOffset = 4;
    private const int MplsLabelLength = 4;

    /// <summary>The byte of an MPLS label whose lowest bit marks the bottom of the stack.</summary>
    private const int BottomOfStackOffset = 2;

    /// <summary>PPPoE's own header, and PPP's protocol field at its end.</summary>
    private const int PppoeHeaderLength = 8;

    /// <summary>That of an IPv4 header.</summary>
    private const int ShortestPacket = 20;

    private const EthernetType MplsUnicast = (EthernetType)0x8847;
    private const EthernetType MplsMulticast = (EthernetType)0x8848;
    private const EthernetType PppoeSession = (EthernetType)0x8864;

    /// <summary>The outer tag of switches that predate IEEE 802.1ad.</summary>
    private const EthernetType LegacyOuterTag = (EthernetType)0x9100;

    /// <summary>More VLAN tags than any real network stacks.</summary>
    private const int MaxTags = 4;

    /// <summary>Enough for any one layer's headers, and little to copy.</summary>
    private const int BytesParsedPerLayer = 256;

    /// <summary>Null for a frame that is not IP, or too short or damaged to tell.</summary>
    public static Frame? Read(LinkType link, ArraySegment<byte> bytes)
    {
        if (bytes.Count < ShortestPacket)
        {
            return null;
        }

        try
        {
            return link switch
            {
                LinkType.Ethernet => ReadEthernet(bytes),
                LinkType.Loopback or LinkType.OpenBsdLoopback => ReadIp(bytes[LoopbackHeaderLength..]),
                LinkType.LinuxCooked => ReadPayload(TypeAt(bytes[CookedEthTypeOffset..]), bytes[CookedHeaderLength..]),
                LinkType.LinuxCooked2 => ReadPayload(TypeAt(bytes), bytes[Cooked2HeaderLength..]),
                _ => ReadIp(bytes),
            };
        }
        catch (Exception error) when (MeansDamagedFrame(error))
        {
            return null;
        }
    }

    public static Headers IpHeaders(IPAddress source, IPAddress destination, byte protocol) =>
        new()
        {
            EthType = IpBits.EthTypeOf(source),
            IpSrc = IpBits.Of(source),
            IpDst = IpBits.Of(destination),
            Protocol = protocol,
        };

    private static EthernetType TypeAt(ReadOnlySpan<byte> bytes) =>
        (EthernetType)BinaryPrimitives.ReadUInt16BigEndian(bytes);

    /// <summary>PacketDotNet trusts length fields, and has no exception of its own for wrong ones.</summary>
    private static bool MeansDamagedFrame(Exception error) =>
        error is ArgumentException or IndexOutOfRangeException or InvalidOperationException or OverflowException;

    // Each layer is parsed by itself: left alone, PacketDotNet goes on into tunnels and applications, and fails on
    // those that are cut off.
    private static Frame? ReadEthernet(ArraySegment<byte> bytes)
    {
        var ethernet = new EthernetPacket(CopyForParser(bytes));
        var linkHeaders = new Headers
        {
            EthSrc = ToMac(ethernet.SourceHardwareAddress.GetAddressBytes()),
            EthDst = ToMac(ethernet.DestinationHardwareAddress.GetAddressBytes()),
        };
        return ReadPayload(ethernet.Type, bytes[EthernetFields.HeaderLength..], linkHeaders);
    }

    /// <summary>Reads on through VLAN tags, MPLS labels and PPPoE to the IP packet.</summary>
    private static Frame? ReadPayload(EthernetType type, ArraySegment<byte> payload, Headers linkHeaders = default)
    {
        for (var tags = 0; tags < MaxTags && IsVlanTag(type); tags++)
        {
            var tag = new Ieee8021QPacket(CopyForParser(payload));
            linkHeaders = linkHeaders with { Vlan = (ushort)(Headers.Tagged | tag.VlanIdentifier) };
            type = tag.Type;
            payload = payload[Ieee8021QFields.HeaderLength..];
        }

        return type switch
        {
            EthernetType.IPv4 or EthernetType.IPv6 => ReadIp(payload, linkHeaders),
            MplsUnicast or MplsMulticast => ReadIp(BelowMplsLabels(payload), linkHeaders),
            PppoeSession when CarriesIp(payload) => ReadIp(payload[PppoeHeaderLength..], linkHeaders),
            _ => null,
        };
    }

    /// <summary>
    /// Nothing says what the labels carry. As in routers, the IP version in its first byte must tell.
    /// </summary>
    private static ArraySegment<byte> BelowMplsLabels(ArraySegment<byte> labels)
    {
        while ((labels[BottomOfStackOffset] & 1) == 0)
        {
            labels = labels[MplsLabelLength..];
        }

        return labels[MplsLabelLength..];
    }

    private static bool CarriesIp(ReadOnlySpan<byte> pppoe)
    {
        var protocol = (PppProtocol)BinaryPrimitives.ReadUInt16BigEndian(pppoe[(PppoeHeaderLength - sizeof(ushort))..]);
        return protocol is PppProtocol.IPv4 or PppProtocol.IPv6;
    }

    private static bool IsVlanTag(EthernetType type) =>
        type is EthernetType.VLanTaggedFrame or EthernetType.ProviderBridging or LegacyOuterTag;

    private static Frame? ReadIp(ArraySegment<byte> bytes, in Headers linkHeaders = default)
    {
        var version = bytes[0] >> 4;
        IPPacket? ip = version switch
        {
            4 => new IPv4Packet(CopyForParser(bytes)),
            6 => new IPv6Packet(CopyForParser(bytes)),
            _ => null,
        };
        if (ip is null)
        {
            return null;
        }

        var protocol = (byte)ip.Protocol;
        var flow = linkHeaders | IpHeaders(ip.SourceAddress, ip.DestinationAddress, protocol);
        var transport = bytes[HeaderLengthInBytes(ip)..];
        if (!ProtocolNames.HasPorts(protocol) || transport.Count < UdpHeaderLength || IsLaterFragment(ip))
        {
            return new Frame(flow, []);
        }

        var srcPort = BinaryPrimitives.ReadUInt16BigEndian(transport);
        var dstPort = BinaryPrimitives.ReadUInt16BigEndian(transport[sizeof(ushort)..]);
        flow = flow with { SrcPort = srcPort, DstPort = dstPort };
        if (protocol != Protocols.Udp)
        {
            return new Frame(flow, []);
        }

        var udpLength = BinaryPrimitives.ReadUInt16BigEndian(transport[UdpLengthOffset..]);
        return new Frame(flow, transport[UdpHeaderLength..], udpLength - UdpHeaderLength);
    }

    private static int HeaderLengthInBytes(IPPacket ip) =>
        ip is IPv6Packet v6 ? IPv6Fields.HeaderLength + v6.ExtensionHeadersLength : sizeof(uint) * ip.HeaderLength;

    private static bool IsLaterFragment(IPPacket ip)
    {
        if (ip is IPv6Packet v6)
        {
            return v6.ExtensionHeaders.Any(header =>
                header is IPv6FragmentationExtensionHeader { FragmentOffset: > 0 }
            );
        }

        return ip is IPv4Packet { FragmentOffset: > 0 };
    }

    /// <summary>PacketDotNet reads past a segment's end into the rest of its array, so it gets a copy.</summary>
    private static ByteArraySegment CopyForParser(ArraySegment<byte> bytes) =>
        new(bytes[..Math.Min(bytes.Count, BytesParsedPerLayer)].ToArray());

    private static MacAddress ToMac(byte[] bytes) => new(bytes.Aggregate(0UL, (bits, octet) => (bits << 8) | octet));
}
