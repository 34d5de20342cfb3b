using System.Net;
using System.Net.Sockets;
using NorthboundTE.Core.Networks;
using NorthboundTE.Sandbox.Control;

namespace NorthboundTE.Sandbox.Fabrics.OpenVSwitch;

/// <summary>The <c>ip</c> commands that make cables and hosts.</summary>
internal static class IpCommands
{
    public static string AddCable(Cable cable) =>
        $"link add {PortNames.Name(cable.A)} type veth peer name {PortNames.Name(cable.B)}";

    public static string SetState(SwitchPort port, bool up) =>
        $"link set {PortNames.Name(port)} {(up ? "up" : "down")}";

    public static string Delete(SwitchPort port) => $"link delete {PortNames.Name(port)}";

    /// <summary>Without an IP address of its own, the interface sends nothing unasked.</summary>
    public static IEnumerable<string> BringUp(SwitchPort port)
    {
        yield return $"link set {PortNames.Name(port)} address {PortNames.Mac(port)} addrgenmode none";
        yield return SetState(port, up: true);
    }

    /// <summary>Joins the host's port to <c>eth0</c> in the host's namespace.</summary>
    public static IEnumerable<string> AddHostCable(Host host, string @namespace)
    {
        var port = PortNames.Name(host.Location);
        var create = $"link add {port} type veth peer name eth0 address {host.Mac} netns {@namespace}";
        return [create, .. BringUp(host.Location)];
    }

    public static IEnumerable<string> BringUpHost(Host host)
    {
        yield return "link set lo up";
        yield return "link set eth0 addrgenmode none";
        yield return "link set eth0 up";

        if (host.Vlan is { } id)
        {
            yield return $"link add link eth0 name vlan0 type vlan id {id}";
            yield return "link set vlan0 addrgenmode none";
            yield return "link set vlan0 up";
        }
    }

    /// <summary>
    /// Every other host is on the link, and its MAC address is known, as nothing here answers or floods ARP.
    /// </summary>
    public static IEnumerable<string> ConfigureAddresses(Host host, Network network)
    {
        var device = host.Vlan is null ? "eth0" : "vlan0";
        foreach (var address in host.Addresses)
        {
            var flags = address.AddressFamily == AddressFamily.InterNetworkV6 ? " nodad" : "";
            yield return $"address replace {address} dev {device}{flags}";
        }

        var families = host.Addresses.Select(address => address.AddressFamily).Distinct().ToArray();
        foreach (var family in families)
        {
            var everywhere = family == AddressFamily.InterNetworkV6 ? "::/0" : "0.0.0.0/0";
            yield return $"route replace {everywhere} dev {device}";
        }

        var neighbors = network.Hosts.Where(other => other != host && other.Vlan == host.Vlan);
        foreach (var neighbor in neighbors)
        {
            foreach (var address in neighbor.Addresses.Where(IsReachable))
            {
                yield return $"neigh replace {address} lladdr {neighbor.Mac} dev {device} nud permanent";
            }
        }

        bool IsReachable(IPAddress address) => families.Contains(address.AddressFamily);
    }
}
