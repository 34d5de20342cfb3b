using System.Buffers.Binary;
using System.Net;
using NorthboundTE.Core.Networks;
using NorthboundTE.Core.Rules;
using NorthboundTE.Formats.Text;
using PacketDotNet;
using PacketDotNet.Utils;

namespace NorthboundTE.Formats.Sampling;

/// <summary>The headers of an IP packet's flow, and its payload if it is UDP. Ports that are not seen are 0.</summary>
internal readonly record struct Frame(Headers Flow, ArraySegment<byte> UdpPayload);

/// <summary>Reads frames, of which a sample or capture may hold only the start.</summary>
internal static class Frames
{
    private const int LoopbackHeaderLength = 4;
    private const int CookedEthTypeOffset = 14;
    private const int CookedHeaderLength = 16;
    private const int Cooked2HeaderLength = 20;
    private const int UdpHeaderLength = 8;

    /// <summary>More VLAN tags than any real network stacks.</summary>
    private const int MaxTags = 4;

    /// <summary>Enough for any one layer's headers, and little to copy.</summary>
    private const int BytesParsedPerLayer = 256;

    /// <summary>Null for a frame that is not IP, or too short or damaged to tell.</summary>
    public static Frame? Read(LinkType link, ArraySegment<byte> bytes)
    {
        try
        {
            return link switch
            {
                LinkType.Ethernet => ReadEthernet(bytes),
                LinkType.Loopback or LinkType.OpenBsdLoopback => ReadIp(bytes[LoopbackHeaderLength..]),
                LinkType.LinuxCooked => IsIp(bytes[CookedEthTypeOffset..]) ? ReadIp(bytes[CookedHeaderLength..]) : null,
                LinkType.LinuxCooked2 => IsIp(bytes) ? ReadIp(bytes[Cooked2HeaderLength..]) : null,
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

    private static bool IsIp(ReadOnlySpan<byte> ethType) =>
        BinaryPrimitives.ReadUInt16BigEndian(ethType) is EthTypes.IPv4 or EthTypes.IPv6;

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
        var type = ethernet.Type;
        var payload = bytes[EthernetFields.HeaderLength..];
        for (var tags = 0; tags < MaxTags && IsVlanTag(type); tags++)
        {
            var tag = new Ieee8021QPacket(CopyForParser(payload));
            linkHeaders = linkHeaders with { Vlan = (ushort)(Headers.Tagged | tag.VlanIdentifier) };
            type = tag.Type;
            payload = payload[Ieee8021QFields.HeaderLength..];
        }

        return type is EthernetType.IPv4 or EthernetType.IPv6 ? ReadIp(payload, linkHeaders) : null;
    }

    private static bool IsVlanTag(EthernetType type) =>
        type is EthernetType.VLanTaggedFrame or EthernetType.ProviderBridging;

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
        var udpPayload = protocol == Protocols.Udp ? transport[UdpHeaderLength..] : [];
        return new Frame(flow with { SrcPort = srcPort, DstPort = dstPort }, udpPayload);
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
