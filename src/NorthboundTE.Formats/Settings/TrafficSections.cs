using System.Net;
using NorthboundTE.Core.Settings;
using NorthboundTE.Formats.Documents;
using NorthboundTE.Formats.Text;

namespace NorthboundTE.Formats.Settings;

/// <summary>The entries of the settings and the tunnels file that select traffic.</summary>
internal static class TrafficSections
{
    /// <param name="otherKeys">What else the entry may hold.</param>
    public static TrafficSelector Selector(Node entry, params string[] otherKeys)
    {
        entry.Only(["from", "to", "proto", "src-port", "dst-port", .. otherKeys]);
        var protocol = entry["proto"]?.As(text => ProtocolNames.Parse(text));
        var selector = new TrafficSelector(
            End(entry["from"]),
            End(entry["to"]),
            protocol,
            Port(entry["src-port"]),
            Port(entry["dst-port"])
        );
        return selector is { SrcPort: null, DstPort: null } || ProtocolNames.HasPorts(protocol)
            ? selector
            : throw entry.Error("a port needs a 'proto' of tcp, udp or sctp beside it");
    }

    public static Waypoint Waypoint(Node entry) => new(Selector(entry, "via"), entry.Required("via").Text);

    public static TrafficClass Class(Node entry)
    {
        var traffic = Selector(entry, "name", "max-delay", "max-loss");
        var (delay, loss) = (entry["max-delay"]?.AsDelay(), entry["max-loss"]?.AsShare());
        return delay is null && loss is null
            ? throw entry.Error("a class needs 'max-delay' or 'max-loss'")
            : new TrafficClass(entry.Required("name").Text, traffic, delay, loss);
    }

    // Left as a name, a mistyped prefix would be reported as a host that the network lacks.
    private static string? End(Node? end) =>
        end?.Text.Split('/') is [var address, _]
        && IPAddress.TryParse(address, out _)
        && !IPNetwork.TryParse(end.Text, out _)
            ? throw end.Error($"{Names.Quote(end.Text)} is not a prefix; write one such as 10.0.1.0/24")
            : end?.Text;

    private static ushort? Port(Node? port) => (ushort?)port?.AsInteger(most: ushort.MaxValue);
}
