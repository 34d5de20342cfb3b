using System.Net;
using NorthboundTE.Core.Rules;
using NorthboundTE.Formats.Text;

namespace NorthboundTE.Formats.Sampling;

/// <summary>Decodes sFlow version 5. Counter samples, and records that we have no use for, are skipped.</summary>
internal static class SflowDatagram
{
    public const ushort Port = 6343;

    private const uint Version = 5;
    private const uint IPv4AddressLength = 4;
    private const uint IPv6AddressLength = 16;

    // The types of an agent's address.
    private const uint UnknownAddress = 0;
    private const uint IPv4Address = 1;
    private const uint IPv6Address = 2;

    // The formats of a sample.
    private const uint CompactSample = 1;
    private const uint ExpandedSample = 3;

    // The formats of a sample's records.
    private const uint RawHeaderRecord = 1;
    private const uint IPv4Record = 3;
    private const uint IPv6Record = 4;

    // The protocols of a raw header.
    private const uint EthernetHeader = 1;
    private const uint IPv4Header = 11;
    private const uint IPv6Header = 12;

    /// <summary>The datagram's samples of IP packets. Null if any part is malformed: no part is trusted then.</summary>
    public static List<FlowSample>? Decode(ArraySegment<byte> datagram)
    {
        var xdr = new XdrReader(datagram);
        var version = xdr.ReadWord();
        var addressType = xdr.ReadWord();
        if (version != Version || AddressLength(addressType) is not { } addressLength)
        {
            return null;
        }

        // The sub-agent is part of the agent's identity: bridges of one Open vSwitch differ only in that.
        var addressAndSubAgent = xdr.ReadBytes(addressLength + XdrReader.WordLength);
        var agent = Fnv1a.Extend(0, addressAndSubAgent);
        xdr.SkipWords("sequence number", "uptime");

        var samples = new List<FlowSample>();
        foreach (var (format, body) in xdr.ReadStructures())
        {
            if (format is not (CompactSample or ExpandedSample))
            {
                continue;
            }

            if (ReadSample(body, isExpanded: format == ExpandedSample, agent) is { } sample)
            {
                samples.Add(sample);
            }
        }

        return xdr.Overrun ? null : samples;
    }

    private static uint? AddressLength(uint addressType) =>
        addressType switch
        {
            UnknownAddress => 0,
            IPv4Address => IPv4AddressLength,
            IPv6Address => IPv6AddressLength,
            _ => null,
        };

    private static FlowSample? ReadSample(XdrReader xdr, bool isExpanded, uint agent)
    {
        // The expanded form spends two words on each id, for switches with very many ports.
        var idLength = (isExpanded ? 2u : 1u) * XdrReader.WordLength;
        xdr.SkipWords("sequence number");
        var dataSource = xdr.ReadBytes(idLength);
        var samplingRate = xdr.ReadWord();
        xdr.SkipWords("sample pool", "drops");
        var inputPort = xdr.ReadBytes(idLength);
        xdr.ReadBytes(idLength); // The output port.

        if (ReadPacket(xdr) is not { } packet)
        {
            return null;
        }

        // The input port is part of the observer, since a detour brings a packet through one switch twice.
        var observer = Fnv1a.Extend(Fnv1a.Extend(agent, dataSource), inputPort);
        var bytes = (double)packet.Length * samplingRate;
        return bytes > 0 ? new FlowSample(packet.Flow, bytes, observer) : null;
    }

    /// <summary>Reads a sample's records. A raw header is preferred, as only it holds the MAC addresses.</summary>
    private static SampledPacket? ReadPacket(XdrReader xdr)
    {
        SampledPacket? packet = null;
        foreach (var (format, record) in xdr.ReadStructures())
        {
            packet = format switch
            {
                RawHeaderRecord => ReadRawHeader(record) ?? packet,
                IPv4Record => packet ?? ReadIpRecord(record, IPv4AddressLength),
                IPv6Record => packet ?? ReadIpRecord(record, IPv6AddressLength),
                _ => packet,
            };
        }

        return packet;
    }

    private static SampledPacket? ReadRawHeader(XdrReader xdr)
    {
        var protocol = xdr.ReadWord();
        var frameLength = xdr.ReadWord();
        xdr.SkipWords("stripped");
        var header = xdr.ReadOpaque();
        var frame = protocol switch
        {
            EthernetHeader => Frames.Read(LinkType.Ethernet, header),
            IPv4Header or IPv6Header => Frames.Read(LinkType.RawIp, header),
            _ => null,
        };
        return frame is null ? null : new SampledPacket(frame.Value.Flow, frameLength);
    }

    private static SampledPacket? ReadIpRecord(XdrReader xdr, uint addressLength)
    {
        var length = xdr.ReadWord();
        var protocol = (byte)xdr.ReadWord();
        var source = xdr.ReadBytes(addressLength);
        var destination = xdr.ReadBytes(addressLength);
        var srcPort = (ushort)xdr.ReadWord();
        var dstPort = (ushort)xdr.ReadWord();
        if (xdr.Overrun)
        {
            return null;
        }

        var flow = Frames.IpHeaders(new IPAddress(source), new IPAddress(destination), protocol);
        if (ProtocolNames.HasPorts(protocol))
        {
            flow = flow with { SrcPort = srcPort, DstPort = dstPort };
        }

        return new SampledPacket(flow, length);
    }

    private readonly record struct SampledPacket(Headers Flow, uint Length);
}
