using NorthboundTE.Core;
using NorthboundTE.Core.Networks;

namespace NorthboundTE.Cli.Settling;

/// <summary>What one read says of the topology, in a form that can be compared with another read.</summary>
internal sealed class Wiring
{
    /// <summary>The reader leaves such hosts out of the network, so only its warning tells of them.</summary>
    private const string StrayHostWords = "on ports between switches";

    private readonly HashSet<string> _switchesWithPorts;

    public Wiring(Snapshot snapshot)
    {
        var network = snapshot.Network;
        Switches = [.. network.Switches.Select(@switch => @switch.Id)];
        Links = [.. network.Links.Select(link => LinkId.Of(network, link))];
        LinkPorts = [.. Links.SelectMany(link => link.Ends)];
        Hosts = [.. HostLocations(network)];
        UpPorts = [.. network.Switches.SelectMany(UpPortsOf)];
        StrayHosts = snapshot.Warnings.FirstOrDefault(text => text.Contains(StrayHostWords, StringComparison.Ordinal));

        var switchesWithPorts = network.Switches.Where(@switch => @switch.Ports.Count > 0);
        _switchesWithPorts = [.. switchesWithPorts.Select(@switch => @switch.Id)];
    }

    public HashSet<string> Switches { get; }

    public HashSet<LinkId> Links { get; }

    public HashSet<PortId> LinkPorts { get; }

    public HashSet<(MacAddress Mac, PortId Port)> Hosts { get; }

    public HashSet<PortId> UpPorts { get; }

    /// <summary>The warning about hosts that were seen only on ports between switches, if there are any.</summary>
    public string? StrayHosts { get; }

    /// <summary>Leaves out a link whose port is down: its other direction has just been cut.</summary>
    public IEnumerable<LinkId> OneWayLinks => Links.Where(link => !Links.Contains(link.Reverse) && !IsDown(link));

    public bool IsDown(PortId port) => _switchesWithPorts.Contains(port.Switch) && !UpPorts.Contains(port);

    public bool IsDown(LinkId link) => IsDown(link.From) || IsDown(link.To);

    public bool HasSameFabricAs(Wiring other) => Switches.SetEquals(other.Switches) && Links.SetEquals(other.Links);

    private static IEnumerable<(MacAddress Mac, PortId Port)> HostLocations(Network network)
    {
        foreach (var host in network.Hosts)
        {
            foreach (var location in host.OtherLocations.Append(host.Location))
            {
                yield return (host.Mac, PortId.Of(network, location));
            }
        }
    }

    private static IEnumerable<PortId> UpPortsOf(Switch @switch) =>
        @switch.Ports.Where(port => port.Enabled).Select(port => new PortId(@switch.Id, port.Number));
}
