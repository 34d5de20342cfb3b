using System.Net;
using System.Net.Sockets;
using NorthboundTE.Core;
using NorthboundTE.Core.Networks;
using NorthboundTE.Sandbox.Control;

namespace NorthboundTE.Sandbox.Fabrics.OpenVSwitch;

/// <summary>
/// Builds a network from bridges, veth pairs and namespaces, and keeps it in step with its description.
/// Every name in a command is made from an index or a port number, never from the network's own names.
/// </summary>
internal sealed class Rack(Daemons daemons)
{
    private const uint HighestPort = 65_279;

    private Network _network = new([], [], []);
    private (SwitchPort A, SwitchPort B)[] _cables = [];

    private OpenVSwitchSite Site => daemons.Site;

    public void Build(Network network, CancellationToken cancellation)
    {
        _cables = [.. network.Links.Select(CableOf).Distinct()];
        RequireOnePlugPerPort(network);
        var names = new SwitchNames(network);
        SwitchPort[] ends = [.. _cables.SelectMany(cable => new[] { cable.A, cable.B })];
        daemons.Ip(
            Site.Namespace,
            [
                .. _cables.Select(cable =>
                    $"link add {PortNames.Name(cable.A)} type veth peer name {PortNames.Name(cable.B)}"
                ),
                .. ends.SelectMany(Raise),
            ]
        );
        daemons.Configure([
            // With no cached flows, a rule takes effect the moment it is confirmed, and its counters are never behind.
            ["init"],
            ["set", "Open_vSwitch", ".", "other_config:flow-limit=0", "other_config:vlan-limit=2"],
            .. network.Switches.SelectMany(
                (@switch, index) => AddBridge(index, names.Datapath(index)).Concat(LimitTable(index, @switch.TableSize))
            ),
            .. ends.SelectMany(AddPort),
        ]);
        _network = new Network(network.Switches, network.Links, []);
        PlugHosts(network, cancellation);
        _network = network;
    }

    public void Update(Network network)
    {
        RequireOnePlugPerPort(network);
        foreach (var cable in _cables.Where(cable => IsUp(cable, network) != IsUp(cable, _network)))
        {
            daemons.Ip(
                Site.Namespace,
                [$"link set {PortNames.Name(cable.A)} {(IsUp(cable, network) ? "up" : "down")}"]
            );
        }

        foreach (
            var (index, @switch) in network
                .Switches.Index()
                .Where(pair => pair.Item.TableSize != _network.Switches[pair.Index].TableSize)
        )
        {
            daemons.Configure(LimitTable(index, @switch.TableSize));
        }

        PlugHosts(network, CancellationToken.None);
        foreach (var port in network.Hosts.Select(host => host.Location))
        {
            var down = IsDown(port, network);
            if (down != IsDown(port, _network))
            {
                daemons.Ip(Site.Namespace, [$"link set {PortNames.Name(port)} {(down ? "down" : "up")}"]);
            }
        }

        _network = network;
    }

    /// <summary>Has every bridge sample the packets that it receives, and send them to a collector inside the switches' namespace.</summary>
    public void Sample(IPEndPoint collector, int oneIn) =>
        daemons.Configure([
            [
                "--id=@sflow",
                "create",
                "sFlow",
                $"targets=\"{collector}\"",
                $"sampling={oneIn}",
                "header=128",
                "polling=0",
            ],
            .. _network.Switches.Select(
                (_, index) => new[] { "set", "Bridge", PortNames.Bridge(index), "sflow=@sflow" }
            ),
        ]);

    private static (SwitchPort, SwitchPort) CableOf(Link link) =>
        (link.From.Switch, link.From.Port).CompareTo((link.To.Switch, link.To.Port)) < 0
            ? (link.From, link.To)
            : (link.To, link.From);

    private static bool IsUp((SwitchPort A, SwitchPort B) cable, Network network) =>
        network.LinkAt(cable.A) >= 0 || network.LinkAt(cable.B) >= 0;

    private static bool IsDown(SwitchPort at, Network network) =>
        network.Switches[at.Switch].Ports.Any(port => port.Number == at.Port && !port.Enabled);

    /// <summary>Without an address of its own, an interface sends nothing unasked.</summary>
    private static string[] Raise(SwitchPort port) =>
        [
            $"link set {PortNames.Name(port)} address {PortNames.Mac(port)} addrgenmode none",
            $"link set {PortNames.Name(port)} up",
        ];

