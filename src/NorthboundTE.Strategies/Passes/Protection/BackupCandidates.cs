using NorthboundTE.Core.Networks;
using NorthboundTE.Core.Verification;
using NorthboundTE.Strategies.Paths;
using NorthboundTE.Strategies.Problems;
using NorthboundTE.Strategies.State.Backups;

namespace NorthboundTE.Strategies.Passes.Protection;

/// <summary>
/// Lists the paths that might serve as a rule's backup. Whether one does is for a <see cref="BackupTrial"/> to say.
/// </summary>
internal sealed class BackupCandidates(Problem problem, Policies policies)
{
    /// <summary>
    /// In hops. A switch with another app's rule for the traffic is passed only where there is no other way.
    /// </summary>
    private const double PolicySwitchCost = 1_000;

    private readonly Graph _graph = problem.Graph;
    private readonly PathFinder _finder = new(problem.Graph);
    private readonly Dictionary<(int Link, int Target), int[][]> _waysRound = [];

    /// <summary>A step to each other neighbour, which costs no rule.</summary>
    public IEnumerable<BackupPath> Neighbours(LinkRule rule) =>
        OtherLinks(rule.Link).Select(link => new BackupPath([link]));

    /// <summary>
    /// Every beginning of the ways round the cable: back onto the packets' own path and, if they are all for one host,
    /// straight to that.
    /// </summary>
    public IEnumerable<BackupPath> Bypasses(LinkRule rule, RulePart part)
    {
        var crossings = part.Crossings;
        var hosts = crossings.Select(crossing => crossing.Destination).Distinct().ToArray();
        var avoided = hosts.SelectMany(policies.To).Select(policy => policy.Switch).ToHashSet();
        var ownPath = AvoidingCable(rule.Link, CommonPathAhead(crossings).TakeWhile(_graph.MayUse), avoided);
        var ways = WaysRound(rule.Link, _graph.To[rule.Link], avoided)
            .Select(way => (int[])[.. way, .. ownPath])
            .ToList();
        SwitchPort? hostPort =
            hosts is [var host] && NamesOneHost(rule, part) ? problem.Network.Hosts[host].Location : null;
        if (hostPort is { } port && port.Switch == rule.Switch)
        {
            // The packets were only on a detour from their host's switch.
            yield return new BackupPath([], port.Port);
        }
        else if (hostPort is not null)
        {
            ways.AddRange(WaysRound(rule.Link, hostPort.Value.Switch, avoided));
        }
        else if (hosts.Select(problem.Network.SwitchOf).Distinct().ToArray() is [var egress] && egress != rule.Switch)
        {
            ways.AddRange(WaysRound(rule.Link, egress, avoided));
        }

        var beginnings = from way in ways from length in Enumerable.Range(1, way.Length) select way[..length];
        foreach (var links in beginnings.Distinct(PathComparer.Instance))
        {
            if (links.Length > 1)
            {
                yield return new BackupPath(links);
            }

            if (_graph.To[links[^1]] == hostPort?.Switch)
            {
                yield return new BackupPath(links, hostPort.Value.Port);
            }
        }
    }

    /// <summary>
    /// Whether a path still leads from the rule's switch, round its cable, and only over links that we may use.
    /// </summary>
    public bool IsUsable(LinkRule rule, BackupPath path) =>
        path.Links.All(link =>
            _graph.MayUse(link) && problem.Network.CableOf(link) != problem.Network.CableOf(rule.Link)
        );

    // A rule for many hosts may meet packets that we do not know of, which must not be delivered to this one.
    private static bool NamesOneHost(LinkRule rule, RulePart part) =>
        (part.Variant ?? rule.Rule.Match).Mask.EthDst == MacAddress.AllOnes;

    private static IEnumerable<int> CommonPathAhead(Crossing[] crossings)
    {
        var first = crossings[0].LinksAhead;
        return first.Take(crossings.Min(crossing => first.AsSpan().CommonPrefixLength(crossing.LinksAhead)));
    }

    /// <summary>A path through a waypoint may come back over the same cable, and must then go round it again.</summary>
    private List<int> AvoidingCable(int cutLink, IEnumerable<int> path, HashSet<int> avoided)
    {
        var links = new List<int>();
        foreach (var link in path)
        {
            var isCut = problem.Network.CableOf(link) == problem.Network.CableOf(cutLink);
            var step = isCut ? WaysRound(link, _graph.To[link], avoided).MinBy(way => way.Length) : [link];
            if (step is null)
            {
                break;
            }

            links.AddRange(step);
        }

        return links;
    }

    private IEnumerable<int> OtherLinks(int link) => _graph.Out[_graph.From[link]].Where(other => other != link);

    /// <summary>For each other neighbour, the shortest way through it that does not come back.</summary>
    private int[][] WaysRound(int link, int target, HashSet<int> avoided)
    {
        if (avoided.Count > 0)
        {
            return FindWaysRound(link, target, avoided);
        }

        if (!_waysRound.TryGetValue((link, target), out var ways))
        {
            ways = FindWaysRound(link, target, avoided);
            _waysRound[(link, target)] = ways;
        }

        return ways;
    }

    private int[][] FindWaysRound(int link, int target, HashSet<int> avoided)
    {
        var start = _graph.From[link];
        var costs = _graph.Links.Select(Cost).ToArray();
        var distances = _finder.DistancesTo(target, costs);
        var firstLinks = OtherLinks(link).Where(first => double.IsFinite(distances[_graph.To[first]]));
        return [.. firstLinks.Select(WayFrom)];

        double Cost(int other)
        {
            if (_graph.From[other] == start)
            {
                return double.PositiveInfinity;
            }

            return avoided.Contains(_graph.From[other]) ? PolicySwitchCost : 1;
        }

        int[] WayFrom(int first)
        {
            var way = new List<int>();
            for (var next = first; next != Graph.None; next = _finder.LinkFrom(_graph.To[next]))
            {
                way.Add(next);
            }

            return [.. way];
        }
    }
}
