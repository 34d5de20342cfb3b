using NorthboundTE.Strategies.Routing;

namespace NorthboundTE.Strategies.Tunnels;

/// <summary>Problem I, algorithm 1, lines 2 to 7: each bundle in turn takes the path that adds the fewest links to those in use.</summary>
internal sealed class FewLinks(Headroom headroom)
{
    /// <summary>The cost of a link that is in use already, so that shorter paths win ties.</summary>
    public const double Reuse = 1e-3;

    private readonly PathFinder _finder = new(headroom.Graph);
    private readonly bool[] _inUse = new bool[headroom.Graph.LinkCount];

    /// <summary>Books the bundle's load. Where no path has room under the ceiling, it takes the one that is least above it.</summary>
    public int[] Route(Bundle bundle)
    {
        var path = _finder.Cheapest(bundle.Ingress, bundle.Egress, (_, link) =>
            (_inUse[link] ? Reuse : 1) + Overload(link, bundle.Rate)
        ) ?? throw new InvalidOperationException("Every bundle has a path.");
        Array.ForEach(path, link => _inUse[link] = true);
        headroom.Add(path, bundle.Rate);
        return path;
    }

    // Dearer than any path within the ceiling, and so steep that the fullest link decides.
    private double Overload(int link, double rate) =>
        headroom.Admits(link, rate)
            ? 0
            : _inUse.Length
                * (1 + Math.Pow(1 + Math.Min((rate - headroom.On(link)) / headroom.Graph.Capacity[link], 1e6), 16));
}
