using System.Net;
using NorthboundTE.Core;
using NorthboundTE.Core.Networks;
using NorthboundTE.Formats.Documents;
using NorthboundTE.Formats.Text;

namespace NorthboundTE.Formats.Topologies;

/// <summary>Reads our own topology format.</summary>
internal static class TopologyReader
{
    public static void Read(Node root, NetworkDraft network)
    {
        if (!root.IsMap)
        {
            throw root.Error(
                "expected a topology: YAML or JSON with switches, links and hosts, or GraphML, GML, REPETITA or SNDlib"
            );
        }

        if (root["version"] is { } version && version.AsInteger() != TopologyFile.Version)
        {
            throw version.Error(
                $"the file is of version {version.AsInteger()}, and this nbte reads version {TopologyFile.Version}"
            );
        }

        root.Only("version", "defaults", "switches", "links", "hosts");
        var defaults = root["defaults"]?.Only("capacity", "delay", "loss", "table-size");
        foreach (var (name, details) in Named(root.Required("switches"), "table-size"))
        {
            var tableSize = (details?["table-size"] ?? defaults?["table-size"])?.AsInteger(least: 1);
            name.As(text => network.AddSwitch(text, tableSize));
        }

        foreach (var link in root["links"]?.Items ?? [])
        {
            network.AddCable(ReadLink(link, defaults, network));
        }

        foreach (var (name, details) in Named(root["hosts"], "switch", "mac", "ips", "vlan"))
        {
            network.AddHost(
                ReadHost(name, details ?? throw name.Error($"host {Names.Quote(name.Text)} needs a switch"), network)
            );
        }
    }

    /// <summary>Things with names come as a map from name to details, or as a list of names or of details that hold a name.</summary>
    private static IEnumerable<(Node Name, Node? Details)> Named(Node? section, params string[] keys) =>
        section switch
        {
            null => [],
            { IsMap: true } => section.Entries.Select(entry =>
                (
                    entry.Key,
                    entry.Value.IsEmpty ? null
                    : entry.Value.IsMap ? entry.Value.Only(keys)
                    : entry.Value
                )
            ),
            _ => section.Items.Select(item =>
                item.IsMap ? (item.Only(["name", .. keys]).Required("name"), item) : (item, (Node?)null)
            ),
        };

    private static Cable ReadLink(Node link, Node? defaults, NetworkDraft network)
    {
        var details = link.IsMap ? link.Only("from", "to", "capacity", "delay", "loss") : null;
        var (from, to) =
            details is not null ? (details.Required("from"), details.Required("to"))
            : link.Items is [var a, var b] ? (a, b)
            : throw link.Error("write a link as [s1, s2] or as {from: s1, to: s2, capacity: 1Gbps}");
        var cable = new Cable(
            from.As(network.SwitchNamed),
            to.As(network.SwitchNamed),
            Stated("capacity")?.AsRate(),
            Stated("delay")?.AsDelay(),
            Stated("loss")?.AsShare() ?? 0
        );
        return cable.From == cable.To ? throw link.Error($"the link joins {Names.Quote(from.Text)} to itself")
            : cable.Capacity < 1 ? throw Stated("capacity")!.Error("a link's capacity must be at least 1 bit/s")
            : cable;

        Node? Stated(string key) => details?[key] ?? defaults?[key];
    }

    private static StatedHost ReadHost(Node name, Node details, NetworkDraft network) =>
        details.IsMap
            ? new(name.Text, details.Required("switch").As(network.SwitchNamed), name.Error)
            {
                Mac = details["mac"]?.As(ParseMac),
                Addresses = details["ips"]?.Items.Select(address => address.As(ParseAddress)).Distinct().ToArray(),
                Vlan = (ushort?)details["vlan"]?.AsInteger(1, 4094),
            }
            : new(name.Text, details.As(network.SwitchNamed), name.Error);

    private static MacAddress ParseMac(string text) =>
        MacAddress.TryParse(text, out var mac)
            ? mac
            : throw new InputException($"{Names.Quote(text)} is not a MAC address such as 02:00:00:00:00:01");

    // IPAddress would read 10.1 as 10.0.0.1, and 10.0.0.010 as octal.
    private static IPAddress ParseAddress(string text) =>
        IPAddress.TryParse(text, out var address)
        && (text.Contains(':', StringComparison.Ordinal) || address.ToString() == text)
            ? address
            : throw new InputException($"{Names.Quote(text)} is not an IP address such as 10.0.0.1 or fd00::1");
}
