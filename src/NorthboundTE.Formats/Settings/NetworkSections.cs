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
        var hosts = root.List("hosts");
        RefuseRepeats(
            switches.Select(entry => entry.Value["name"]).OfType<Node>(),
            name => name.Text.ToUpperInvariant(),
            "name"
        );
        RefuseRepeats(hosts, host => (Mac(host.Required("mac")), host["vlan"]?.AsVlan()), "host");
        return defaults with
        {
            PerSwitch = [.. switches.Select(Switch)],
            PerLink = [.. root.List("links").Select(Link)],
            Hosts = [.. hosts.Select(Host)],
        };
    }

    public static ushort AsVlan(this Node value) => (ushort)value.AsInteger(least: 1, most: 4094);

    private static SwitchOverride Switch(Entry entry)
    {
        var values = entry.Value.Only("name", "table-size", "read-only");
        return new(
            entry.Key.Text,
            values["name"]?.Text,
            values["table-size"]?.AsInteger(least: 1),
            values["read-only"]?.AsBoolean() ?? false,
            entry.Key.Origin
        );
    }

    private static LinkOverride Link(Node entry)
    {
        entry.Only("between", "from", "to", "capacity", "delay", "loss");
        var values = new LinkValues(
            entry["capacity"]?.AsCapacity(),
            entry["delay"]?.AsDelay(),
            entry["loss"]?.AsShare()
        );
        return (entry["between"]?.Items, entry["from"], entry["to"]) switch
        {
            ([var one, var other], null, null) => new(one.Text, other.Text, BothWays: true, values, entry.Origin),
            (null, { } from, { } to) => new(from.Text, to.Text, BothWays: false, values, entry.Origin),
            _ => throw entry.Error("name a link as 'between: [s1, s2]', or one direction of it by 'from' and 'to'"),
        };
    }

    private static DeclaredHost Host(Node entry) =>
        new(
            Mac(entry.Only("name", "mac", "at", "ip", "vlan").Required("mac")),
            entry["vlan"]?.AsVlan(),
            entry["name"]?.Text,
            entry["at"] is { } at ? Attachment(at) : null,
            [.. entry.List("ip").Select(Address)],
            entry.Origin
        );

    private static string Attachment(Node at) =>
        SwitchFinder.Split(at.Text).Port is null
            ? throw at.Error($"{Names.Quote(at.Text)} names no port; write SWITCH/PORT, as s1/3")
            : at.Text;

    private static MacAddress Mac(Node mac) =>
        MacAddress.TryParse(mac.Text, out var address)
            ? address
            : throw mac.Error($"{Names.Quote(mac.Text)} is not a MAC address; write 00:00:00:00:00:01");

    // The parser also takes 10.1 and 010.0.0.1, and makes other addresses of them than the writer meant.
    private static IPAddress Address(Node ip) =>
        IPAddress.TryParse(ip.Text, out var address)
        && (ip.Text.Contains(':', StringComparison.Ordinal) || address.ToString() == ip.Text)
            ? address
            : throw ip.Error($"{Names.Quote(ip.Text)} is not an IP address");

    private static void RefuseRepeats<TKey>(IEnumerable<Node> nodes, Func<Node, TKey> key, string noun)
    {
        if (
            nodes.GroupBy(key).Select(same => same.ToArray()).FirstOrDefault(same => same.Length > 1)
            is [var first, var second, ..]
        )
        {
            throw second.Error($"this {noun} is already given on line {first.Line}");
        }
    }
}
