using NorthboundTE.Core;
using NorthboundTE.Core.Rules;
using NorthboundTE.Core.Settings;
using NorthboundTE.Core.Traffic;
using NorthboundTE.Core.Verification;
using NorthboundTE.Strategies.Delegation;

namespace NorthboundTE.Strategies.Planning;

/// <summary>All the rules that we want on the switches, not yet proven.</summary>
internal sealed record Draft(Situation Situation, Demands Demands, Proposal Proposal, RuleSet Rules)
{
    /// <summary>Up to this many flows, a second look costs too little to notice.</summary>
    private const int SmallCase = 5_000;

    private const int MostLooks = 16;

    /// <summary>The first switch whose room the rules exceed, in words for the operator.</summary>
    public string? Overflow => Problem.Overfull(Proposal.Rules).Select(Describe).FirstOrDefault();

    private Problem Problem => Situation.Problem;

    private bool DeservesAnotherLook => (Demands.Flows.Count <= SmallCase || Proposal.MayImprove) && Overflow is null && !Problem.Hurry.IsCancellationRequested;

    public static Draft Of(IStrategy strategy, Snapshot snapshot, Demands demands, PlanSettings settings, CancellationToken hurry)
    {
        var situation = new Situation(snapshot, demands, settings, hurry);
        var proposal = UnseenFlows.KeepRoutes(situation.Problem, strategy.Solve(situation.Problem));
        return Of(situation, demands, settings.Delegate ? DelegationPass.Fit(situation.Problem, strategy, proposal) : proposal);
    }

    /// <summary>
    /// Drafts until the strategy has nothing to add to its own rules. A search that resumes from its result can, in a lumpy or tight case,
    /// stumble on a gain that it missed; better to take that now than to surprise the operator with a second plan.
    /// </summary>
    public static Draft Settled(IStrategy strategy, Snapshot snapshot, Demands demands, PlanSettings settings, CancellationToken hurry)
    {
        var draft = Of(strategy, snapshot, demands, settings, hurry).MakingRoom(strategy);
        var installed = snapshot.OurRules();
        for (var look = 1; look < MostLooks && draft.DeservesAnotherLook && !draft.Rules.SameAs(installed); look++)
        {
            installed = draft.Rules;
            var next = draft.LookAgain(strategy, snapshot.With(installed));
            if (next is not { Overflow: null } || next.Rules.SameAs(installed))
            {
                break;
            }

            draft = next with { Proposal = next.Proposal with { LoadBound = new[] { next.Proposal.LoadBound, draft.Proposal.LoadBound }.Max() } };
        }

        return draft;
    }

    private static Draft Of(Situation situation, Demands demands, Proposal proposal)
    {
        var rules = situation.Reserved.Count == 0 ? proposal.Rules : proposal.Rules.Where((at, rule) => !situation.Reserves(at, rule));
        foreach (var (at, rule) in situation.Reserved.All)
        {
            rules.Add(at, rule);
        }

        return new Draft(situation, demands, proposal, rules);
    }

    private Draft? LookAgain(IStrategy strategy, Snapshot result)
    {
        try
        {
            return Of(strategy, result, Demands, Problem.Settings, Problem.Hurry).MakingRoom(strategy);
        }
        catch (RefusalException)
        {
            return null; // The draft at hand stands.
        }
    }

    private Draft MakingRoom(IStrategy strategy) => WithoutIdleFlowsIfTight(strategy).SharedWithReactiveApp();

    /// <summary>Idle flows keep their rules until an active one goes without, and then go first.</summary>
    private Draft WithoutIdleFlowsIfTight(IStrategy strategy)
    {
        if (!Demands.Flows.Any(flow => flow.Activity == Activity.Idle))
        {
            return this;
        }

        var active = Demands with { Flows = [.. Demands.Flows.Where(flow => flow.Activity != Activity.Idle)] };
        var controlled = Overflow is null ? Controlled(this) : -1;
        if (controlled == active.Flows.Count)
        {
            return this;
        }

        var leaner = Of(strategy, Problem.Snapshot, active, Problem.Settings, Problem.Hurry);
        return Controlled(leaner) > controlled ? leaner : this;

        int Controlled(Draft draft) => Verifier.Measure(Problem.Snapshot.With(draft.Rules), active).ControlledFlows;
    }

    /// <summary>
    /// Tables crowded by the reactive app have no room for all our rules at once. We then take over the hosts that fit,
    /// and the app's rules for those expire and make room for the next run.
    /// </summary>
    private Draft SharedWithReactiveApp()
    {
        var crowded = Problem.Overfull(Proposal.Rules).ToArray();
        var isTheAppsDoing = crowded.All(at => Problem.Snapshot.Tables[at].Any(entry => entry.Owner == Owner.Reactive));
        if (crowded.Length == 0 || !isTheAppsDoing || !Demands.Measured || !Problem.ReportsNewFlows || Proposal.Rules.All.Any(pair => pair.Rule.Treatment.PlainOutput is null))
        {
            return this;
        }

        var (rules, left) = (Proposal.Rules, new HashSet<int>());
        var ours = Problem.Installed.All.Select(pair => Host(pair.Rule)).ToHashSet();
        foreach (var at in crowded)
        {
            var hosts = rules[at].Where(rule => !left.Contains(Host(rule))).CountBy(Host).OrderBy(host => ours.Contains(host.Key)).ThenByDescending(host => host.Value).ToArray();
            var excess = hosts.Sum(host => host.Value) - Problem.Room[at];
            left.UnionWith(hosts.TakeWhile(host => (excess -= host.Value) + host.Value > 0).Select(host => host.Key));
        }

        foreach (var flow in Problem.Flows.Where(flow => left.Contains(flow.Destination)))
        {
            Situation.Leave(flow, $"the reactive app's rules leave no room on {Problem.Network.Switches[crowded[0]].Name}; run again when those that we shadow have expired");
        }

        return Of(Situation, Demands, Proposal with { Rules = rules.Where((_, rule) => !left.Contains(Host(rule))), LoadBound = null, TableBound = null });

        int Host(Rule rule) => Problem.Hosts.DestinationOf(rule.Match) ?? -1;
    }

    private string Describe(int at)
    {
        var (@switch, needed, room) = (Problem.Network.Switches[at], Proposal.Rules[at].Count, Problem.Room[at]);
        return $"{@switch.Name} needs {needed} rules of ours but has room for {room} in its table of {@switch.TableSize}, {needed - room} too few";
    }
}
