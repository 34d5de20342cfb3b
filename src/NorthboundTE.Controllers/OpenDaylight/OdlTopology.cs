using System.Net;
using System.Text.Json;
using NorthboundTE.Controllers.Json;
using NorthboundTE.Controllers.Snapshots;
using NorthboundTE.Core.Networks;
using NorthboundTE.Core.Rules;

namespace NorthboundTE.Controllers.OpenDaylight;

/// <summary>Reads what OpenDaylight says of switches, ports, links and hosts.</summary>
internal static class OdlTopology
{
    private const double Kilobit = 1e3;

    private static readonly (string Feature, double Speed)[] FeatureSpeeds =
    [
        ("one-tb-", 1e12),
        ("hundred-gb-", 1e11),
        ("forty-gb-", 4e10),
        ("ten-gb-", 1e10),
        ("one-gb-", 1e9),
        ("hundred-mb-", 1e8),
        ("ten-mb-", 1e7),
    ];

    public static bool IsSwitch(string nodeId) => nodeId.StartsWith("openflow:", StringComparison.Ordinal);

    /// <summary>Adds a topology's node, if it is an OpenFlow switch or one of the host tracker's hosts.</summary>
    public static void ReadNode(JsonElement node, Listings into)
    {
        var id = node.Get("node-id").Text();
        if (IsSwitch(id))
        {
            into.Switches.Add(new ListedSwitch(new Switch(id)));
            into.Ports.AddRange(
                PortsAt(node.Items("termination-point"))
                    .Select(port => new ListedPort(id, new Port(port.Number, Speed: 0)))
            );
        }
        else if (
            id.StartsWith("host:", StringComparison.Ordinal)
            && MacAddress.TryParse(id.AsSpan("host:".Length), out var mac)
        )
        {
            var addresses = node.Items("addresses").Select(seen => seen.Find("ip")?.Address()).OfType<IPAddress>();
            var attached = node.Items("attachment-points").Where(point => point.Find("active")?.Flag() ?? true);
            into.Hosts.Add(new ListedHost(mac, [.. addresses], [.. PortsAt(attached)]));
        }
    }

    /// <summary>Adds a topology's link, if it is between switches.</summary>
    public static void ReadLink(JsonElement link, Listings into)
    {
        if (
            PortAt(link.Get("source").Find("source-tp")) is { } from
            && PortAt(link.Get("destination").Find("dest-tp")) is { } to
        )
        {
            into.Links.Add(new ListedLink(from, to));
        }
    }

    /// <summary>The port that an inventory's connector describes, if it is a switch's.</summary>
    public static IEnumerable<(Port Port, RuleCounters? Counters)> ReadConnector(JsonElement connector)
    {
        if (PortAt(connector.Get("id")) is not { } id)
        {
            return [];
        }

        var features = connector.Find("current-feature")?.Text() ?? "";
        var speed = connector.Find("current-speed")?.Quantity() is > 0 and var kilobits
            ? Kilobit * kilobits
            : Array.Find(FeatureSpeeds, known => features.Contains(known.Feature, StringComparison.Ordinal)).Speed;
        var down =
            connector.Find("state")?.Find("link-down")?.Flag() == true
            || connector.Find("configuration")?.Text().Contains("PORT-DOWN", StringComparison.Ordinal) == true;
        var counters = connector.Find("flow-capable-node-connector-statistics") is { } statistics
            ? SentBy(statistics)
            : null;
        return [(new Port(id.Number, speed, !down), counters)];
    }

    /// <summary>
    /// Counters come from a cache, so their own age is the only clock that tells when they were read.
    /// A switch that does not keep one reports all ones.
    /// </summary>
    public static RuleCounters? Counters(ulong bytes, ulong packets, double age) =>
        bytes == ulong.MaxValue ? null : new RuleCounters(bytes, packets, age, age);

    /// <summary>Reads <c>openflow:1:2</c>; null for anything else.</summary>
    public static PortId? PortAt(JsonElement? id) =>
        id?.Text() is { } text
        && IsSwitch(text)
        && text.Split(':') is [var scheme, var datapath, var port]
        && PortNames.Parse(port) is { } number
            ? new PortId($"{scheme}:{datapath}", number)
            : null;

    private static RuleCounters? SentBy(JsonElement statistics)
    {
        ulong? Number(string group, string name) => statistics.Find(group)?.Find(name)?.Whole<ulong>();
        var age = (Number("duration", "second") ?? 0) + (Number("duration", "nanosecond") / 1e9 ?? 0);
        return Counters(Number("bytes", "transmitted") ?? ulong.MaxValue, Number("packets", "transmitted") ?? 0, age);
    }

    private static IEnumerable<PortId> PortsAt(IEnumerable<JsonElement> points) =>
        points.Select(point => PortAt(point.Find("tp-id"))).OfType<PortId>();
}
