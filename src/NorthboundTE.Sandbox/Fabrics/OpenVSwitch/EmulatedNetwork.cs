using System.Net;
using NorthboundTE.Core;
using NorthboundTE.Core.Networks;
using NorthboundTE.Sandbox.Control;

namespace NorthboundTE.Sandbox.Fabrics.OpenVSwitch;

/// <summary>
/// Builds a network from bridges, veth pairs and namespaces, and keeps it in step with its description.
/// Every name in a command is made from an index or a port number, never from the network's own names.
/// </summary>
internal sealed class EmulatedNetwork(Daemons daemons)
{
    /// <summary>The highest OpenFlow port number that Open vSwitch grants on request.</summary>
    private const uint HighestPort = 65_279;

    private Network _built = new([], [], []);
    private Cable[] _cables = [];

    private OpenVSwitchSite Site => daemons.Site;

    private IEnumerable<SwitchPort> CableEnds => _cables.SelectMany(cable => cable.Ends);

    public void Build(Network network, CancellationToken cancellation)
    {
        _cables = [.. network.Links.Select(Cable.Of).Distinct()];
        RequireUsablePorts(network);

        CreateCables();
        CreateBridges(network);
        _built = new Network(network.Switches, network.Links, []);

        AttachHosts(network, cancellation);
        _built = network;
    }

    public void Update(Network network)
    {
        RequireUsablePorts(network);

        UpdateCables(network);
        UpdateTableSizes(network);
        AttachHosts(network, CancellationToken.None);
        UpdateHostPorts(network);
        _built = network;
    }

    /// <summary>
    /// Has every bridge sample the packets that it receives, and send them to a collector inside the switches'
    /// namespace.
    /// </summary>
    public void EnableSFlow(IPEndPoint collector, int oneIn) =>
        daemons.Configure(VsctlCommands.EnableSFlow(_built.Switches.Count, collector, oneIn));

    private static bool IsDown(SwitchPort port, Network network)
    {
        var ports = network.Switches[port.Switch].Ports;
        return ports.Any(candidate => candidate.Number == port.Port && !candidate.Enabled);
    }

    private void RequireUsablePorts(Network network)
    {
        var attachments = CableEnds.Concat(network.Hosts.Select(host => host.Location));
        foreach (var (port, count) in attachments.CountBy(port => port))
        {
            if (count > 1)
            {
                throw Unusable(port, "it has more than one host or link");
            }

            if (port.Port is 0 or > HighestPort)
            {
                throw Unusable(port, $"its number is not from 1 to {HighestPort}");
            }
        }

        InputException Unusable(SwitchPort port, string reason) =>
            new($"Open vSwitch cannot stand in for port {network.Describe(port)}: {reason}.");
    }

    private void CreateCables()
    {
        var create = _cables.Select(IpCommands.AddCable);
        var bringUp = CableEnds.SelectMany(IpCommands.BringUp);
        daemons.Ip(Site.Namespace, create.Concat(bringUp));
    }

    private void CreateBridges(Network network)
    {
        var names = new SwitchNames(network);
        var commands = new List<string[]>(VsctlCommands.Initialize());
        foreach (var (index, @switch) in network.Switches.Index())
        {
            commands.AddRange(VsctlCommands.AddBridge(index, names.Datapath(index)));
            commands.AddRange(VsctlCommands.LimitTable(index, @switch.TableSize));
        }

        commands.AddRange(CableEnds.SelectMany(VsctlCommands.AddPort));
        daemons.Configure(commands);
    }

    /// <summary>
    /// Sets both ends of a cable. The kernel may take a second to tell the far end that it has lost its carrier, and
    /// a group there would go on using the port for that long.
    /// </summary>
    private void UpdateCables(Network network)
    {
        foreach (var cable in _cables)
        {
            var up = cable.IsUpIn(network);
            if (up != cable.IsUpIn(_built))
            {
                daemons.Ip(Site.Namespace, cable.Ends.Select(end => IpCommands.SetState(end, up)));
            }
        }
    }

    private void UpdateTableSizes(Network network)
    {
        foreach (var (index, @switch) in network.Switches.Index())
        {
            if (@switch.TableSize != _built.Switches[index].TableSize)
            {
                daemons.Configure(VsctlCommands.LimitTable(index, @switch.TableSize));
            }
        }
    }

    private void UpdateHostPorts(Network network)
    {
        foreach (var host in network.Hosts)
        {
            var down = IsDown(host.Location, network);
            if (down != IsDown(host.Location, _built))
            {
                daemons.Ip(Site.Namespace, IpCommands.SetState(host.Location, up: !down));
            }
        }
    }

    /// <summary>Attaches the hosts that are new or have moved, and then tells every host of its neighbours.</summary>
    private void AttachHosts(Network network, CancellationToken cancellation)
    {
        var newPorts = new List<SwitchPort>();
        foreach (var (index, host) in network.Hosts.Index())
        {
            var oldPort = _built.Hosts.ElementAtOrDefault(index)?.Location;
            if (oldPort != host.Location)
            {
                cancellation.ThrowIfCancellationRequested();
                AttachHost(Site.HostNamespace(index), host, oldPort);
                newPorts.Add(host.Location);
            }
        }

        if (newPorts.Count == 0)
        {
            return;
        }

        daemons.Configure(newPorts.SelectMany(VsctlCommands.AddPort));
        foreach (var (index, host) in network.Hosts.Index())
        {
            cancellation.ThrowIfCancellationRequested();
            daemons.Ip(Site.HostNamespace(index), IpCommands.ConfigureAddresses(host, network));
        }
    }

    private void AttachHost(string @namespace, Host host, SwitchPort? oldPort)
    {
        if (oldPort is { } port)
        {
            daemons.Configure(VsctlCommands.DeletePort(port));
            daemons.Ip(Site.Namespace, IpCommands.Delete(port));
        }
        else
        {
            daemons.AddNamespace(@namespace);
        }

        daemons.Ip(Site.Namespace, IpCommands.AddHostCable(host, @namespace));
        daemons.Ip(@namespace, IpCommands.BringUpHost(host));

        // The userspace switch would pass on the checksums that a host leaves to its network card unfinished.
        daemons.Execute(@namespace, "ethtool", "-K", "eth0", "tx", "off");
    }
}
