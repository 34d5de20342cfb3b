using System.Buffers.Binary;
using System.Net;
using NorthboundTE.Core.Rules;
using NorthboundTE.Formats.Text;

namespace NorthboundTE.Formats.Sampling;

/// <summary>A sampled packet, which stands for <paramref name="Bytes"/> of its flow. <paramref name="Observer"/> tells where it was seen.</summary>
internal readonly record struct FlowSample(Headers Flow, double Bytes, uint Observer);

/// <summary>Decodes sFlow version 5. Counter samples, and records that we have no use for, are passed over.</summary>
internal static class SflowDatagram
{
    public const ushort Port = 6343;

    private const uint Version = 5;
    private const uint CompactSample = 1,
        ExpandedSample = 3;
    private const uint RawHeader = 1,
        IPv4Record = 3,
        IPv6Record = 4;
    private const uint EthernetHeader = 1,
        IPv4Header = 11,
        IPv6Header = 12;

    /// <summary>The datagram's samples of IP packets, or null if it is malformed: one that lies in part is not believed in any.</summary>
    public static List<FlowSample>? Decode(ArraySegment<byte> datagram)
    {
        var xdr = new Xdr(datagram);
        var (version, addressType) = (xdr.Word(), xdr.Word());
        if (version != Version || addressType > 2)
        {
            return null;
        }

        // The agent's address, if it knows one, and the sub-agent: bridges of one Open vSwitch differ only in that.
        var agent = Fingerprint(
            0,
            xdr.Bytes(
                addressType switch
                {
                    1 => 4u,
                    2 => 16,
                    _ => 0,
                } + 4
            )
        );
        xdr.Skip("sequence number", "uptime");
        var samples = new List<FlowSample>();
        foreach (var (format, body) in xdr.Structures())
        {
            if (
                format is CompactSample or ExpandedSample
                && ReadSample(body, format == ExpandedSample, agent) is { } sample
            )
            {
                samples.Add(sample);
            }
        }

        return xdr.Overrun ? null : samples;
    }

    /// <summary>Extends a hash by FNV-1a, which unlike <see cref="HashCode"/> gives a capture the same result in every run.</summary>
    public static uint Fingerprint(uint hash, ReadOnlySpan<byte> bytes)
    {
        foreach (var octet in bytes)
        {
            hash = (hash ^ octet ^ 0x811C_9DC5) * 0x0100_0193;
        }

        return hash;
    }

    private static FlowSample? ReadSample(Xdr xdr, bool expanded, uint agent)
    {
        // The expanded form spends two words on each id, for switches with very many ports.
        var idLength = expanded ? 8u : 4;
        xdr.Skip("sequence number");
        var source = Fingerprint(agent, xdr.Bytes(idLength));
        var rate = xdr.Word();
        xdr.Skip("sample pool", "drops");

        // The input port is part of the observer, since a detour brings a packet through one switch twice.
        var observer = Fingerprint(source, xdr.Bytes(idLength));
        xdr.Bytes(idLength);

        (Headers Flow, uint Length)? packet = null;
        foreach (var (format, record) in xdr.Structures())
        {
            packet = format switch
            {
                RawHeader => ReadHeader(record) ?? packet,
                IPv4Record or IPv6Record => packet ?? ReadFields(record, format == IPv4Record ? 4u : 16),
                _ => packet,
            };
        }

        return packet is var (flow, length) && (double)length * rate is > 0 and var bytes
            ? new FlowSample(flow, bytes, observer)
            : null;
    }

    private static (Headers, uint)? ReadHeader(Xdr xdr)
    {
        var (protocol, frameLength) = (xdr.Word(), xdr.Word());
        xdr.Skip("stripped");
        var header = xdr.Bytes(xdr.Word());
        return
            protocol is EthernetHeader or IPv4Header or IPv6Header
            && Frames.Read(protocol == EthernetHeader ? LinkType.Ethernet : LinkType.RawIp, header) is { } frame
            ? (frame.Flow, frameLength)
            : null;
    }

    private static (Headers, uint)? ReadFields(Xdr xdr, uint addressLength)
    {
        var (length, protocol, source, destination) = (
            xdr.Word(),
            (byte)xdr.Word(),
            xdr.Bytes(addressLength),
            xdr.Bytes(addressLength)
        );
        var (from, to) = ((ushort)xdr.Word(), (ushort)xdr.Word());
        if (xdr.Overrun)
        {
            return null;
        }

        var flow = Frames.Between(new IPAddress(source), new IPAddress(destination), protocol);
        return (ProtocolNames.HasPorts(protocol) ? flow with { SrcPort = from, DstPort = to } : flow, length);
    }

    /// <summary>A cursor over XDR. Reading past the end yields nothing and marks the whole datagram, so callers check once.</summary>
    private sealed class Xdr(ArraySegment<byte> bytes, Xdr? outer = null)
    {
        private readonly Xdr? _datagram = outer?._datagram ?? outer;
        private ArraySegment<byte> _rest = bytes;
        private bool _overrun;

        public bool Overrun => (_datagram ?? this)._overrun;

        public uint Word() => Bytes(4) is { Count: 4 } word ? BinaryPrimitives.ReadUInt32BigEndian(word) : 0;

        public void Skip(params ReadOnlySpan<string> words) => Bytes(4 * (uint)words.Length);

        public ArraySegment<byte> Bytes(uint count)
        {
            if (count > _rest.Count)
            {
                (_datagram ?? this)._overrun = true;
                return ArraySegment<byte>.Empty;
            }

            var taken = _rest[..(int)count];
            _rest = _rest[Math.Min(_rest.Count, (taken.Count + 3) & ~3)..];
            return taken;
        }

        /// <summary>A counted list in which each item states its format and length.</summary>
        public IEnumerable<(uint Format, Xdr Body)> Structures()
        {
            for (var left = Word(); left > 0 && !Overrun; left--)
            {
                yield return (Word(), new Xdr(Bytes(Word()), this));
            }
        }
    }
}
