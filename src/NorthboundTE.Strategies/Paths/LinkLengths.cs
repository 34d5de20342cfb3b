namespace NorthboundTE.Strategies.Paths;

/// <summary>What makes a path long: its delay where links state one, and else its hops.</summary>
internal static class LinkLengths
{
    /// <summary>
    /// A switch delays packets too, and costs entries. A hop counts as this share of the mean link's delay.
    /// </summary>
    private const double HopShare = 0.25;

    /// <summary>
    /// What it costs a search that the mean path is one link longer, where the busiest link costs 1. On the backbones,
    /// more shortens no path and less leaves detours.
    /// </summary>
    private const double MeanLengthCost = 30;

    /// <summary>Relieving the busiest link gains at most 1, which one flow's detour must not outweigh.</summary>
    private const double MostCostForOneFlow = 0.05;

    /// <summary>What each link's length costs one flow of so many, in the units of a search for balance.</summary>
    public static double[] CostsFor(Graph graph, int flows)
    {
        var scale = Math.Min(MostCostForOneFlow, MeanLengthCost / flows);
        return Array.ConvertAll(Of(graph), length => scale * length);
    }

    /// <summary>The mean link has a length of about 1.</summary>
    public static double[] Of(Graph graph)
    {
        var meanDelay = graph.Delay.DefaultIfEmpty().Average();
        return Array.ConvertAll(graph.Delay, delay => meanDelay > 0 ? HopShare + (delay / meanDelay) : 1);
    }
}
