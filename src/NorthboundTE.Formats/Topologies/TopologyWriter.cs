using System.Text.Json;
using System.Text.RegularExpressions;
using NorthboundTE.Core.Networks;
using NorthboundTE.Formats.Text;

namespace NorthboundTE.Formats.Topologies;

/// <summary>
/// Writes our topology format with one line to a switch, link or host. In those lines YAML and JSON differ only in
/// their quotes.
/// </summary>
internal sealed partial class TopologyWriter(Network network, bool json)
{
    private const double Gigabit = 1e9;
    private const double Megabit = 1e6;

    public void WriteTo(TextWriter writer)
    {
        var switches = Section("switches", network.Switches.Select(SwitchLine));
        var links = Section("links", network.Links.Where(IsFirstDirection).Select(LinkLine));
        var hosts = Section("hosts", network.Hosts.Select(HostLine));
        if (json)
        {
            writer.WriteLine($"{{\n  \"version\": {TopologyFile.Version},");
            writer.WriteLine($"{switches},");
            writer.WriteLine($"{links},");
            writer.WriteLine($"{hosts}\n}}");
        }
        else
        {
            writer.WriteLine($"version: {TopologyFile.Version}");
            writer.WriteLine(switches);
            writer.WriteLine(links);
            writer.WriteLine(hosts);
        }
    }

    private static string? Number(double? value) => value is { } number ? Numbers.Write(number) : null;

    private string Section(string name, IEnumerable<string> items)
    {
        if (json)
        {
            var elements = string.Join(',', items.Select(item => $"\n    {item}"));
            return $"  \"{name}\": [{elements}\n  ]";
        }

        var lines = string.Concat(items.Select(item => $"\n  - {item}"));
        return $"{name}:{lines}";
    }

    /// <summary>Only one direction of each cable is written.</summary>
    private bool IsFirstDirection(Link link, int index)
    {
        var reverse = network.LinkAt(link.To);
        return reverse < 0 || reverse > index;
    }

    private string SwitchLine(Switch @switch) =>
        Map(
            ("name", Scalar(@switch.Name)),
            ("table-size", Number(@switch.KnownTableSize)),
            ("group-table-size", Number(@switch.KnownGroupTableSize))
        );

    private string LinkLine(Link link) =>
        Map(
            ("from", SwitchName(link.From)),
            ("to", SwitchName(link.To)),
            ("capacity", Capacity(link.KnownCapacity ?? 0)),
            ("delay", Amount(link.Delay * TimeSpan.MicrosecondsPerSecond, "us")),
            ("loss", Amount(link.Loss * 100, "%")),
            ("weight", Number(link.Weight))
        );

    private string HostLine(Host host)
    {
        var addresses = host.Addresses.Select(address => Scalar(address.ToString()));
        return Map(
            ("name", Scalar(host.Name)),
            ("switch", SwitchName(host.Location)),
            ("mac", Scalar(host.Mac.ToString())),
            ("ips", $"[{string.Join(", ", addresses)}]"),
            ("vlan", Number(host.Vlan))
        );
    }

    /// <summary>A map on one line, without the entries whose value is null.</summary>
    private string Map(params (string Key, string? Value)[] entries)
    {
        var stated = entries.Where(entry => entry.Value is not null);
        var pairs = stated.Select(entry => $"{Scalar(entry.Key)}: {entry.Value}");
        return "{" + string.Join(", ", pairs) + "}";
    }

    private string SwitchName(SwitchPort port) => Scalar(network.Switches[port.Switch].Name);

    private string? Capacity(double rate) =>
        rate >= Gigabit ? Amount(rate / Gigabit, "Gbps") : Amount(rate / Megabit, "Mbps");

    private string? Amount(double value, string unit) => value == 0 ? null : Scalar(Numbers.Write(value) + unit);

    private string Scalar(string text)
    {
        var needsQuotes = json || !PlainWord().IsMatch(text);
        return needsQuotes ? $"\"{JsonEncodedText.Encode(text)}\"" : text;
    }

    [GeneratedRegex(@"^(?!null$)[a-z0-9][a-z0-9._%-]*\z", RegexOptions.IgnoreCase)]
    private static partial Regex PlainWord();
}
