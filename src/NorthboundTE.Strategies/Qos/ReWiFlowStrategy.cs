using NorthboundTE.Core.Rules;
using NorthboundTE.Strategies.Placement;
using NorthboundTE.Strategies.Routing;

namespace NorthboundTE.Strategies.Qos;

/// <summary>FlowStat's baseline ReWiFlow: shortest paths whatever the bounds, with a source-destination rule on every hop.</summary>
internal sealed class ReWiFlowStrategy : IStrategy
{
    public Proposal Solve(Problem problem)
    {
        var workload = new Workload(problem);
        var pairs = new PairRoutes(workload);
        var routes = TreeBuilder.Build(workload, new Recollection(workload), TreeShape.FirstShortest);
        var wildcards = Enumerable
            .Range(0, workload.Count)
            .Where(flow => pairs.MayShare(pairs.PairOf[flow]) && routes.OwnPaths[flow] is null)
            .DistinctBy(flow => problem.Flows[flow].Key)
            .ToDictionary(flow => problem.Flows[flow].Key, flow => pairs.MatchOf(pairs.PairOf[flow]));

        var rules = new RuleSet(workload.Graph.SwitchCount);
        var exact = Layout.OfDefaultRoutes(routes, EveryHop.AllFlows).ToRules();
        foreach (var (at, rule) in exact.All.Select(held => (held.Switch, Widened(held.Rule))).Distinct())
        {
            rules.Add(at, rule);
        }

        return new Proposal(rules);

        Rule Widened(Rule rule) =>
            wildcards.TryGetValue(rule.Match, out var pair)
                ? new Rule(PairRoutes.Priority, pair, rule.Treatment)
                : rule;
    }
}
