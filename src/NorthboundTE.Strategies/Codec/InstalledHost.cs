using NorthboundTE.Strategies.Paths;
using NorthboundTE.Strategies.State;

namespace NorthboundTE.Strategies.Codec;

/// <summary>Where a switch sends some packets. The link is as in <see cref="ForwardingRule.Link"/>.</summary>
internal readonly record struct NextHop(int Switch, int Link);

/// <summary>The installed routes to one host.</summary>
internal sealed class InstalledHost(int switchCount)
{
    public DefaultRoutes Defaults { get; } = new(switchCount);

    /// <summary>
    /// The link that each switch's default route takes; negative where it has none, or its port has no link.
    /// </summary>
    public int[] Links { get; } = Graph.NoneFor(switchCount);

    /// <summary>The links that flows take from switches with no default route, the most used first.</summary>
    public List<int> LikelyLinks { get; } = [];

    /// <summary>The number of flow rules for this host on each switch.</summary>
    public int[] FlowRuleCounts { get; } = new int[switchCount];

    /// <summary>The rules of pair routes, by the sending host.</summary>
    public Dictionary<int, List<NextHop>> PairRules { get; } = [];
}
