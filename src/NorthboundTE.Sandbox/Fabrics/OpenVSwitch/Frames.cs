using System.Buffers.Binary;
using System.Net.NetworkInformation;
using NorthboundTE.Core.Networks;
using NorthboundTE.Core.Rules;
using NorthboundTE.Sandbox.Control;
using PacketDotNet;

namespace NorthboundTE.Sandbox.Fabrics.OpenVSwitch;

/// <summary>Reads the headers of the Ethernet frames that switches send to the controller.</summary>
internal static class Frames
{
    /// <summary>Null unless the frame holds a sound IP packet.</summary>
    public static Headers? HeadersOf(byte[] frame)
    {
        try
        {
            return Parse(frame);
        }
        catch (Exception error) when (MeansMalformedFrame(error))
        {
            return null;
        }
    }

    private static Headers? Parse(byte[] frame)
    {
        var ethernet = (EthernetPacket)Packet.ParsePacket(LinkLayers.Ethernet, frame);
        var ip = ethernet.Extract<IPPacket>();
        if (ip is null)
        {
            return null;
        }

        var tag = ethernet.PayloadPacket as Ieee8021QPacket;
        var transport = ip.PayloadPacket as TransportPacket;
        return new Headers
        {
            EthSrc = MacOf(ethernet.SourceHardwareAddress),
            EthDst = MacOf(ethernet.DestinationHardwareAddress),
            Vlan = VlanTags.Of(tag?.VlanIdentifier),
            EthType = IpBits.EthTypeOf(ip.SourceAddress),
            IpSrc = IpBits.Of(ip.SourceAddress),
            IpDst = IpBits.Of(ip.DestinationAddress),
            Protocol = (byte)ip.Protocol,
            SrcPort = transport?.SourcePort ?? 0,
            DstPort = transport?.DestinationPort ?? 0,
        };
    }

    private static bool MeansMalformedFrame(Exception error) =>
        error is ArgumentException or IndexOutOfRangeException or InvalidOperationException or NotImplementedException;

    private static MacAddress MacOf(PhysicalAddress address) =>
        new(BinaryPrimitives.ReadUInt64BigEndian([0, 0, .. address.GetAddressBytes()]));
}
