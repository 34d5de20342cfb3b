using NorthboundTE.Core.Rules;
using NorthboundTE.Strategies.Routing;

namespace NorthboundTE.Strategies.Placement;

/// <summary>Spells a <see cref="Layout"/> as rules. <see cref="Recollection"/> reads them back.</summary>
internal static class RuleWriter
{
    public static RuleSet Write(Layout layout)
    {
        var network = layout.Problem.Network;
        var along = network.Links.Select(link => Treatment.Forward(link.From.Port)).ToArray();
        var rules = new RuleSet(network.Switches.Count);
        foreach (
            var (at, rule) in layout
                .Routes.Workload.Map(layout.Problem.Destinations, destination => RulesTo(layout, destination, along))
                .SelectMany(found => found)
        )
        {
            rules.Add(at, rule);
        }

        return rules;
    }

    private static List<(int Switch, Rule Rule)> RulesTo(Layout layout, int destination, Treatment[] along)
    {
        var (problem, workload, tree) = (layout.Problem, layout.Routes.Workload, layout.Routes.Trees[destination]);
        var (everything, defaults) = (problem.Hosts.To(destination), layout.DefaultsInUse(destination));
        var deliver = Treatment.Forward(problem.Network.Hosts[destination].Location.Port);
        List<(int, Rule)> rules =
        [
            .. Enumerable
                .Range(0, tree.Length)
                .Where(at => defaults.Everywhere[at])
                .Select(at => (at, new Rule(Priorities.DefaultRoute, everything, Output(tree[at])))),
            .. defaults
                .Arrivals.Order()
                .Select(link => problem.Network.Links[link].To)
                .Select(port =>
                    (
                        port.Switch,
                        new Rule(Priorities.PortRoute, everything.WithInPort(port.Port), Output(tree[port.Switch]))
                    )
                ),
        ];

        var (treePaths, needed) = (new int[tree.Length][], new List<int>());
        foreach (var flow in workload.FlowsTo[destination])
        {
            var path = layout.Routes.OwnPaths[flow]
                ?? (treePaths[workload.Ingress[flow]] ??= layout.Routes.PathOf(flow));
            layout.RulesFor(flow, path, needed);
            for (var hop = 0; hop <= path.Length; hop++)
            {
                var (at, link) =
                    hop < path.Length
                        ? (workload.Graph.From[path[hop]], path[hop])
                        : (workload.Root[destination], Graph.None);
                if (at == layout.CounterOf(flow) || needed.Contains(at))
                {
                    rules.Add((at, problem.Flows[flow].Rule(Output(link))));
                }
            }
        }

        return rules;

        Treatment Output(int link) => link == Graph.None ? deliver : along[link];
    }
}
