using System.Buffers.Binary;
using System.Net.NetworkInformation;
using NorthboundTE.Core.Networks;
using NorthboundTE.Core.Rules;
using PacketDotNet;

namespace NorthboundTE.Sandbox.Fabrics.OpenVSwitch;

internal static class Frames
{
    /// <summary>Null unless the frame holds a sound IP packet.</summary>
    public static Headers? HeadersOf(byte[] frame)
    {
        try
        {
            var ethernet = (EthernetPacket)Packet.ParsePacket(LinkLayers.Ethernet, frame);
            if (ethernet.Extract<IPPacket>() is not { } ip)
            {
                return null;
            }

            var transport = ip.PayloadPacket as TransportPacket;
            return new Headers
            {
                EthSrc = MacOf(ethernet.SourceHardwareAddress),
                EthDst = MacOf(ethernet.DestinationHardwareAddress),
                Vlan = (ushort)(
                    ethernet.PayloadPacket is Ieee8021QPacket tag ? Headers.Tagged | tag.VlanIdentifier : 0
                ),
                EthType = IpBits.EthTypeOf(ip.SourceAddress),
                IpSrc = IpBits.Of(ip.SourceAddress),
                IpDst = IpBits.Of(ip.DestinationAddress),
                Protocol = (byte)ip.Protocol,
                SrcPort = transport?.SourcePort ?? 0,
                DstPort = transport?.DestinationPort ?? 0,
            };
        }
        catch (Exception error)
            when (error
                    is ArgumentException
                        or IndexOutOfRangeException
                        or InvalidOperationException
                        or NotImplementedException
            )
        {
            return null;
        }
    }

    private static MacAddress MacOf(PhysicalAddress address) =>
        new(BinaryPrimitives.ReadUInt64BigEndian([0, 0, .. address.GetAddressBytes()]));
}
