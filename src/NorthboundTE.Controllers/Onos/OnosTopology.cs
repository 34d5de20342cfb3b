using System.Text.Json;
using NorthboundTE.Controllers.Json;
using NorthboundTE.Controllers.Snapshots;
using NorthboundTE.Core.Networks;
using NorthboundTE.Core.Rules;

namespace NorthboundTE.Controllers.Onos;

/// <summary>Reads ONOS's replies about devices, ports, links and hosts.</summary>
internal static class OnosTopology
{
    public const double Megabit = 1e6;
    public const double NanosecondsPerSecond = 1e9;

    public static List<ListedSwitch> Devices(JsonSource reply) => reply.ReadList("devices", device =>
        {
            var id = device.Get("id").Text();
            var protocol = Annotation(device, "protocol")?.Text() ?? "OF_13";
            var driver = device.Find("driver")?.Text();
            var hasFixedPipeline = OnosDrivers.HasFixedPipeline(driver);
            var @switch = new Switch(id)
            {
                Name = NameOf(device) ?? id,
                KnownTableSize = Annotation(device, "tableSize")?.Quantity() is >= 1 and <= int.MaxValue and var size
                    ? (int)size
                    : null,
                Writable =
                    protocol.StartsWith("OF_", StringComparison.Ordinal)
                    && device.Find("type")?.Text() is null or "SWITCH"
                    && Annotation(device, "writable")?.Text() != "false"
                    && !hasFixedPipeline,
                IsOpenFlow10 = protocol == "OF_10",
            };
            return new ListedSwitch(@switch, device.Find("available")?.Flag() ?? true)
            {
                FixedPipeline = hasFixedPipeline ? driver : null,
                Unseen = Annotation(device, "rulesUnseen")?.Text(),
            };
        });

    public static List<ListedPort> Ports(JsonSource reply) => reply.ReadList("ports", port =>
        {
            var (device, number) = PortAt(port, "element");
            return new ListedPort(
                device,
                new Port(
                    number,
                    Megabit * port.Find("portSpeed")?.Quantity() ?? 0,
                    port.Find("isEnabled")?.Flag() ?? true
                )
            );
        });

    public static List<ListedLink> Links(JsonSource reply) =>
        reply.ReadList("links", link => new ListedLink(
            PortAt(link.Get("src"), "device"),
            PortAt(link.Get("dst"), "device"),
            Usable: link.Find("state")?.Text() is null or "ACTIVE"
                && link.Find("type")?.Text() is not ("EDGE" or "OPTICAL"),
            Bandwidth: Annotation(link, "bandwidth")?.Quantity() is > 0 and var megabits ? Megabit * megabits : null,
            Delay: Annotation(link, "latency")?.Quantity() / NanosecondsPerSecond
                ?? Annotation(link, "delay")?.Quantity()
                ?? 0,
            Loss: Math.Min(1, Annotation(link, "loss")?.Quantity() ?? 0)
        ));

    public static List<ListedHost> Hosts(JsonSource reply) => reply.ReadList("hosts", host =>
        {
            // Up to ONOS 1.10 a host had one location.
            var locations = host.Find("location") is { } only ? [only] : host.Items("locations");
            return new ListedHost(
                host.Get("mac").Mac(),
                [.. host.Items("ipAddresses").Select(address => address.Address())],
                [.. locations.Select(location => PortAt(location, "elementId"))],
                host.Find("vlan")?.Quantity() is < 4096 and var vlan ? (ushort)vlan : null,
                NameOf(host)
            );
        });

    public static Dictionary<PortId, RuleCounters> PortCounters(JsonSource reply) =>
        reply
            .ReadList("statistics", device =>
                device.Items("ports").Select(port => CountersOf(device.Get("device").Text(), port)).ToList()
            )
            .SelectMany(ports => ports)
            .DistinctBy(port => port.Key)
            .ToDictionary();

    private static KeyValuePair<PortId, RuleCounters> CountersOf(string device, JsonElement port)
    {
        // A switch that does not keep a counter reports all ones, which ONOS shows as -1.
        ulong Count(string name) => (ulong)Int128.Max(0, port.Find(name)?.Whole<Int128>() ?? 0);
        var age = port.Find("durationSec")?.Quantity() ?? 0;
        return new(
            new PortId(device, NumberOf(port.Get("port"))),
            new RuleCounters(Count("bytesSent"), Count("packetsSent"), age, age)
        );
    }

    private static PortId PortAt(JsonElement place, string deviceMember) =>
        new(place.Get(deviceMember).Text(), NumberOf(place.Get("port")));

    private static uint NumberOf(JsonElement port) =>
        PortNames.Parse(port.Text()) ?? throw port.Unexpected("a port number");

    private static string? NameOf(JsonElement item) =>
        Annotation(item, "name")?.Text().Trim() is { Length: > 0 } name ? name : null;

    private static JsonElement? Annotation(JsonElement item, string name) => item.Find("annotations")?.Find(name);
}
