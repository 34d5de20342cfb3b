using System.Text.Json.Nodes;
using NorthboundTE.Core.Networks;
using NorthboundTE.Sandbox.Control;
using static NorthboundTE.Sandbox.OpenDaylight.Yang;

namespace NorthboundTE.Sandbox.OpenDaylight;

/// <summary>The operational topology: connected switches and their links, and with the host tracker, hosts and theirs.</summary>
internal sealed class TopologyTree(Controller controller, OpenDaylightOptions options)
{
    public const string Id = "flow:1";

    private const string Tracker = "host-tracker-service:";

    public JsonObject Build()
    {
        var network = controller.Network;
        var switches = network
            .Switches.Index()
            .Where(pair => controller.StatusOf(pair.Index).Connected)
            .Select(pair => SwitchNode(pair.Index, pair.Item));

        // The tracker knows a host by its MAC address alone.
        var hosts = options.HostTracker ? network.Hosts.DistinctBy(host => host.Mac).ToArray() : [];
        var discovered = options.PuntsLldp ? network.Links : [];
        var links = discovered.Select(link => Link(EndAt(link.From).Port, EndAt(link.From), EndAt(link.To)));
        return Container(
            ("topology-id", Id),
            ("node", List(switches.Concat(hosts.Select(HostNode)))),
            ("link", List(links.Concat(hosts.SelectMany(HostLinks))))
        );
    }

    private static string MacOf(Host host) => host.Mac.ToString().ToLowerInvariant();

    private static JsonObject Link(string id, (string Node, string Port) from, (string Node, string Port) to) =>
        Container(
            ("link-id", id),
            ("source", Container(("source-node", from.Node), ("source-tp", from.Port))),
            ("destination", Container(("dest-node", to.Node), ("dest-tp", to.Port)))
        );

    private (string Node, string Port) EndAt(SwitchPort port) =>
        (controller.Names.NodeId(port.Switch), PortSpelling.Connector(controller.Names.NodeId(port.Switch), port.Port));

    private JsonObject SwitchNode(int index, Switch @switch)
    {
        var id = controller.Names.NodeId(index);
        var reference = $"/{Inventory}nodes/{Inventory}node[{Inventory}id='{id}']";
        var points = @switch
            .Ports.Select(port => port.Number)
            .Prepend(ReservedPort.Local)
            .Select(port => PortSpelling.Connector(id, port))
            .Select(port =>
                Container(
                    ("tp-id", port),
                    (
                        "opendaylight-topology-inventory:inventory-node-connector-ref",
                        $"{reference}/{Inventory}node-connector[{Inventory}id='{port}']"
                    )
                )
            );
        return Container(
            ("node-id", id),
            ("opendaylight-topology-inventory:inventory-node-ref", reference),
            ("termination-point", List(points))
        );
    }

    private JsonObject HostNode(Host host)
    {
        var id = $"host:{MacOf(host)}";
        var seen = controller.StatusOf(host.Location.Switch).Since.ToUnixTimeMilliseconds();
        var points = host
            .OtherLocations.Prepend(host.Location)
            .Select(port => Container(("tp-id", EndAt(port).Port), ("corresponding-tp", id), ("active", true)));
        var addresses = host.Addresses.Select(
            (address, index) =>
                Container(
                    ("id", index),
                    ("mac", MacOf(host)),
                    ("ip", address.ToString()),
                    ("vlan", host.Vlan),
                    ("first-seen", seen),
                    ("last-seen", seen)
                )
        );
        return Container(
            ("node-id", id),
            ("termination-point", new JsonArray(Container(("tp-id", id)))),
            ($"{Tracker}id", MacOf(host)),
            ($"{Tracker}attachment-points", List(points)),
            ($"{Tracker}addresses", List(addresses))
        );
    }

    private IEnumerable<JsonObject> HostLinks(Host host)
    {
        var self = (Node: $"host:{MacOf(host)}", Port: $"host:{MacOf(host)}");
        return host
            .OtherLocations.Prepend(host.Location)
            .Select(EndAt)
            .SelectMany(end =>
                new[] { Link($"{self.Port}/{end.Port}", self, end), Link($"{end.Port}/{self.Port}", end, self) }
            );
    }
}
