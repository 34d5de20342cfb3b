using System.Numerics;
using NorthboundTE.Core.Networks;

namespace NorthboundTE.Formats.Report;

/// <summary>Places the switches of a Clos fabric in rows, with those that have hosts at the bottom.</summary>
internal static class TierLayout
{
    /// <summary>Leaves and spines.</summary>
    private const int FewestTiers = 2;

    /// <summary>A network with more tiers is rather a chain or a tree than a fabric.</summary>
    private const int MostTiers = 4;

    /// <summary>Null unless only the lowest tier has hosts, and every link joins one tier to the next.</summary>
    public static Vector2[]? Of(Network network)
    {
        var tiers = TiersOf(network);
        var reachesEverySwitch = tiers.Sum(tier => tier.Count) == network.Switches.Count;
        if (tiers.Count is < FewestTiers or > MostTiers || !reachesEverySwitch)
        {
            return null;
        }

        var positions = new Vector2[network.Switches.Count];
        foreach (var (height, tier) in tiers.Index())
        {
            foreach (var (column, @switch) in tier.Index())
            {
                positions[@switch] = new Vector2((column + 0.5f) / tier.Count, -height);
            }
        }

        var hasLinkWithinTier = network.Links.Any(link => positions[link.From.Switch].Y == positions[link.To.Switch].Y);
        return hasLinkWithinTier ? null : positions;
    }

    /// <summary>Switches by their hops from a host, in the order of discovery, which keeps each pod together.</summary>
    private static List<List<int>> TiersOf(Network network)
    {
        var tiers = new List<List<int>>();
        var tier = network.Hosts.Select(host => host.Location.Switch).Distinct().Order().ToList();
        var discovered = tier.ToHashSet();
        while (tier.Count > 0)
        {
            tiers.Add(tier);
            var neighbours = tier.SelectMany(@switch => NeighboursOf(@switch, network));
            tier = [.. neighbours.Except(discovered)];
            discovered.UnionWith(tier);
        }

        return tiers;
    }

    private static int[] NeighboursOf(int @switch, Network network) =>
        Array.ConvertAll(network.LinksFrom(@switch).ToArray(), link => network.Links[link].To.Switch);
}
