using System.Net;
using NorthboundTE.Core.Settings;
using NorthboundTE.Formats.Documents;
using NorthboundTE.Formats.Text;

namespace NorthboundTE.Formats.Settings;

/// <summary>The entries of the settings and the tunnels file that select traffic.</summary>
internal static class TrafficSections
{
    /// <param name="otherKeys">The further keys that the entry may hold.</param>
    public static TrafficSelector ReadSelector(Node entry, params string[] otherKeys)
    {
        entry.Only(["from", "to", "proto", "src-port", "dst-port", .. otherKeys]);
        var protocol = entry["proto"]?.As(text => ProtocolNames.Parse(text));
        var from = ReadHostOrPrefix(entry["from"]);
        var to = ReadHostOrPrefix(entry["to"]);
        var srcPort = ReadPort(entry["src-port"]);
        var dstPort = ReadPort(entry["dst-port"]);
        var namesPort = srcPort is not null || dstPort is not null;
        if (namesPort && !ProtocolNames.HasPorts(protocol))
        {
            throw entry.Error("a port needs a 'proto' of tcp, udp or sctp beside it");
        }

        return new TrafficSelector(from, to, protocol, srcPort, dstPort);
    }

    public static Waypoint ReadWaypoint(Node entry) => new(ReadSelector(entry, "via"), entry.Required("via").Text);

    public static TrafficClass ReadClass(Node entry)
    {
        var traffic = ReadSelector(entry, "name", "max-delay", "max-loss");
        var maxDelay = entry["max-delay"]?.AsDelay();
        var maxLoss = entry["max-loss"]?.AsShare();
        if (maxDelay is null && maxLoss is null)
        {
            throw entry.Error("a class needs 'max-delay' or 'max-loss'");
        }

        return new TrafficClass(entry.Required("name").Text, traffic, maxDelay, maxLoss);
    }

    private static string? ReadHostOrPrefix(Node? end)
    {
        if (end is null)
        {
            return null;
        }

        // Left as a name, a mistyped prefix would be reported as a host that the network lacks.
        var looksLikePrefix = end.Text.Split('/') is [var address, _] && IPAddress.TryParse(address, out _);
        if (looksLikePrefix && !IPNetwork.TryParse(end.Text, out _))
        {
            throw end.Error($"{Names.Quote(end.Text)} is not a prefix; write one such as 10.0.1.0/24");
        }

        return end.Text;
    }

    private static ushort? ReadPort(Node? port) => (ushort?)port?.AsInteger(most: ushort.MaxValue);
}
