using System.Net;
using System.Net.Sockets;
using NorthboundTE.Core.Networks;
using NorthboundTE.Core.Rules;

namespace NorthboundTE.Controllers.Snapshots;

/// <summary>
/// Joins a controller's lists of switches, ports, links and hosts, leaving out with a warning what they disagree on.
/// Controllers list in any order, so everything is sorted: the same network must give the same plan.
/// </summary>
internal sealed class NetworkAssembler
{
    private readonly Listings _listings;
    private readonly Mismatches _mismatches;
    private readonly Switch[] _switches;
    private readonly Dictionary<string, int> _indexOf;

    public NetworkAssembler(Listings listings, Mismatches mismatches)
    {
        _listings = listings;
        _mismatches = mismatches;
        _switches = OnlineSwitches(listings);
        _indexOf = _switches.Index().ToDictionary(pair => pair.Item.Id, pair => pair.Index);
    }

    public Network Assemble()
    {
        WarnOfUnusableSwitches();
        var links = Links();
        return new Network(_switches, links, Hosts(links));
    }

    /// <summary>Null for a reserved port, and for a port of a switch that is not online.</summary>
    public SwitchPort? Find(PortId port)
    {
        if (port.Number >= ReservedPort.InPort || !_indexOf.TryGetValue(port.Switch, out var index))
        {
            return null;
        }

        return new SwitchPort(index, port.Number);
    }

    private static Switch[] OnlineSwitches(Listings listings)
    {
        var physical = listings.Ports.Where(listed => listed.Port.Number < ReservedPort.InPort);
        var portsOf = physical.ToLookup(listed => listed.Switch, listed => listed.Port);
        var online = listings.Switches.Where(listed => listed.Online).Select(listed => listed.Switch);

        // Shorter ids first, so that openflow:2 comes before openflow:10.
        var sorted = online.OrderBy(@switch => @switch.Id.Length).ThenBy(@switch => @switch.Id, StringComparer.Ordinal);
        return [.. sorted.DistinctBy(@switch => @switch.Id).Select(WithPorts)];

        Switch WithPorts(Switch @switch)
        {
            var ports = portsOf[@switch.Id].DistinctBy(port => port.Number).OrderBy(port => port.Number);
            return @switch with { Ports = [.. ports] };
        }
    }

    /// <summary>IPv4 first and link-local last, since the first address names the host.</summary>
    private static List<IPAddress> Sorted(IEnumerable<IPAddress> addresses) =>
        addresses
            .Distinct()
            .OrderBy(address => address.AddressFamily != AddressFamily.InterNetwork)
            .ThenBy(address => address.IsIPv6LinkLocal)
            .ThenBy(address => IpBits.Of(address))
            .ToList();

    private void WarnOfUnusableSwitches()
    {
        foreach (var listed in _listings.Switches.Where(listed => !listed.Online))
        {
            _mismatches.Add("Left out switches that are offline", listed.Switch.Name);
        }

        foreach (var listed in _listings.Switches.Where(listed => listed is { Online: true, FixedPipeline: not null }))
        {
            _mismatches.Add(
                "Left alone switches whose driver has a pipeline in which table 0 cannot forward",
                $"{listed.Switch.Name} ({listed.FixedPipeline})"
            );
        }
    }

    private List<Link> Links()
    {
        var usable = _listings.Links.Where(link => link.Usable).DistinctBy(link => (link.From, link.To));
        var links = new List<Link>();
        foreach (var fromOnePort in usable.GroupBy(link => link.From))
        {
            var joined = JoinToSwitches(fromOnePort);
            if (joined.Count > 1)
            {
                // A shared segment: no rule can choose which of the far ends gets the packet.
                _mismatches.Add("Left out links from ports that lead to several switches", fromOnePort.Key.ToString());
                continue;
            }

            links.AddRange(joined);
        }

        WarnOfOneWayLinks(links);
        return [.. links.OrderBy(link => link.From.Switch).ThenBy(link => link.From.Port)];
    }

    /// <summary>The links whose ends are both on switches that are online.</summary>
    private List<Link> JoinToSwitches(IEnumerable<ListedLink> listedLinks)
    {
        var links = new List<Link>();
        foreach (var listed in listedLinks)
        {
            if (Find(listed.From) is not { } from || Find(listed.To) is not { } to)
            {
                var ends = $"{listed.From} -> {listed.To}";
                _mismatches.Add("Left out links to switches that are offline or not listed", ends);
                continue;
            }

            var link = new Link(from, to)
            {
                KnownCapacity = listed.Bandwidth ?? SpeedOf(from) ?? SpeedOf(to),
                Delay = listed.Delay,
                Loss = listed.Loss,
                Weight = listed.Weight,
            };
            links.Add(link);
        }

        return links;
    }

    private void WarnOfOneWayLinks(List<Link> links)
    {
        var directions = links.Select(link => (link.From, link.To)).ToHashSet();
        foreach (var link in links.Where(link => !directions.Contains((link.To, link.From))))
        {
            var ends = $"{Describe(link.From)} -> {Describe(link.To)}";
            _mismatches.Add("Links listed in one direction only are used in that direction only", ends);
        }
    }

    private List<Host> Hosts(List<Link> links)
    {
        var linkPorts = links.SelectMany(link => new[] { link.From, link.To }).ToHashSet();
        var distinct = _listings.Hosts.DistinctBy(host => (host.Mac, host.Vlan));
        var sorted = distinct.OrderBy(host => host.Mac.Bits).ThenBy(host => host.Vlan);
        var hosts = new List<Host>();
        foreach (var listed in sorted)
        {
            if (Attach(listed, linkPorts) is { } host)
            {
                hosts.Add(host);
            }
        }

        return hosts;
    }

    /// <summary>Null, with a warning, for a host that is on no edge port of a switch that is online.</summary>
    private Host? Attach(ListedHost listed, HashSet<SwitchPort> linkPorts)
    {
        var addresses = Sorted(listed.Addresses);
        var name = listed.Name ?? addresses.FirstOrDefault()?.ToString() ?? listed.Mac.ToString();
        var ports = listed.Locations.Select(Find).OfType<SwitchPort>().ToList();
        if (ports.Count == 0)
        {
            _mismatches.Add("Left out hosts that are on no switch that is online", name);
            return null;
        }

        var onEdge = ports.Where(port => !linkPorts.Contains(port)).Distinct();
        var edgePorts = onEdge.OrderBy(port => port.Switch).ThenBy(port => port.Port).ToArray();
        if (edgePorts.Length == 0)
        {
            // The command line looks for the words "on ports between switches".
            _mismatches.Add("Left out hosts seen only on ports between switches", name);
            return null;
        }

        return new Host(name, listed.Mac, edgePorts[0])
        {
            Vlan = listed.Vlan,
            Addresses = addresses,
            OtherLocations = edgePorts[1..],
        };
    }

    private double? SpeedOf(SwitchPort port) => _switches[port.Switch].KnownSpeedOf(port.Port);

    private string Describe(SwitchPort port) => $"{_switches[port.Switch].Name}/{port.Port}";
}
