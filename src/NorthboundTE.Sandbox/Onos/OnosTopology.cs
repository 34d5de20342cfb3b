using System.Globalization;
using System.Text.Json.Nodes;
using NorthboundTE.Core.Networks;
using NorthboundTE.Sandbox.Control;
using NorthboundTE.Sandbox.Http;

namespace NorthboundTE.Sandbox.Onos;

/// <summary>Devices, ports, links and hosts.</summary>
internal sealed class OnosTopology(Controller controller)
{
    private IEnumerable<int> Switches => Enumerable.Range(0, controller.Network.Switches.Count);

    public Reply Devices() => List("devices", Switches.Select(DeviceOf));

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

    public Reply Ports() => List("ports", Switches.SelectMany(PortsOf));

    public Reply Links(string? device) =>
        List(
            "links",
            controller
                .Network.Links.Where(link => device is null || IdOf(link.From) == device || IdOf(link.To) == device)
                .Select(LinkOf)
        );

    public Reply Hosts() => List("hosts", controller.Network.Hosts.Select(HostOf));

    public Reply Host(string id) =>
        Reply.Json(
            HostOf(
                controller.Network.Hosts.FirstOrDefault(host =>
                    IdOf(host).Equals(id, StringComparison.OrdinalIgnoreCase)
                ) ?? throw OnosException.NotFound("Host is not found")
            )
        );

    private static Reply List(string name, IEnumerable<JsonObject> items) =>
        Reply.Json(new JsonObject { [name] = new JsonArray([.. items]) });

    private static string IdOf(Host host) => $"{host.Mac}/{VlanOf(host)}";

    private static string VlanOf(Host host) => host.Vlan is { } id ? $"{id}" : "None";

    private static string Plain(double number) => number.ToString("0.#########", CultureInfo.InvariantCulture);

    /// <summary>Adds the annotations that have a value. ONOS leaves the member out when there are none.</summary>
    private static JsonObject Annotate(JsonObject item, params (string Key, string? Value)[] annotations)
    {
        var present = annotations
            .Where(annotation => annotation.Value is not null)
            .Select(annotation => KeyValuePair.Create<string, JsonNode?>(annotation.Key, annotation.Value));
        if (new JsonObject(present) is { Count: > 0 } members)
        {
            item["annotations"] = members;
        }

        return item;
    }

    private string IdOf(SwitchPort port) => controller.Names.OnosId(port.Switch);

    private JsonObject DeviceOf(int index)
    {
        var (@switch, status) = (controller.Network.Switches[index], controller.StatusOf(index));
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
            ["humanReadableLastUpdate"] =
                $"{(status.Connected ? "connected" : "disconnected")} {(controller.Now - status.Since).TotalSeconds:0}s ago",
        };
        return Annotate(
            device,
            ("channelId", $"127.0.0.1:{50_000 + (index % 10_000)}"),
            ("datapathDescription", "None"),
            ("managementAddress", "127.0.0.1"),
            ("name", @switch.Name == @switch.Id ? null : @switch.Name),
            ("protocol", @switch.IsOpenFlow10 ? "OF_10" : "OF_13")
        );
    }

    private IEnumerable<JsonObject> PortsOf(int @switch) =>
        controller
            .Network.Switches[@switch]
            .Ports.Prepend(new Port(ReservedPort.Local, 0, Enabled: false))
            .Select(port =>
            {
                var local = port.Number == ReservedPort.Local;
                var item = new JsonObject
                {
                    ["element"] = controller.Names.OnosId(@switch),
                    ["port"] = local ? "local" : $"{port.Number}",
                    ["isEnabled"] = port.Enabled,
                    ["type"] = "copper",
                    ["portSpeed"] = (long)Math.Round(port.Speed / 1e6),
                };
                var place = new SwitchPort(@switch, port.Number);
                return Annotate(
                    item,
                    ("adminState", port.Enabled ? "enabled" : "disabled"),
                    ("portMac", PortNames.Mac(place)),
                    ("portName", PortNames.Name(place))
                );
            });

    private JsonObject LinkOf(Link link)
    {
        var item = new JsonObject
        {
            ["src"] = new JsonObject { ["port"] = $"{link.From.Port}", ["device"] = IdOf(link.From) },
            ["dst"] = new JsonObject { ["port"] = $"{link.To.Port}", ["device"] = IdOf(link.To) },
            ["type"] = "DIRECT",
            ["state"] = "ACTIVE",
        };

        // An operator annotates the bandwidth only where the port's speed, in whole Mbit/s, does not tell it.
        var speed = Math.Round(
            controller.Network.Switches[link.From.Switch].Ports.First(port => port.Number == link.From.Port).Speed / 1e6
        );
        return Annotate(
            item,
            ("bandwidth", link.KnownCapacity is { } capacity && capacity != speed * 1e6 ? Plain(capacity / 1e6) : null),
            ("latency", link.Delay > 0 ? Plain(Math.Round(link.Delay * 1e9)) : null),
            ("loss", link.Loss > 0 ? Plain(link.Loss) : null)
        );
    }

    private JsonObject HostOf(Host host)
    {
        var locations = host
            .OtherLocations.Prepend(host.Location)
            .Select(port => new JsonObject { ["elementId"] = IdOf(port), ["port"] = $"{port.Port}" });
        string[] addresses = [.. host.Addresses.Select(address => address.ToString())];
        var item = new JsonObject
        {
            ["id"] = IdOf(host),
            ["mac"] = host.Mac.ToString(),
            ["vlan"] = VlanOf(host),
            ["innerVlan"] = "None",
            ["outerTpid"] = "0x0000",
            ["configured"] = false,
            ["suspended"] = false,
            ["ipAddresses"] = new JsonArray([.. addresses.Select(address => JsonValue.Create(address))]),
            ["locations"] = new JsonArray([.. locations]),
        };
        var unnamed = addresses
            .Append(host.Mac.ToString())
            .Append(IdOf(host))
            .Contains(host.Name, StringComparer.OrdinalIgnoreCase);
        return Annotate(item, ("name", unnamed ? null : host.Name));
    }
}
