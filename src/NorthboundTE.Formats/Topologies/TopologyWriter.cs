using System.Text.Json;
using System.Text.RegularExpressions;
using NorthboundTE.Core.Networks;
using NorthboundTE.Formats.Text;

namespace NorthboundTE.Formats.Topologies;

/// <summary>Writes our topology format with one line to a switch, link or host, where YAML and JSON differ only in their quotes.</summary>
internal static partial class TopologyWriter
{
    public static void Write(TextWriter writer, Network network, bool json)
    {
        writer.WriteLine(json ? $"{{\n  \"version\": {TopologyFile.Version}," : $"version: {TopologyFile.Version}");
        Section(
            "switches",
            network.Switches.Select(s => Map(("name", Text(s.Name)), ("table-size", Number(s.KnownTableSize)))),
            ","
        );
        Section(
            "links",
            Cables(network)
                .Select(link =>
                    Map(
                        ("from", SwitchAt(link.From)),
                        ("to", SwitchAt(link.To)),
                        (
                            "capacity",
                            link.KnownCapacity is >= 1e9
                                ? Amount(link.Capacity / 1e9, "Gbps")
                                : Amount((link.KnownCapacity ?? 0) / 1e6, "Mbps")
                        ),
                        ("delay", Amount(link.Delay * 1e6, "us")),
                        ("loss", Amount(link.Loss * 100, "%"))
                    )
                ),
            ","
        );
        Section(
            "hosts",
            network.Hosts.Select(host =>
                Map(
                    ("name", Text(host.Name)),
                    ("switch", SwitchAt(host.Location)),
                    ("mac", Text(host.Mac.ToString())),
                    ("ips", $"[{string.Join(", ", host.Addresses.Select(address => Text(address.ToString())))}]"),
                    ("vlan", Number(host.Vlan))
                )
            ),
            "\n}"
        );

        void Section(string name, IEnumerable<string> items, string end) =>
            writer.WriteLine(
                json
                    ? $"  \"{name}\": [{string.Join(',', items.Select(item => $"\n    {item}"))}\n  ]{end}"
                    : $"{name}:{string.Concat(items.Select(item => $"\n  - {item}"))}"
            );

        string Map(params (string Key, string? Value)[] entries) =>
            $"{{{string.Join(", ", entries.Where(entry => entry.Value is not null).Select(entry => $"{Text(entry.Key)}: {entry.Value}"))}}}";

        string Text(string text) => !json && PlainWord().IsMatch(text) ? text : $"\"{JsonEncodedText.Encode(text)}\"";

        string SwitchAt(SwitchPort port) => Text(network.Switches[port.Switch].Name);

        string? Amount(double value, string unit) => value == 0 ? null : Text(Number(value) + unit);
    }

    /// <summary>One direction of each cable.</summary>
    private static IEnumerable<Link> Cables(Network network) =>
        network.Links.Where((link, index) => network.LinkAt(link.To) is var back && (back < 0 || back > index));

    private static string? Number(double? value) => value is { } number ? Numbers.Write(number) : null;

    [GeneratedRegex(@"^(?!null$)[a-z0-9][a-z0-9._%-]*\z", RegexOptions.IgnoreCase)]
    private static partial Regex PlainWord();
}
