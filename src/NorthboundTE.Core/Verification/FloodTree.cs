using NorthboundTE.Core.Networks;
using NorthboundTE.Core.Rules;

namespace NorthboundTE.Core.Verification;

/// <summary>The spanning tree along which the controller's rules flood what nothing else forwards.</summary>
public sealed class FloodTree
{
    private readonly Network _network;
    private readonly HashSet<SwitchPort> _floodedPorts;

    /// <summary>For each root that has been asked for, the link that leads to it from each switch.</summary>
    private readonly Dictionary<int, int[]> _linksTowards = [];

    public FloodTree(Snapshot snapshot)
    {
        _network = snapshot.Network;
        _floodedPorts = [.. snapshot.Tables.SelectMany(FloodedPorts)];
    }

    public bool Exists => _floodedPorts.Count > 0;

    /// <summary>The link of the tree that leads from a switch towards a host, or -1.</summary>
    public int LinkTowards(int @switch, int host)
    {
        var root = _network.SwitchOf(host);
        if (!_linksTowards.TryGetValue(root, out var links))
        {
            links = SearchFrom(root);
            _linksTowards[root] = links;
        }

        return links[@switch];
    }

    /// <summary>The port by which the copy of a flood that reaches a host leaves a switch, if one does.</summary>
    internal uint? PortTowards(int @switch, int host)
    {
        var location = _network.Hosts[host].Location;
        if (@switch == location.Switch)
        {
            return _floodedPorts.Contains(location) ? location.Port : null;
        }

        var link = LinkTowards(@switch, host);
        return link < 0 ? null : _network.Links[link].From.Port;
    }

    private static IEnumerable<SwitchPort> FloodedPorts(IReadOnlyList<FlowEntry> table, int @switch)
    {
        var floodRules = table.Where(entry => entry.Table == 0 && FloodWalk.CanFollow(entry));
        var outputs = floodRules.SelectMany(entry => entry.Rule.Treatment.Outputs);
        return outputs.Where(port => port < ReservedPort.InPort).Select(port => new SwitchPort(@switch, port));
    }

    private int[] SearchFrom(int root)
    {
        var links = Enumerable.Repeat(-1, _network.Switches.Count).ToArray();
        var frontier = new Queue<int>([root]);
        while (frontier.TryDequeue(out var reached))
        {
            foreach (var link in _network.LinksInto(reached))
            {
                var from = _network.Links[link].From;
                if (from.Switch != root && links[from.Switch] < 0 && _floodedPorts.Contains(from))
                {
                    links[from.Switch] = link;
                    frontier.Enqueue(from.Switch);
                }
            }
        }

        return links;
    }
}
