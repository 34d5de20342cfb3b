using NorthboundTE.Core.Networks;
using NorthboundTE.Core.Rules;

namespace NorthboundTE.Strategies.Planning;

/// <summary>
/// Where new flows are reported, a strategy writes default routes only for the flows that it knows. But a flow that such routes carry
/// all the way has no rule to be found by. Withdrawing them would hand it back to the reactive app, for the run after to take over again.
/// </summary>
internal static class UnseenFlows
{
    /// <summary>Adds the installed default routes that still lead towards their host, as far as there is room.</summary>
    public static Proposal KeepRoutes(Problem problem, Proposal proposal)
    {
        if (!problem.IsMeasured || !problem.ReportsNewFlows || !proposal.HidesFlows)
        {
            return proposal;
        }

        var (rules, destinations) = (proposal.Rules.Where((_, _) => true), problem.Destinations.ToHashSet());
        for (var at = 0; at < rules.SwitchCount; at++)
        {
            var routed = rules[at].Where(IsDefaultRoute).Select(rule => rule.Match.WithoutInPort()).ToHashSet();
            var spared = problem
                .Installed[at]
                .Where(rule =>
                    IsDefaultRoute(rule) && !routed.Contains(rule.Match.WithoutInPort()) && StillWorks(at, rule)
                );
            foreach (var rule in spared.Take(problem.Room[at] - rules[at].Count))
            {
                rules.Add(at, rule);
            }
        }

        return proposal with
        {
            Rules = rules,
        };

        bool StillWorks(int at, Rule rule) =>
            problem.Hosts.DestinationOf(rule.Match) is { } host
            && destinations.Contains(host)
            && rule.Treatment.PlainOutput is { } port
            && (
                problem.Network.LinkAt(new SwitchPort(at, port)) is >= 0 and var link
                    ? problem.Network.LeadsTowards(link, problem.Network.SwitchOf(host))
                    : new SwitchPort(at, port) == problem.Network.Hosts[host].Location
            );
    }

    private static bool IsDefaultRoute(Rule rule) => rule.Priority is Priorities.DefaultRoute or Priorities.PortRoute;
}
