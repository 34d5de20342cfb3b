using NorthboundTE.Core;
using NorthboundTE.Core.Networks;
using NorthboundTE.Core.Rules;
using NorthboundTE.Core.Verification;

namespace NorthboundTE.Strategies.Repairs;

/// <summary>
/// For each host, the shortest paths that a repair can use. They pass a switch that cannot be written to only the way
/// that it forwards already.
/// </summary>
internal sealed class RepairTrees(Snapshot snapshot, Dataplane dataplane, bool controllerForwards)
{
    private readonly Network _network = snapshot.Network;
    private readonly Dictionary<int, uint?[]> _ports = [];
    private readonly HashSet<(int Switch, int Host)> _full = [];

    /// <summary>
    /// The port by which a switch should send a host's traffic, or null if no usable path leads from it.
    /// </summary>
    public uint? PortTowards(int @switch, int host)
    {
        if (!_ports.TryGetValue(host, out var ports))
        {
            ports = Search(host);
            _ports[host] = ports;
        }

        return ports[@switch];
    }

    /// <summary>Notes that a switch has no room for a route to a host. False if that was known.</summary>
    public bool GoRound(int @switch, int host)
    {
        _ports.Remove(host);
        return _full.Add((@switch, host));
    }

    private uint?[] Search(int host)
    {
        var ports = new uint?[_network.Switches.Count];
        var location = _network.Hosts[host].Location;
        ports[location.Switch] = location.Port;

        var frontier = new Queue<int>([location.Switch]);
        while (frontier.TryDequeue(out var reached))
        {
            foreach (var link in _network.LinksInto(reached))
            {
                var from = _network.Links[link].From;
                if (ports[from.Switch] is null && CanSendOn(link, host))
                {
                    ports[from.Switch] = from.Port;
                    frontier.Enqueue(from.Switch);
                }
            }
        }

        return ports;
    }

    private bool CanSendOn(int link, int host)
    {
        var from = _network.Links[link].From;
        if (_network.Switches[from.Switch].Writable && !_full.Contains((from.Switch, host)))
        {
            return true;
        }

        var packet = dataplane.Hosts.To(host).Stamp(new Headers { EthType = EthTypes.IPv4 });
        var entry = dataplane.TableOf(from.Switch).Lookup(packet, out _);
        if (entry is null or { Owner: Owner.Fallback })
        {
            return controllerForwards && link == _network.ShortestLink(from.Switch, _network.SwitchOf(host));
        }

        return entry.Rule.Treatment.PlainOutput == from.Port;
    }
}