    private static string[][] AddBridge(int @switch, ulong datapath) =>
        [
            ["add-br", PortNames.Bridge(@switch)],
            [
                "set",
                "Bridge",
                PortNames.Bridge(@switch),
                "datapath_type=netdev",
                "fail_mode=secure",
                "protocols=OpenFlow13",
                $"other_config:datapath-id={datapath:x16}",
            ],
        ];

    private static string[][] LimitTable(int @switch, int size) =>
        [
            [$"--id=@table{@switch}", "create", "Flow_Table", $"flow_limit={size}", "overflow_policy=refuse"],
            ["set", "Bridge", PortNames.Bridge(@switch), $"flow_tables:0=@table{@switch}"],
        ];

    private static string[][] AddPort(SwitchPort port) =>
        [
            ["add-port", PortNames.Bridge(port.Switch), PortNames.Name(port)],
            ["set", "Interface", PortNames.Name(port), $"ofport_request={port.Port}"],
        ];

    private static string InterfaceOf(Host host) => host.Vlan is null ? "eth0" : "vlan0";

    /// <summary>Every other host is on the link, and its MAC address is known, as nothing here answers or floods ARP.</summary>
    private static IEnumerable<string> Addressing(Host host, Network network)
    {
        var device = InterfaceOf(host);
        var families = host.Addresses.Select(address => address.AddressFamily).Distinct().ToArray();
        var neighbours = network
            .Hosts.Where(other => other != host && other.Vlan == host.Vlan)
            .SelectMany(other =>
                other
                    .Addresses.Where(address => families.Contains(address.AddressFamily))
                    .Select(address => $"neigh replace {address} lladdr {other.Mac} dev {device} nud permanent")
            );
        return
        [
            .. host.Addresses.Select(address =>
                $"address replace {address} dev {device}{(IsV6(address) ? " nodad" : "")}"
            ),
            .. host
                .Addresses.Select(address => $"route replace {(IsV6(address) ? "::/0" : "0.0.0.0/0")} dev {device}")
                .Distinct(),
            .. neighbours,
        ];

        static bool IsV6(IPAddress address) => address.AddressFamily == AddressFamily.InterNetworkV6;
    }

    private void RequireOnePlugPerPort(Network network)
    {
        var plugs = _cables
            .SelectMany(cable => new[] { cable.A, cable.B })
            .Concat(network.Hosts.Select(host => host.Location));
        foreach (var (port, count) in plugs.CountBy(port => port))
        {
            if (count > 1 || port.Port is 0 or > HighestPort)
            {
                var reason =
                    count > 1 ? "it has more than one host or link" : $"its number is not from 1 to {HighestPort}";
                throw new InputException($"Open vSwitch cannot stand in for port {network.Describe(port)}: {reason}.");
            }
        }
    }

    private void PlugHosts(Network network, CancellationToken cancellation)
    {
        var changed = network
            .Hosts.Index()
            .Where(pair => _network.Hosts.ElementAtOrDefault(pair.Index)?.Location != pair.Item.Location)
            .ToArray();
        if (changed.Length == 0)
        {
            return;
        }

        foreach (var (index, host) in changed)
        {
            cancellation.ThrowIfCancellationRequested();
            Plug(Site.HostNamespace(index), host, _network.Hosts.ElementAtOrDefault(index)?.Location);
        }

        daemons.Configure(changed.SelectMany(pair => AddPort(pair.Item.Location)));
        foreach (var (index, host) in network.Hosts.Index())
        {
            cancellation.ThrowIfCancellationRequested();
            daemons.Ip(Site.HostNamespace(index), Addressing(host, network));
        }
    }

    private void Plug(string @namespace, Host host, SwitchPort? from)
    {
        if (from is { } old)
        {
            daemons.Configure([
                ["del-port", PortNames.Name(old)],
            ]);
            daemons.Ip(Site.Namespace, [$"link delete {PortNames.Name(old)}"]);
        }
        else
        {
            daemons.AddNamespace(@namespace);
        }

        daemons.Ip(
            Site.Namespace,
            [
                $"link add {PortNames.Name(host.Location)} type veth peer name eth0 address {host.Mac} netns {@namespace}",
                .. Raise(host.Location),
            ]
        );
        string[] tagged = host.Vlan is { } id
            ?
            [
                $"link add link eth0 name vlan0 type vlan id {id}",
                "link set vlan0 addrgenmode none",
                "link set vlan0 up",
            ]
            : [];
        daemons.Ip(@namespace, ["link set lo up", "link set eth0 addrgenmode none", "link set eth0 up", .. tagged]);

        // The userspace switch would pass on the checksums that a host leaves to its network card unfinished.
        daemons.Execute(@namespace, "ethtool", "-K", "eth0", "tx", "off");
    }
}
