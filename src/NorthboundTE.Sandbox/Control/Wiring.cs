using System.Diagnostics.CodeAnalysis;
using NorthboundTE.Core.Networks;

namespace NorthboundTE.Sandbox.Control;

/// <summary>The cables, hosts and control channels as they are now.</summary>
internal sealed class Wiring
{
    private readonly Switch[] _switches;
    private readonly IReadOnlyList<Link> _links;
    private readonly List<Host> _hosts;
    private readonly HashSet<SwitchPort> _cutPorts = [];
    private readonly HashSet<int> _disconnectedSwitches = [];
    private readonly HashSet<int> _unpluggedHosts = [];
    private DiscoveryStage _discovery = DiscoveryStage.Complete;

    public Wiring(Network network, SandboxOptions options)
    {
        _switches = [.. network.Switches.Select(@switch => WithOverrides(@switch, options))];
        _links = network.Links;
        _hosts = [.. network.Hosts];
        Rebuild();
    }

    /// <summary>Every switch and host, with the links that carry packets.</summary>
    public Network Physical { get; private set; }

    /// <summary>Every switch, with only the links and hosts that the controller can see.</summary>
    public Network Discovered { get; private set; }

    public bool IsConnected(int @switch) => !_disconnectedSwitches.Contains(@switch);

    public void SetConnected(int @switch, bool connected)
    {
        SetMembership(_disconnectedSwitches, @switch, isMember: !connected);
        Rebuild();
    }

    public void SetCable(int link, bool up)
    {
        SetMembership(_cutPorts, _links[link].From, isMember: !up);
        SetMembership(_cutPorts, _links[link].To, isMember: !up);
        Rebuild();
    }

    public void SetPlugged(int host, bool plugged)
    {
        SetMembership(_unpluggedHosts, host, isMember: !plugged);
        Rebuild();
    }

    public void SetDiscovery(DiscoveryStage stage)
    {
        _discovery = stage;
        Rebuild();
    }

    public void AddHost(Host host)
    {
        _hosts.Add(host);
        Rebuild();
    }

    public void MoveHost(int host, SwitchPort to)
    {
        _hosts[host] = _hosts[host] with { Location = to, OtherLocations = [] };
        Rebuild();
    }

    public void SetTableSize(int @switch, int size)
    {
        _switches[@switch] = _switches[@switch] with { KnownTableSize = size };
        Rebuild();
    }

    public void SetGroupTableSize(int @switch, int size)
    {
        _switches[@switch] = _switches[@switch] with { KnownGroupTableSize = size };
        Rebuild();
    }

    private static Switch WithOverrides(Switch @switch, SandboxOptions options) =>
        @switch with
        {
            KnownTableSize = options.TableSize ?? @switch.KnownTableSize,
            KnownGroupTableSize = options.GroupTableSize ?? @switch.KnownGroupTableSize,
            IsOpenFlow10 = options.OpenFlow10 || @switch.IsOpenFlow10,
        };

    private static void SetMembership<T>(HashSet<T> set, T item, bool isMember)
    {
        if (isMember)
        {
            set.Add(item);
        }
        else
        {
            set.Remove(item);
        }
    }

    [MemberNotNull(nameof(Physical), nameof(Discovered))]
    private void Rebuild()
    {
        var switches = SwitchesWithPorts();
        var workingLinks = _links.Where(link => !_cutPorts.Contains(link.From)).ToArray();
        var visibleLinks = workingLinks.Where(link => IsConnected(link.From.Switch) && IsConnected(link.To.Switch));
        var pluggedHosts = _hosts.Where((_, index) => !_unpluggedHosts.Contains(index));
        var visibleHosts = pluggedHosts.Where(host => IsConnected(host.Location.Switch));
        var visible = new Network(switches, [.. visibleLinks], [.. visibleHosts]);

        Physical = new Network(switches, workingLinks, [.. _hosts]);
        Discovered = PartialDiscovery.Of(visible, _discovery);
    }

    /// <summary>Adds the ports in use, since a snapshot need not list its ports and a new host brings one.</summary>
    private Switch[] SwitchesWithPorts()
    {
        var portsInUse = PortsInUse().ToLookup(use => use.End.Switch, use => new Port(use.End.Port, use.Speed));
        var unpluggedPorts = _unpluggedHosts.SelectMany(host => _hosts[host].AllLocations());
        var portsDown = _cutPorts.Concat(unpluggedPorts).ToHashSet();

        var switches = new Switch[_switches.Length];
        foreach (var (index, @switch) in _switches.Index())
        {
            var ports = @switch.Ports.UnionBy(portsInUse[index], port => port.Number).OrderBy(port => port.Number);
            switches[index] = @switch with { Ports = [.. ports.Select(port => WithState(index, port))] };
        }

        return switches;

        Port WithState(int @switch, Port port)
        {
            var isDown = portsDown.Contains(new SwitchPort(@switch, port.Number));
            return isDown ? port with { Enabled = false } : port;
        }
    }

    private IEnumerable<(SwitchPort End, double Speed)> PortsInUse()
    {
        foreach (var link in _links)
        {
            var speed = link.KnownCapacity ?? 0;
            yield return (link.From, speed);
            yield return (link.To, speed);
        }

        foreach (var port in _hosts.SelectMany(host => host.AllLocations()))
        {
            yield return (port, 0);
        }
    }
}
