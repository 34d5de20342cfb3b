using System.Net;
using System.Text.Json.Nodes;
using NorthboundTE.Core.Networks;
using NorthboundTE.Sandbox.Control;
using static NorthboundTE.Sandbox.OpenDaylight.Yang;

namespace NorthboundTE.Sandbox.OpenDaylight;

/// <summary>
/// The operational topology: connected switches and their links, and with the host tracker, hosts and theirs.
/// </summary>
internal sealed class TopologyTree(Controller controller, OpenDaylightOptions options)
{
    public const string Id = "flow:1";

    private const string Tracker = "host-tracker-service:";
    private const string TopologyInventory = "opendaylight-topology-inventory:";

    public JsonObject Build()
    {
        var network = controller.Network;
        var switches = controller.Switches.Where(@switch => controller.StatusOf(@switch).Connected);
        var switchLinks = options.PuntsLldp ? network.Links : [];

        // The tracker knows a host by its MAC address alone.
        var hosts = options.HostTracker ? network.Hosts.DistinctBy(host => host.Mac).ToArray() : [];

        var nodes = switches.Select(@switch => SwitchNode(network, @switch)).Concat(hosts.Select(HostNode));
        var links = switchLinks.Select(SwitchLink).Concat(hosts.SelectMany(HostLinks));
        return Container(("topology-id", Id), ("node", List(nodes)), ("link", List(links)));
    }

    private static string MacOf(Host host) => host.Mac.ToString().ToLowerInvariant();

    private static string NodeIdOf(Host host) => $"host:{MacOf(host)}";

    private static JsonObject Link(string id, LinkEnd from, LinkEnd to)
    {
        var source = Container(("source-node", from.Node), ("source-tp", from.Port));
        var destination = Container(("dest-node", to.Node), ("dest-tp", to.Port));
        return Container(("link-id", id), ("source", source), ("destination", destination));
    }

    private static string NodeReference(string node) => $"/{Inventory}nodes/{Inventory}node[{Inventory}id='{node}']";

    private static JsonObject TerminationPoint(string node, uint port)
    {
        var id = PortSpelling.Connector(node, port);
        var reference = $"{NodeReference(node)}/{Inventory}node-connector[{Inventory}id='{id}']";
        return Container(("tp-id", id), ($"{TopologyInventory}inventory-node-connector-ref", reference));
    }

    private static JsonObject TrackedAddress(Host host, IPAddress address, int index, long seenAt) =>
        Container(
            ("id", index),
            ("mac", MacOf(host)),
            ("ip", address.ToString()),
            ("vlan", host.Vlan),
            ("first-seen", seenAt),
            ("last-seen", seenAt)
        );

    private LinkEnd EndAt(SwitchPort port)
    {
        var node = controller.Names.NodeId(port.Switch);
        return new LinkEnd(node, PortSpelling.Connector(node, port.Port));
    }

    private JsonObject SwitchNode(Network network, int @switch)
    {
        var id = controller.Names.NodeId(@switch);
        var ports = network.Switches[@switch].Ports.Select(port => port.Number).Prepend(ReservedPort.Local);
        return Container(
            ("node-id", id),
            ($"{TopologyInventory}inventory-node-ref", NodeReference(id)),
            ("termination-point", List(ports.Select(port => TerminationPoint(id, port))))
        );
    }

    private JsonObject SwitchLink(Link link)
    {
        var from = EndAt(link.From);
        return Link(id: from.Port, from, EndAt(link.To));
    }

    private JsonObject HostNode(Host host)
    {
        var id = NodeIdOf(host);
        var seenAt = controller.StatusOf(host.Location.Switch).Since.ToUnixTimeMilliseconds();
        var attachments = host.AllLocations().Select(port => AttachmentPoint(id, port));
        var addresses = host.Addresses.Select((address, index) => TrackedAddress(host, address, index, seenAt));
        return Container(
            ("node-id", id),
            ("termination-point", new JsonArray(Container(("tp-id", id)))),
            ($"{Tracker}id", MacOf(host)),
            ($"{Tracker}attachment-points", List(attachments)),
            ($"{Tracker}addresses", List(addresses))
        );
    }

    private JsonObject AttachmentPoint(string hostId, SwitchPort port) =>
        Container(("tp-id", EndAt(port).Port), ("corresponding-tp", hostId), ("active", true));

    private IEnumerable<JsonObject> HostLinks(Host host)
    {
        var id = NodeIdOf(host);
        var hostEnd = new LinkEnd(Node: id, Port: id);
        foreach (var switchEnd in host.AllLocations().Select(EndAt))
        {
            yield return Link($"{hostEnd.Port}/{switchEnd.Port}", hostEnd, switchEnd);
            yield return Link($"{switchEnd.Port}/{hostEnd.Port}", switchEnd, hostEnd);
        }
    }

    private readonly record struct LinkEnd(string Node, string Port);
}
