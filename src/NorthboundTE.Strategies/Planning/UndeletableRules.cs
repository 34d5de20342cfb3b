using NorthboundTE.Core.Networks;
using NorthboundTE.Core.Rules;
using NorthboundTE.Strategies.Routing;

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
        var oldSwitches = Enumerable
            .Range(0, wanted.SwitchCount)
            .Where(at => problem.Network.Switches[at].IsOpenFlow10);
        foreach (var at in oldSwitches)
        {
            var table = problem.Snapshot.Tables[at];
            var wantedKeys = wanted[at].Select(rule => rule.Key).ToHashSet();
            var others = table
                .Where(entry => entry.Owner is Owner.Foreign or Owner.Fallback)
                .Select(entry => entry.Rule);
            var staying = wanted[at].Concat(others).Select(rule => rule.Match).ToArray();
            var unwanted = table
                .Where(entry => entry.Owner == Owner.Ours && !wantedKeys.Contains(entry.Rule.Key))
                .Select(entry => entry.Rule)
                .DistinctBy(rule => rule.Key);
            foreach (var rule in unwanted.Where(rule => staying.Any(rule.Match.Covers)))
            {
                kept.Add(at, rule with { Treatment = HarmlessTreatment(at, rule, wanted[at], problem) });
            }
        }

        return kept;
    }

    private static Treatment HarmlessTreatment(int at, Rule rule, IReadOnlyList<Rule> wanted, Problem problem)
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

        var network = problem.Network;
        var location = network.Hosts[host].Location;
        if (at == location.Switch)
        {
            return Treatment.Forward(location.Port);
        }

        var present = rule.Treatment.PlainOutput is { } port ? network.LinkAt(new SwitchPort(at, port)) : Graph.None;
        var isShortest = present != Graph.None && network.LeadsTowards(present, location.Switch);
        var link = isShortest ? present : network.ShortestLink(at, location.Switch);
        return link == Graph.None ? Treatment.Drop : Treatment.Forward(network.Links[link].From.Port);
    }
}
