using System.Net;
using NorthboundTE.Core;
using NorthboundTE.Core.Networks;
using NorthboundTE.Formats.Documents;
using NorthboundTE.Formats.Published;
using NorthboundTE.Formats.Text;

namespace NorthboundTE.Formats.Topologies;

/// <summary>Reads our own topology format.</summary>
internal static class TopologyReader
{
    public static void Read(Node root, NetworkDraft network)
    {
        CheckFormat(root);
        var defaults = root["defaults"]?.Only("capacity", "delay", "loss", "weight", "table-size", "group-table-size");
        foreach (var (name, details) in NamedItems(root.Required("switches"), "table-size", "group-table-size"))
        {
            var statedSize = details?["table-size"] ?? defaults?["table-size"];
            var tableSize = statedSize?.AsInteger(least: 1);
            var statedGroups = details?["group-table-size"] ?? defaults?["group-table-size"];
            var groupTableSize = statedGroups?.AsInteger();
            name.As(text => network.AddSwitch(text, tableSize, groupTableSize: groupTableSize));
        }

        foreach (var link in root.ItemsOf("links"))
        {
            network.AddCable(ReadLink(link, defaults, network));
        }

        foreach (var (name, details) in NamedItems(root["hosts"], "switch", "mac", "ips", "vlan"))
        {
            network.AddHost(ReadHost(name, details, network));
        }
    }

    private static void CheckFormat(Node root)
    {
        if (!root.IsMap)
        {
            throw root.Error(
                $"expected a topology with switches, links and hosts; the formats are {OtherFormats.Topologies}"
            );
        }

        if (root["version"] is { } version && version.AsInteger() != TopologyFile.Version)
        {
            throw version.Error(
                $"the file is of version {version.AsInteger()}, and this nbte reads version {TopologyFile.Version}"
            );
        }

        root.Only("version", "defaults", "switches", "links", "hosts");
    }

    /// <summary>
    /// Switches and hosts come as a map from name to details, or as a list of names or of details that hold a name.
    /// </summary>
    /// <param name="keys">The keys that the details may hold.</param>
    private static IEnumerable<(Node Name, Node? Details)> NamedItems(Node? section, params string[] keys)
    {
        if (section is null)
        {
            return [];
        }

        return section.IsMap ? section.Entries.Select(FromMapEntry) : section.Items.Select(FromListItem);

        (Node, Node?) FromMapEntry(Entry entry)
        {
            var details = entry.Value;
            if (details.IsMap)
            {
                details.Only(keys);
            }

            return (entry.Key, details.IsEmpty ? null : details);
        }

        (Node, Node?) FromListItem(Node item)
        {
            if (!item.IsMap)
            {
                return (item, null);
            }

            item.Only(["name", .. keys]);
            return (item.Required("name"), item);
        }
    }

    private static StatedLink ReadLink(Node item, Node? defaults, NetworkDraft network)
    {
        var details = item.IsMap ? item.Only("from", "to", "capacity", "delay", "loss", "weight") : null;
        var (from, to) = EndsOf(item);
        var link = new StatedLink(
            from.As(network.SwitchNamed),
            to.As(network.SwitchNamed),
            Stated("capacity")?.AsRate(),
            Stated("delay")?.AsDelay(),
            Stated("loss")?.AsShare() ?? 0
        )
        {
            Weight = Stated("weight")?.AsLinkWeight(),
        };
        if (link.IsLoop)
        {
            throw item.Error($"the link joins {Names.Quote(from.Text)} to itself");
        }

        if (link.HasTooLowCapacity)
        {
            throw Stated("capacity")!.Error(StatedLink.CapacityTooLow);
        }

        return link;

        Node? Stated(string key) => details?[key] ?? defaults?[key];
    }

    private static (Node From, Node To) EndsOf(Node link)
    {
        if (link.IsMap)
        {
            return (link.Required("from"), link.Required("to"));
        }

        if (link.Items is [var from, var to])
        {
            return (from, to);
        }

        throw link.Error("write a link as [s1, s2] or as {from: s1, to: s2, capacity: 1Gbps}");
    }

    private static StatedHost ReadHost(Node name, Node? details, NetworkDraft network)
    {
        if (details is null)
        {
            throw name.Error($"host {Names.Quote(name.Text)} needs a switch");
        }

        if (!details.IsMap)
        {
            return new StatedHost(name.Text, details.As(network.SwitchNamed), name.Error);
        }

        return new StatedHost(name.Text, details.Required("switch").As(network.SwitchNamed), name.Error)
        {
            Mac = details["mac"]?.As(ParseMac),
            Addresses = details["ips"]?.Items.Select(address => address.As(ParseIp)).Distinct().ToArray(),
            Vlan = details["vlan"]?.AsVlan(),
        };
    }

    private static MacAddress ParseMac(string text) =>
        MacAddress.TryParse(text, out var mac)
            ? mac
            : throw new InputException($"{Names.Quote(text)} is not a MAC address such as 02:00:00:00:00:01");

    private static IPAddress ParseIp(string text) =>
        Addresses.TryParseIp(text, out var address)
            ? address
            : throw new InputException($"{Names.Quote(text)} is not an IP address such as 10.0.0.1 or fd00::1");
}
