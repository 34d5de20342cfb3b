using NorthboundTE.Core.Networks;

namespace NorthboundTE.Strategies.Paths;

/// <summary>What each link costs OSPF: its weight if every link has one, and else its inverse capacity.</summary>
internal static class OspfCosts
{
    /// <summary>Costs that differ by less than this share are equal, as 0.1 + 0.2 and 0.3 are meant to be.</summary>
    public const double Tolerance = 1e-12;

    /// <summary>Weights and inverse capacities have no common scale, so a few weights cannot be mixed in.</summary>
    public static bool AreWeights(Network network) =>
        network.Links.Count > 0 && network.Links.All(link => link.Weight is not null);

    public static double[] Of(Network network)
    {
        var areWeights = AreWeights(network);
        return [.. network.Links.Select(link => areWeights ? link.Weight!.Value : 1 / link.Capacity)];
    }
}
