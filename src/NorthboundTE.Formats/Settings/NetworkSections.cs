using System.Net;
using NorthboundTE.Core.Networks;
using NorthboundTE.Formats.Documents;
using NorthboundTE.Formats.Text;

namespace NorthboundTE.Formats.Settings;

/// <summary>The <c>switches</c>, <c>links</c> and <c>hosts</c> of the settings file.</summary>
internal static class NetworkSections
{
    public static NetworkOverrides Read(Node root, NetworkOverrides defaults)
    {
        var switches = root["switches"]?.Entries ?? [];
        var hosts = root.ItemsOf("hosts");
        var switchNames = switches.Select(entry => entry.Value["name"]).OfType<Node>();
        RefuseRepeats("name", switchNames, name => name.Text.ToUpperInvariant());
        RefuseRepeats("host", hosts, host => (ReadMac(host.Required("mac")), host["vlan"]?.AsVlan()));
        return defaults with
        {
            PerSwitch = [.. switches.Select(ReadSwitch)],
            PerLink = [.. root.ItemsOf("links").Select(ReadLink)],
            Hosts = [.. hosts.Select(ReadHost)],
        };
    }

    private static SwitchOverride ReadSwitch(Entry entry)
    {
        var values = entry.Value.Only("name", "table-size", "group-table-size", "read-only");
        var name = values["name"]?.Text;
        var tableSize = values["table-size"]?.AsInteger(least: 1);
        var readOnly = values["read-only"]?.AsBoolean() ?? false;
        return new SwitchOverride(entry.Key.Text, name, tableSize, readOnly, entry.Key.Origin)
        {
            GroupTableSize = values["group-table-size"]?.AsInteger(),
        };
    }

    private static LinkOverride ReadLink(Node entry)
    {
        entry.Only("between", "from", "to", "capacity", "delay", "loss");
        var capacity = entry["capacity"]?.AsCapacity();
        var delay = entry["delay"]?.AsDelay();
        var loss = entry["loss"]?.AsShare();
        var values = new LinkValues(capacity, delay, loss);
        return (entry["between"]?.Items, entry["from"], entry["to"]) switch
        {
            ([var one, var other], null, null) => new(one.Text, other.Text, BothWays: true, values, entry.Origin),
            (null, { } from, { } to) => new(from.Text, to.Text, BothWays: false, values, entry.Origin),
            _ => throw entry.Error("name a link as 'between: [s1, s2]', or one direction of it by 'from' and 'to'"),
        };
    }

    private static DeclaredHost ReadHost(Node entry)
    {
        entry.Only("name", "mac", "at", "ip", "vlan");
        var mac = ReadMac(entry.Required("mac"));
        var vlan = entry["vlan"]?.AsVlan();
        var name = entry["name"]?.Text;
        var location = entry["at"] is { } port ? ReadPort(port) : null;
        var addresses = entry.ItemsOf("ip").Select(ReadIp);
        return new DeclaredHost(mac, vlan, name, location, [.. addresses], entry.Origin);
    }

    private static string ReadPort(Node port) =>
        SwitchFinder.SplitPort(port.Text) is not null
            ? port.Text
            : throw port.Error($"{Names.Quote(port.Text)} names no port; write SWITCH/PORT, as s1/3");

    private static MacAddress ReadMac(Node mac) =>
        MacAddress.TryParse(mac.Text, out var address)
            ? address
            : throw mac.Error($"{Names.Quote(mac.Text)} is not a MAC address; write 00:00:00:00:00:01");

    private static IPAddress ReadIp(Node ip) =>
        Addresses.TryParseIp(ip.Text, out var address)
            ? address
            : throw ip.Error($"{Names.Quote(ip.Text)} is not an IP address");

    private static void RefuseRepeats<TKey>(string noun, IEnumerable<Node> nodes, Func<Node, TKey> key)
    {
        foreach (var sameKey in nodes.GroupBy(key))
        {
            if (sameKey.ToArray() is [var first, var second, ..])
            {
                throw second.Error($"this {noun} is already given on line {first.Line}");
            }
        }
    }
}
