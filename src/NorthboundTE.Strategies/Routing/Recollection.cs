using NorthboundTE.Core.Networks;
using NorthboundTE.Core.Rules;

namespace NorthboundTE.Strategies.Routing;

/// <summary>The last run's choices, read back from its rules. This is all the memory that we have.</summary>
internal sealed class Recollection
{
    private const int Delivers = -2;

    private readonly Workload _workload;
    private readonly Network _network;
    private readonly Dictionary<int, RecalledDestination> _destinations;

    public Recollection(Workload workload)
    {
        (_workload, _network) = (workload, workload.Problem.Network);
        FlowRules = new (int, int)[workload.Count][];
        Paths = new int[workload.Count][];
        var hosts = workload.Problem.Hosts;
        var rulesTo = workload
            .Problem.Installed.All.Where(pair => pair.Rule.Treatment.PlainOutput is not null)
            .ToLookup(pair => hosts.DestinationOf(pair.Rule.Match));
        var destinations = workload.Problem.Destinations.Where(destination => rulesTo.Contains(destination)).ToArray();
        _destinations = destinations
            .Zip(workload.Map(destinations, destination => Recall(destination, rulesTo[destination])))
            .ToDictionary();
    }

    public bool IsEmpty => _destinations.Count == 0;

    /// <summary>For each flow that has rules of its own: their switches, and the links that they send it on.</summary>
    public (int Switch, int Link)[]?[] FlowRules { get; }

    /// <summary>For each flow that our rules still deliver: its path.</summary>
    public int[]?[] Paths { get; }

    public RecalledDestination? To(int destination) => _destinations.GetValueOrDefault(destination);

    private RecalledDestination Recall(int destination, IEnumerable<(int Switch, Rule Rule)> rules)
    {
        var recalled = new RecalledDestination(_workload.Graph.SwitchCount);
        var everything = _workload.Problem.Hosts.To(destination);
        var byFlow = new Dictionary<Match, (int Switch, int Link)[]>();
        foreach (var (at, rule) in rules)
        {
            var exit = new SwitchPort(at, rule.Treatment.Outputs[0]);
            var link = exit == _network.Hosts[destination].Location ? Delivers : _network.LinkAt(exit);
            if (rule.Priority == Priorities.DefaultRoute && rule.Match.Equals(everything))
            {
                (recalled.Defaults.Everywhere[at], recalled.Links[at]) = (true, link);
            }
            else if (
                rule is { Priority: Priorities.PortRoute, Match.InPort: { } port }
                && Arrival(new SwitchPort(at, port)) is >= 0 and var arrival
            )
            {
                recalled.Defaults.Arrivals.Add(arrival);
                recalled.Links[at] = link;
            }
            else if (rule.Priority == Priorities.OfFlow(rule.Match))
            {
                byFlow[rule.Match] = [.. byFlow.GetValueOrDefault(rule.Match) ?? [], (at, link)];
                recalled.FlowRuleCounts[at]++;
            }
        }

        var plainPaths = new Dictionary<int, int[]?>();
        var votes = new Dictionary<int, int>();
        foreach (var flow in _workload.FlowsTo[destination])
        {
            var (ingress, own) = (
                _workload.Ingress[flow],
                FlowRules[flow] = byFlow.GetValueOrDefault(_workload.Problem.Flows[flow].Key)
            );
            Paths[flow] =
                own is not null ? Follow(destination, ingress, recalled, own)
                : plainPaths.TryGetValue(ingress, out var known) ? known
                : plainPaths[ingress] = Follow(destination, ingress, recalled, []);
            foreach (var (at, link) in own ?? [])
            {
                if (link >= 0 && recalled.Links[at] == Graph.None)
                {
                    votes[link] = votes.GetValueOrDefault(link) + 1;
                }
            }
        }

        // At a control point no default route says where the tree went, but most flows there still follow it.
        recalled.LikelyLinks.AddRange(
            votes.OrderByDescending(vote => vote.Value).ThenBy(vote => vote.Key).Select(vote => vote.Key)
        );
        return recalled;
    }

    private int Arrival(SwitchPort port) =>
        _workload.Graph.In[port.Switch].FirstOrDefault(link => _network.Links[link].To == port, Graph.None);

    private int[]? Follow(int destination, int ingress, RecalledDestination recalled, (int Switch, int Link)[] own)
    {
        var (graph, path) = (_workload.Graph, new List<int>(8));
        for (int at = ingress, arrival = Graph.None; path.Count < graph.SwitchCount; at = graph.To[arrival])
        {
            var link = recalled.Defaults.Covers(at, arrival) ? recalled.Links[at] : Graph.None;
            foreach (var rule in own)
            {
                link = rule.Switch == at ? rule.Link : link;
            }

            if (!graph.MayUse(link))
            {
                return link == Delivers && at == _workload.Root[destination] ? [.. path] : null;
            }

            path.Add(arrival = link);
        }

        return null;
    }
}

/// <summary>The installed rules for one destination.</summary>
internal sealed class RecalledDestination(int switchCount)
{
    public Defaults Defaults { get; } = new(switchCount);

    /// <summary>The link that each switch's default route takes; negative where it has none, or its port no longer has a link.</summary>
    public int[] Links { get; } = [.. Enumerable.Repeat(Graph.None, switchCount)];

    /// <summary>The links that flows take from switches with no default route, most used first.</summary>
    public List<int> LikelyLinks { get; } = [];

    public int[] FlowRuleCounts { get; } = new int[switchCount];
}
