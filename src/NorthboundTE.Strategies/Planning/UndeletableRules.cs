using NorthboundTE.Core.Rules;
using NorthboundTE.Strategies.Paths;
using NorthboundTE.Strategies.Problems;

namespace NorthboundTE.Strategies.Planning;

/// <summary>
/// ONOS deletes from an OpenFlow 1.0 switch by wildcard, which also takes every narrower rule. A rule that is no longer
/// wanted there stays for as long as a narrower one does, and is rewritten to do what would happen without it.
/// </summary>
internal static class UndeletableRules
{
    /// <summary>The installed rules that must stay beside the wanted ones, with their new actions.</summary>
    public static RuleSet Beside(RuleSet wanted, Problem problem)
    {
        var kept = new RuleSet(wanted.SwitchCount);
        foreach (var @switch in problem.Graph.Switches.Where(@switch => problem.Network.Switches[@switch].IsOpenFlow10))
        {
            var table = problem.Snapshot.Tables[@switch];
            var others = table
                .Where(entry => entry.Owner is Owner.Foreign or Owner.Fallback)
                .Select(entry => entry.Rule);
            var staying = wanted[@switch].Concat(others).Select(rule => rule.Match).ToArray();
            var ours = table.Where(entry => entry.Owner == Owner.Ours).Select(entry => entry.Rule);
            var unwanted = ours.ExceptBy(wanted[@switch].Select(rule => rule.Key), rule => rule.Key);
            foreach (var rule in unwanted.Where(rule => staying.Any(rule.Match.Covers)))
            {
                kept.Add(@switch, rule with { Treatment = HarmlessTreatment(@switch, rule, wanted[@switch], problem) });
            }
        }

        return kept;
    }

    private static Treatment HarmlessTreatment(int @switch, Rule rule, IReadOnlyList<Rule> wanted, Problem problem)
    {
        var beneath = wanted.Where(other => other.Priority < rule.Priority && other.Match.Covers(rule.Match));
        if (beneath.MaxBy(other => other.Priority) is { } next)
        {
            return next.Treatment;
        }

        // With nothing beneath it, its packets would have been the reactive app's, which takes a shortest path.
        if (problem.Hosts.DestinationOf(rule.Match) is not { } host)
        {
            return rule.Treatment;
        }

        var egress = problem.Network.SwitchOf(host);
        if (@switch == egress)
        {
            return problem.Codec.Forward(Graph.None, host);
        }

        var present = problem.Codec.Decode(@switch, rule)?.Link ?? Graph.None;
        var isShortest = present >= 0 && problem.Network.LeadsTowards(present, egress);
        var link = isShortest ? present : problem.Network.ShortestLink(@switch, egress);
        return link == Graph.None ? Treatment.Drop : problem.Codec.Forward(link, host);
    }
}
