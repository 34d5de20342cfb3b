using NorthboundTE.Strategies.Routing;

namespace NorthboundTE.Strategies.Tunnels;

/// <summary>The load on each link, held against the utilisation ceiling.</summary>
internal sealed class Headroom(Graph graph, double ceiling, IEnumerable<double> load)
{
    public Graph Graph { get; } = graph;

    public double[] Load { get; } = [.. load];

    public Headroom Copy() => new(Graph, ceiling, Load);

    /// <summary>The bit/s that a link can still take; negative above the ceiling.</summary>
    public double On(int link) => (ceiling * Graph.Capacity[link]) - Load[link];

    public bool Admits(int link, double rate) => rate == 0 || rate <= On(link) + 1e-6;

    public bool Admits(int[] path, double rate) => Array.TrueForAll(path, link => Admits(link, rate));

    /// <summary>One for an idle link, and more the busier it is.</summary>
    public double Price(int link) => 1 + (4 * Math.Pow(Load[link] / Graph.Capacity[link], 2));

    public void Add(int[] path, double rate) => Array.ForEach(path, link => Load[link] += rate);
}
