using System.Buffers.Binary;

namespace NorthboundTE.Formats.Captures;

/// <summary>
/// Recognises NetFlow and IPFIX, whose datagrams describe other traffic and must not pass for a flow themselves.
/// Collectors listen on any port, so the lengths that a datagram states must agree with its size.
/// </summary>
internal static class FlowExport
{
    private const int Version9HeaderLength = 20;
    private const int IpfixHeaderLength = 16;

    /// <summary>A set opens with its id and its length, two bytes each.</summary>
    private const int SetHeaderLength = 4;

    /// <summary>Lower ids are reserved, but for those of templates.</summary>
    private const int FirstDataSet = 256;

    private const int LastTemplateSet = 3;

    /// <param name="payload">As much of a UDP datagram's payload as was captured.</param>
    /// <param name="length">The payload's length on the wire.</param>
    public static bool Recognises(ReadOnlySpan<byte> payload, int length)
    {
        if (payload.Length < IpfixHeaderLength)
        {
            return false;
        }

        var version = BinaryPrimitives.ReadUInt16BigEndian(payload);
        var countOrLength = BinaryPrimitives.ReadUInt16BigEndian(payload[sizeof(ushort)..]);
        return version switch
        {
            1 => HoldsRecords(headerLength: 16, recordLength: 48),
            5 => HoldsRecords(headerLength: 24, recordLength: 48),
            7 => HoldsRecords(headerLength: 24, recordLength: 52),
            9 => HoldsSets(payload, Version9HeaderLength, length),
            10 => countOrLength == length && HoldsSets(payload, IpfixHeaderLength, length),
            _ => false,
        };

        bool HoldsRecords(int headerLength, int recordLength) =>
            countOrLength > 0 && length == headerLength + (countOrLength * recordLength);
    }

    /// <summary>Whether sets follow the header to the datagram's end, or as far as it was captured.</summary>
    private static bool HoldsSets(ReadOnlySpan<byte> payload, int headerLength, int length)
    {
        var offset = headerLength;
        while (offset + SetHeaderLength <= Math.Min(payload.Length, length))
        {
            var id = BinaryPrimitives.ReadUInt16BigEndian(payload[offset..]);
            var setLength = BinaryPrimitives.ReadUInt16BigEndian(payload[(offset + sizeof(ushort))..]);
            if (id is > LastTemplateSet and < FirstDataSet || setLength < SetHeaderLength)
            {
                return false;
            }

            offset += setLength;
        }

        return offset > headerLength && offset <= length;
    }
}
