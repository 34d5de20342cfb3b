using NorthboundTE.Core.Networks;
using NorthboundTE.Core.Traffic;
using NorthboundTE.Strategies.Paths;

namespace NorthboundTE.Strategies.Yardsticks;

/// <summary>All the cheapest paths to one switch.</summary>
internal sealed class EqualCostPaths
{
    private readonly Network _network;
    private readonly double[] _costs;
    private readonly double[] _distances;
    private readonly double[] _worstDelays;
    private readonly double[] _worstLosses;
    private readonly int[] _worstHops;

    /// <summary>Each switch's links on a cheapest path. Null until it is reached.</summary>
    private readonly List<int>?[] _nextLinks;

    private readonly List<int> _nearestFirst = [];

    /// <param name="costs">For each link, by its index. None is negative.</param>
    public EqualCostPaths(Network network, double[] costs, int target)
    {
        var switches = network.Switches.Count;
        _network = network;
        _costs = costs;
        _distances = new double[switches];
        _worstDelays = new double[switches];
        _worstLosses = new double[switches];
        _worstHops = new int[switches];
        _nextLinks = new List<int>?[switches];
        SearchFrom(target);
    }

    /// <summary>Whether any path leads from a switch to the target.</summary>
    public bool StartAt(int @switch) => _nextLinks[@switch] is not null;

    /// <summary>Whether every path from a switch keeps within a flow's bounds.</summary>
    public bool AllKeep(FlowTerms terms, int @switch) =>
        terms.Allow(_worstDelays[@switch], _worstLosses[@switch], _worstHops[@switch]);

    /// <summary>Carries the bit/s that each switch offers to the target, and adds them to each link's load.</summary>
    public void Spread(double[] offered, double[] load)
    {
        var leaving = offered.ToArray();
        foreach (var @switch in Enumerable.Reverse(_nearestFirst))
        {
            var links = _nextLinks[@switch]!;
            foreach (var link in links)
            {
                var share = leaving[@switch] / links.Count;
                load[link] += share;
                leaving[_network.FarEnd(link).Switch] += share;
            }
        }
    }

    private void SearchFrom(int target)
    {
        var frontier = new PriorityQueue<int, double>([(target, 0)]);
        while (frontier.TryDequeue(out var @switch, out var distance))
        {
            if (StartAt(@switch))
            {
                continue;
            }

            Reach(@switch, distance);
            foreach (var link in _network.LinksInto(@switch))
            {
                frontier.Enqueue(_network.Links[link].From.Switch, distance + _costs[link]);
            }
        }
    }

    private void Reach(int @switch, double distance)
    {
        var nextLinks = new List<int>();
        foreach (var link in _network.LinksFrom(@switch))
        {
            // Only a switch that was reached earlier is a next hop, so that links of no cost make no loop.
            var next = _network.FarEnd(link).Switch;
            if (StartAt(next) && _distances[next] + _costs[link] <= distance * (1 + OspfCosts.Tolerance))
            {
                nextLinks.Add(link);
                ExtendWorstPaths(@switch, _network.Links[link]);
            }
        }

        _distances[@switch] = distance;
        _nextLinks[@switch] = nextLinks;
        _nearestFirst.Add(@switch);
    }

    private void ExtendWorstPaths(int @switch, Link link)
    {
        var next = link.To.Switch;
        var delay = link.Delay + _worstDelays[next];
        var loss = 1 - ((1 - link.Loss) * (1 - _worstLosses[next]));
        _worstDelays[@switch] = Math.Max(_worstDelays[@switch], delay);
        _worstLosses[@switch] = Math.Max(_worstLosses[@switch], loss);
        _worstHops[@switch] = Math.Max(_worstHops[@switch], 1 + _worstHops[next]);
    }
}
