using NorthboundTE.Core;
using NorthboundTE.Core.Networks;

namespace NorthboundTE.Cli.Settling;

/// <summary>A port by its switch's id, which unlike an index is the same in every read.</summary>
internal readonly record struct PortId(string Switch, uint Port)
{
    public static PortId Of(Network network, SwitchPort port) => new(network.Switches[port.Switch].Id, port.Port);

    public SwitchPort? In(Network network) => network.FindSwitch(Switch) is { } at ? new SwitchPort(at, Port) : null;
}

internal readonly record struct LinkId(PortId From, PortId To)
{
    public LinkId Reverse => new(To, From);
}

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
        Links = [.. network.Links.Select(link => new LinkId(IdOf(link.From), IdOf(link.To)))];
        LinkPorts = [.. Links.SelectMany(link => new[] { link.From, link.To })];
        Hosts =
        [
            .. from host in network.Hosts
            from location in host.OtherLocations.Append(host.Location)
            select (host.Mac, IdOf(location)),
        ];
        UpPorts =
        [
            .. from @switch in network.Switches
            from port in @switch.Ports
            where port.Enabled
            select new PortId(@switch.Id, port.Number),
        ];
        StrayHosts = snapshot.Warnings.FirstOrDefault(text => text.Contains(StrayHostWords, StringComparison.Ordinal));
        _switchesWithPorts = [.. network.Switches.Where(s => s.Ports.Count > 0).Select(s => s.Id)];

        PortId IdOf(SwitchPort port) => PortId.Of(network, port);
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
}
