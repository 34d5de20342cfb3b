using System.Buffers.Binary;
using System.Net;
using NorthboundTE.Core.Networks;
using NorthboundTE.Core.Rules;
using NorthboundTE.Formats.Text;
using PacketDotNet;
using PacketDotNet.Utils;

namespace NorthboundTE.Formats.Sampling;

/// <summary>The framing around an IP packet, by its number in pcap files.</summary>
internal enum LinkType
{
    Loopback = 0,
    Ethernet = 1,
    RawIp = 101,
    OpenBsdLoopback = 108,
    LinuxCooked = 113,
    RawIPv4 = 228,
    RawIPv6 = 229,
    LinuxCooked2 = 276,
}

/// <summary>What identifies an IP packet's flow, and for UDP what it carries. Ports are 0 where there are none to see.</summary>
internal readonly record struct Frame(Headers Flow, ArraySegment<byte> UdpPayload);

/// <summary>Reads frames, of which a sample or capture may hold only the start.</summary>
internal static class Frames
{
    private const int UdpHeader = 8;
    private const int MaxTags = 4;

    /// <summary>Null for whatever is not IP, or too short or damaged to tell.</summary>
    public static Frame? Read(LinkType link, ArraySegment<byte> bytes)
    {
        try
        {
            return link switch
            {
                LinkType.Ethernet => ReadEthernet(bytes),
                LinkType.Loopback or LinkType.OpenBsdLoopback => ReadIp(bytes[4..], default),
                LinkType.LinuxCooked => IsIp(bytes[14..]) ? ReadIp(bytes[16..], default) : null,
                LinkType.LinuxCooked2 => IsIp(bytes) ? ReadIp(bytes[20..], default) : null,
                _ => ReadIp(bytes, default),
            };
        }
        catch (Exception error)
            when (error
                    is ArgumentException
                        or IndexOutOfRangeException
                        or InvalidOperationException
                        or OverflowException
            )
        {
            // PacketDotNet trusts length fields, and has no exception of its own for those that lie.
            return null;
        }
    }

    public static Headers Between(IPAddress source, IPAddress destination, byte protocol) =>
        new()
        {
            EthType = IpBits.EthTypeOf(source),
            IpSrc = IpBits.Of(source),
            IpDst = IpBits.Of(destination),
            Protocol = protocol,
        };

    private static bool IsIp(ReadOnlySpan<byte> ethType) =>
        BinaryPrimitives.ReadUInt16BigEndian(ethType) is EthTypes.IPv4 or EthTypes.IPv6;

    // Each layer is parsed by itself: left alone, PacketDotNet goes on into tunnels and applications, and fails on cut-off ones.
    private static Frame? ReadEthernet(ArraySegment<byte> bytes)
    {
        var ethernet = new EthernetPacket(Segment(bytes));
        var link = new Headers
        {
            EthSrc = Mac(ethernet.SourceHardwareAddress.GetAddressBytes()),
            EthDst = Mac(ethernet.DestinationHardwareAddress.GetAddressBytes()),
        };
        var (type, rest) = (ethernet.Type, bytes[EthernetFields.HeaderLength..]);
        for (
            var tags = 0;
            type is EthernetType.VLanTaggedFrame or EthernetType.ProviderBridging && tags < MaxTags;
            tags++
        )
        {
            var tag = new Ieee8021QPacket(Segment(rest));
            (link, type, rest) = (
                link with
                {
                    Vlan = (ushort)(Headers.Tagged | tag.VlanIdentifier),
                },
                tag.Type,
                rest[Ieee8021QFields.HeaderLength..]
            );
        }

        return type is EthernetType.IPv4 or EthernetType.IPv6 ? ReadIp(rest, link) : null;
    }

    private static Frame? ReadIp(ArraySegment<byte> bytes, in Headers link)
    {
        IPPacket? ip = (bytes[0] >> 4) switch
        {
            4 => new IPv4Packet(Segment(bytes)),
            6 => new IPv6Packet(Segment(bytes)),
            _ => null,
        };
        if (ip is null)
        {
            return null;
        }

        var flow = link | Between(ip.SourceAddress, ip.DestinationAddress, (byte)ip.Protocol);
        var transport = bytes[
            (ip is IPv6Packet v6 ? IPv6Fields.HeaderLength + v6.ExtensionHeadersLength : 4 * ip.HeaderLength)..
        ];
        if (!ProtocolNames.HasPorts((byte)ip.Protocol) || transport.Count < UdpHeader || IsLaterFragment(ip))
        {
            return new Frame(flow, []);
        }

        flow = flow with
        {
            SrcPort = BinaryPrimitives.ReadUInt16BigEndian(transport),
            DstPort = BinaryPrimitives.ReadUInt16BigEndian(transport[2..]),
        };
        return new Frame(flow, ip.Protocol == ProtocolType.Udp ? transport[UdpHeader..] : []);
    }

    private static bool IsLaterFragment(IPPacket ip) =>
        ip is IPv4Packet { FragmentOffset: > 0 }
        || (
            ip is IPv6Packet v6
            && v6.ExtensionHeaders.Any(header => header is IPv6FragmentationExtensionHeader { FragmentOffset: > 0 })
        );

    // A copy, because PacketDotNet reads past a segment's end into whatever else its array holds.
    private static ByteArraySegment Segment(ArraySegment<byte> bytes) =>
        new(bytes[..Math.Min(bytes.Count, 256)].ToArray());

    private static MacAddress Mac(byte[] bytes) => new(bytes.Aggregate(0UL, (bits, octet) => (bits << 8) | octet));
}
