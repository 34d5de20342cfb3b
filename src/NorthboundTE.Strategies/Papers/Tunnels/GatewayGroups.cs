using NorthboundTE.Core.Networks;

namespace NorthboundTE.Strategies.Papers.Tunnels;

/// <summary>Hierarchical clustering of gateways, by the mean number of hops between two groups.</summary>
internal static class GatewayGroups
{
    /// <summary>The number of each gateway's group.</summary>
    public static Dictionary<int, int> Of(Network network, int[] gateways, int groupCount)
    {
        var members = Array.ConvertAll(gateways, gateway => new List<int> { gateway });
        var totalHops = Array.ConvertAll(gateways, from => Array.ConvertAll(gateways, to => RoundTrip(from, to)));
        var groups = Enumerable.Range(0, gateways.Length).ToList();
        while (groups.Count > groupCount)
        {
            var pairs =
                from first in groups
                from second in groups
                where first < second
                select (First: first, Second: second);
            var (kept, merged) = pairs.MinBy(pair => MeanHops(pair.First, pair.Second));
            groups.Remove(merged);
            members[kept].AddRange(members[merged]);
            foreach (var other in groups)
            {
                totalHops[kept][other] += totalHops[merged][other];
                totalHops[other][kept] = totalHops[kept][other];
            }
        }

        return groups.SelectMany(group => members[group].Select(gateway => (gateway, group))).ToDictionary();

        double RoundTrip(int from, int to) => (double)network.HopsTo(from)[to] + network.HopsTo(to)[from];

        double MeanHops(int first, int second) =>
            totalHops[first][second] / members[first].Count / members[second].Count;
    }
}
