using System.Globalization;
using System.Text.Json.Nodes;
using NorthboundTE.Core.Networks;
using NorthboundTE.Sandbox.Control;
using NorthboundTE.Sandbox.Http;

namespace NorthboundTE.Sandbox.Onos;

/// <summary>Devices, ports, links and hosts.</summary>
internal sealed class OnosTopology(Controller controller)
{
    private const double BitsPerMegabit = 1e6;
    private const double NanosecondsPerSecond = 1e9;

    /// <summary>Each control channel seems to come from an ephemeral TCP port, in a range that starts here.</summary>
    private const int FirstChannelPort = 50_000;

    private const int ChannelPortCount = 10_000;

    private static readonly Port LocalPort = new(ReservedPort.Local, Speed: 0, Enabled: false);

    public Reply Devices() => List("devices", controller.Switches.Select(DeviceOf));

    public Reply Device(string id, bool withPorts)
    {
        var @switch = controller.Names.FindOnosId(id) ?? throw OnosException.NoSuchDevice();
        var device = DeviceOf(@switch);
        if (withPorts)
        {
            device["ports"] = new JsonArray([.. PortsOf(@switch)]);
        }

        return Reply.Json(device);
    }

    public Reply Ports() => List("ports", controller.Switches.SelectMany(PortsOf));

    public Reply Links(string? device)
    {
        var links = controller.Network.Links.Where(link => device is null || Touches(link, device));
        return List("links", links.Select(LinkOf));
    }

    public Reply Hosts() => List("hosts", controller.Network.Hosts.Select(HostOf));

    public Reply Host(string id)
    {
        var hosts = controller.Network.Hosts;
        var found = hosts.FirstOrDefault(host => HostId(host).Equals(id, StringComparison.OrdinalIgnoreCase));
        if (found is null)
        {
            throw OnosException.NotFound("Host is not found");
        }

        return Reply.Json(HostOf(found));
    }

    private static Reply List(string name, IEnumerable<JsonObject> items) =>
        Reply.Json(new JsonObject { [name] = new JsonArray([.. items]) });

    private static string HostId(Host host) => $"{host.Mac}/{VlanOf(host)}";

    private static string VlanOf(Host host) => host.Vlan is { } id ? $"{id}" : "None";

    private static double WholeMegabits(double rate) => Math.Round(rate / BitsPerMegabit);

    private static string Format(double number) => number.ToString("0.#########", CultureInfo.InvariantCulture);

    /// <summary>Adds an annotation, if it has a value. ONOS leaves the member out when there are none.</summary>
    private static void Annotate(JsonObject item, string key, string? value)
    {
        if (value is not null)
        {
            item["annotations"] ??= new JsonObject();
            item["annotations"]![key] = value;
        }
    }

    private string DeviceId(SwitchPort port) => controller.Names.OnosId(port.Switch);

    private bool Touches(Link link, string device) => DeviceId(link.From) == device || DeviceId(link.To) == device;

    private JsonObject DeviceOf(int index)
    {
        var @switch = controller.Network.Switches[index];
        var status = controller.StatusOf(index);
        var lastEvent = status.Connected ? "connected" : "disconnected";
        var sinceLastEvent = controller.Now - status.Since;
        var device = new JsonObject
        {
            ["id"] = controller.Names.OnosId(index),
            ["type"] = "SWITCH",
            ["available"] = status.Connected,
            ["role"] = status.Connected ? "MASTER" : "NONE",
            ["mfr"] = "NorthboundTE",
            ["hw"] = "Sandbox",
            ["sw"] = "1.0",
            ["serial"] = "None",
            ["driver"] = "default",
            ["chassisId"] = $"{controller.Names.Datapath(index):x}",
            ["lastUpdate"] = $"{status.Since.ToUnixTimeMilliseconds()}",
            ["humanReadableLastUpdate"] = $"{lastEvent} {sinceLastEvent.TotalSeconds:0}s ago",
        };

        var channelPort = FirstChannelPort + (index % ChannelPortCount);
        Annotate(device, "channelId", $"127.0.0.1:{channelPort}");
        Annotate(device, "datapathDescription", "None");
        Annotate(device, "managementAddress", "127.0.0.1");
        Annotate(device, "name", @switch.Name == @switch.Id ? null : @switch.Name);
        Annotate(device, "protocol", @switch.IsOpenFlow10 ? "OF_10" : "OF_13");
        return device;
    }

