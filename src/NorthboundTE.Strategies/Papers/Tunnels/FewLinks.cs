using NorthboundTE.Strategies.Passes.Tunnels;
using NorthboundTE.Strategies.Paths;
using NorthboundTE.Strategies.State.Tunnels;

namespace NorthboundTE.Strategies.Papers.Tunnels;

/// <summary>
/// Problem I, algorithm 1, lines 2 to 7: each bundle in turn takes the path that adds the fewest links to those in use.
/// </summary>
internal sealed class FewLinks(Headroom headroom)
{
    /// <summary>The cost of a link that is in use already, so that shorter paths win ties. A new one costs 1.</summary>
    public const double ReuseCost = 1e-3;

    /// <summary>So steep that, of paths above the ceiling, the one whose fullest link is least full wins.</summary>
    private const double OverloadPower = 16;

    /// <summary>Overloads beyond this many capacities count alike, which keeps their cost finite.</summary>
    private const double LargestOverload = 1e6;

    private readonly PathFinder _finder = new(headroom.Graph);
    private readonly bool[] _isInUse = new bool[headroom.Graph.LinkCount];

    /// <summary>
    /// Books the bundle's load. Where no path has room under the ceiling, it takes the one that is least above it.
    /// </summary>
    public int[] Route(Bundle bundle)
    {
        var path = _finder.Cheapest(bundle.Ingress, bundle.Egress, (_, link) => Cost(link, bundle.Rate))
            ?? throw new InvalidOperationException("Every bundle has a path.");
        foreach (var link in path)
        {
            _isInUse[link] = true;
        }

        headroom.Add(path, bundle.Rate);
        return path;
    }

    public Dictionary<Bundle, int[]> RouteLargestFirst(IEnumerable<Bundle> bundles)
    {
        var paths = new Dictionary<Bundle, int[]>();
        foreach (var bundle in bundles.OrderByDescending(bundle => bundle.Rate))
        {
            paths[bundle] = Route(bundle);
        }

        return paths;
    }

    private double Cost(int link, double rate)
    {
        var cost = _isInUse[link] ? ReuseCost : 1;
        if (headroom.Admits(link, rate))
        {
            return cost;
        }

        // Dearer than any path within the ceiling.
        var overload = Math.Min((rate - headroom.On(link)) / headroom.Graph.Capacity[link], LargestOverload);
        return cost + (headroom.Graph.LinkCount * (1 + Math.Pow(1 + overload, OverloadPower)));
    }
}
