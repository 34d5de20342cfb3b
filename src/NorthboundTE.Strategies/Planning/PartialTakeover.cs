using NorthboundTE.Core.Rules;
using NorthboundTE.Strategies.Paths;
using NorthboundTE.Strategies.Problems;
using NorthboundTE.Strategies.State;

namespace NorthboundTE.Strategies.Planning;

/// <summary>
/// Tables crowded by the reactive app have no room for all our rules at once. We then take over the hosts that fit, and
/// the app's rules for those expire and make room for the next run.
/// </summary>
internal static class PartialTakeover
{
    /// <summary>
    /// Rules in use never expire, so a table that the app has filled stays full unless the operator steps in.
    /// </summary>
    private const string HowToEmpty =
        "set the app's packetOutOnly to true, delete its rules "
        + "(DELETE /onos/v1/flows/application/org.onosproject.fwd), apply, and set it back";

    /// <summary>
    /// A draft that leaves some hosts to the reactive app. Null if there is no need, or that would not help.
    /// </summary>
    public static Draft? IfCrowded(Draft draft)
    {
        var problem = draft.Problem;
        if (!MayHelp(draft))
        {
            return null;
        }

        // Tunnels and delegations serve many hosts with one rule.
        if (draft.Chosen.All.Any(held => held.Rule.Treatment.PlainOutput is null))
        {
            return null;
        }

        var crowded = Ledger.Of(problem, draft.Chosen).Overfull();
        var leftHosts = HostsToLeave(draft, crowded);
        var takenOver = draft.Chosen.Where((_, rule) => !leftHosts.Contains(HostOf(problem, rule)));
        if (takenOver.Count == 0 && !MayLeaveAnyFlow(problem))
        {
            return null;
        }

        var reason =
            $"the reactive app's rules leave no room on {problem.Network.Switches[crowded[0]].Name}; run again "
            + $"when those that we shadow have expired. If that frees nothing, {HowToEmpty}";
        foreach (var flow in problem.Flows.Where(flow => leftHosts.Contains(flow.Destination)))
        {
            problem.Unmanaged.LeaveToReactiveApp(flow, reason);
        }

        return new Draft(problem, draft.Demands, draft.Findings, takenOver)
        {
            Load = draft.Load,
            IsPartialTakeover = true,
        };
    }

    /// <summary>Whether a draft overflows, and only where the reactive app's rules take the room.</summary>
    public static bool MayHelp(Draft draft)
    {
        var crowded = Ledger.Of(draft.Problem, draft.Chosen).Overfull();
        return crowded.Length > 0 && crowded.All(@switch => IsCrowdedByReactiveApp(draft, @switch));
    }

    /// <summary>
    /// For a message about a full table: how much of it the reactive app holds, if any, and what to do.
    /// </summary>
    public static string ReactiveShare(Problem problem, int @switch)
    {
        var entries = ReactiveEntries(problem, @switch);
        return problem.Snapshot.Reactive && entries > 0
            ? $" (the reactive app holds {entries} entries there; to free them, {HowToEmpty})"
            : "";
    }

    /// <summary>
    /// The hosts with the most rules on the crowded switches, and those first that we do not serve yet.
    /// </summary>
    private static HashSet<int> HostsToLeave(Draft draft, int[] crowded)
    {
        var problem = draft.Problem;
        var served = problem.Installed.Rules.All.Select(held => HostOf(problem, held.Rule)).ToHashSet();
        var leftHosts = new HashSet<int>();
        foreach (var @switch in crowded)
        {
            var hosts = draft
                .Chosen[@switch]
                .Select(rule => HostOf(problem, rule))
                .Where(host => !leftHosts.Contains(host));
            var ruleCounts = hosts
                .CountBy(host => host)
                .OrderBy(host => served.Contains(host.Key))
                .ThenByDescending(host => host.Value)
                .ToArray();
            var excess = ruleCounts.Sum(host => host.Value) - problem.Room[@switch];
            foreach (var (host, ruleCount) in ruleCounts)
            {
                if (excess <= 0)
                {
                    break;
                }

                leftHosts.Add(host);
                excess -= ruleCount;
            }
        }

        return leftHosts;
    }

    private static int HostOf(Problem problem, Rule rule) => problem.Hosts.DestinationOf(rule.Match) ?? Graph.None;

    private static bool MayLeaveAnyFlow(Problem problem) => problem.IsMeasured && problem.ReportsNewFlows;

    private static bool IsCrowdedByReactiveApp(Draft draft, int @switch)
    {
        var problem = draft.Problem;
        var reactiveEntries = ReactiveEntries(problem, @switch);
        if (MayLeaveAnyFlow(problem))
        {
            return reactiveEntries > 0;
        }

        // Stated flows and complete routes are put off only if they will fit in the end.
        return problem.Snapshot.Reactive && draft.Chosen[@switch].Count <= problem.Room[@switch] + reactiveEntries;
    }

    private static int ReactiveEntries(Problem problem, int @switch) =>
        problem.Snapshot.Tables[@switch].Count(entry => entry.Owner == Owner.Reactive);
}