    private IEnumerable<JsonObject> PortsOf(int @switch)
    {
        var ports = controller.Network.Switches[@switch].Ports.Prepend(LocalPort);
        return ports.Select(port => PortOf(@switch, port));
    }

    private JsonObject PortOf(int @switch, Port port)
    {
        var item = new JsonObject
        {
            ["element"] = controller.Names.OnosId(@switch),
            ["port"] = port.Number == ReservedPort.Local ? "local" : $"{port.Number}",
            ["isEnabled"] = port.Enabled,
            ["type"] = "copper",
            ["portSpeed"] = (long)WholeMegabits(port.Speed),
        };

        var switchPort = new SwitchPort(@switch, port.Number);
        Annotate(item, "adminState", port.Enabled ? "enabled" : "disabled");
        Annotate(item, "portMac", PortNames.Mac(switchPort));
        Annotate(item, "portName", PortNames.Name(switchPort));
        return item;
    }

    private JsonObject LinkOf(Link link)
    {
        var item = new JsonObject
        {
            ["src"] = LinkEndOf(link.From),
            ["dst"] = LinkEndOf(link.To),
            ["type"] = "DIRECT",
            ["state"] = "ACTIVE",
        };

        Annotate(item, "bandwidth", BandwidthOf(link));
        Annotate(item, "latency", link.Delay > 0 ? Format(Math.Round(link.Delay * NanosecondsPerSecond)) : null);
        Annotate(item, "loss", link.Loss > 0 ? Format(link.Loss) : null);
        Annotate(item, "metric", link.Weight is { } weight ? Format(weight) : null);
        return item;
    }

    private JsonObject LinkEndOf(SwitchPort port) => new() { ["port"] = $"{port.Port}", ["device"] = DeviceId(port) };

    /// <summary>
    /// An operator annotates the bandwidth only where the port's speed, in whole Mbit/s, does not tell it.
    /// </summary>
    private string? BandwidthOf(Link link)
    {
        var ports = controller.Network.Switches[link.From.Switch].Ports;
        var speed = ports.First(port => port.Number == link.From.Port).Speed;
        var listedSpeed = WholeMegabits(speed) * BitsPerMegabit;
        if (link.KnownCapacity is not { } capacity || capacity == listedSpeed)
        {
            return null;
        }

        return Format(capacity / BitsPerMegabit);
    }

    private JsonObject HostOf(Host host)
    {
        var addresses = host.Addresses.Select(address => address.ToString()).ToArray();
        var item = new JsonObject
        {
            ["id"] = HostId(host),
            ["mac"] = host.Mac.ToString(),
            ["vlan"] = VlanOf(host),
            ["innerVlan"] = "None",
            ["outerTpid"] = "0x0000",
            ["configured"] = false,
            ["suspended"] = false,
            ["ipAddresses"] = new JsonArray([.. addresses.Select(address => JsonValue.Create(address))]),
            ["locations"] = new JsonArray([.. host.AllLocations().Select(LocationOf)]),
        };

        string[] defaultNames = [.. addresses, host.Mac.ToString(), HostId(host)];
        var hasOwnName = !defaultNames.Contains(host.Name, StringComparer.OrdinalIgnoreCase);
        Annotate(item, "name", hasOwnName ? host.Name : null);
        return item;
    }

    private JsonObject LocationOf(SwitchPort port) =>
        new() { ["elementId"] = DeviceId(port), ["port"] = $"{port.Port}" };
}
