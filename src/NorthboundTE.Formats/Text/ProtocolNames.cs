using System.Globalization;
using NorthboundTE.Core;
using NorthboundTE.Core.Rules;

namespace NorthboundTE.Formats.Text;

/// <summary>IP protocols by name or number.</summary>
public static class ProtocolNames
{
    private static readonly (string Name, byte Number)[] Known =
    [
        ("tcp", Protocols.Tcp),
        ("udp", Protocols.Udp),
        ("sctp", Protocols.Sctp),
        ("icmp", Protocols.Icmp),
        ("icmpv6", 58),
        ("gre", 47),
        ("esp", 50),
    ];

    /// <exception cref="InputException">The text names no protocol.</exception>
    public static byte Parse(ReadOnlySpan<char> text)
    {
        foreach (var (name, number) in Known)
        {
            if (text.Equals(name, StringComparison.OrdinalIgnoreCase))
            {
                return number;
            }
        }

        if (byte.TryParse(text, CultureInfo.InvariantCulture, out var protocol))
        {
            return protocol;
        }

        var names = string.Join(", ", Known.Select(known => known.Name));
        throw new InputException($"{Names.Quote(text)} is not a protocol; write {names} or a number up to 255");
    }

    public static string Of(byte protocol)
    {
        foreach (var (name, number) in Known)
        {
            if (number == protocol)
            {
                return name;
            }
        }

        return protocol.ToString(CultureInfo.InvariantCulture);
    }

    /// <summary>Whether OpenFlow can match on this protocol's ports.</summary>
    public static bool HasPorts(byte? protocol) => protocol is Protocols.Tcp or Protocols.Udp or Protocols.Sctp;
}
