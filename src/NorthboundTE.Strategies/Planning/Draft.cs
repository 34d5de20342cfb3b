using NorthboundTE.Core;
using NorthboundTE.Core.Rules;
using NorthboundTE.Core.Settings;
using NorthboundTE.Core.Traffic;
using NorthboundTE.Core.Verification;
using NorthboundTE.Strategies.Delegation;

namespace NorthboundTE.Strategies.Planning;

/// <summary>All the rules that we want on the switches, not yet proven.</summary>
/// <param name="Undeletable">Those of the rules that are there only as they cannot be deleted.</param>
internal sealed record Draft(
    Situation Situation,
    Demands Demands,
    Proposal Proposal,
    RuleSet Rules,
    RuleSet Undeletable
)
{
    /// <summary>Up to this many flows, a second look costs too little to notice.</summary>
    private const int SmallCase = 5_000;

    private const int MostLooks = 16;

    /// <summary>Rules in use never expire, so a table that the app has filled stays full unless the operator steps in.</summary>
    private const string HowToEmpty =
        "set the app's packetOutOnly to true, delete its rules (DELETE /onos/v1/flows/application/org.onosproject.fwd), "
        + "apply, and set it back";

    /// <summary>The first switch whose room the rules exceed, in words for the operator.</summary>
    public string? Overflow => Problem.Overfull(Proposal.Rules).Select(Describe).FirstOrDefault();

    /// <summary>Which flows that must be controlled are not, in words for the operator.</summary>
    public string? ControlShortfall
    {
        get
        {
            if (Problem.Settings.Control.Count == 0 || Proposal.UncountedFlows == 0)
            {
                return null;
            }

            var writable = Enumerable.Range(0, Rules.SwitchCount).Where(at => Problem.Network.Switches[at].Writable);
            var fullest = writable.MinBy(at => Problem.Room[at] - Proposal.Rules[at].Count);
            var @switch = Problem.Network.Switches[fullest];
            return $"{Proposal.UncountedFlows} flows that must be controlled have no rule of their own, as tables such as "
                + $"{@switch.Name}'s ({@switch.TableSize}) are full{ReactiveShare(fullest)}";
        }
    }

    /// <summary>Some hosts get no rules yet, and the reactive app goes on carrying their traffic.</summary>
    public bool IsPartialTakeover { get; private init; }

    private Problem Problem => Situation.Problem;

    private bool MayLeaveAnyFlow => Demands.Measured && Problem.ReportsNewFlows;

    private bool DeservesAnotherLook =>
        (Demands.Flows.Count <= SmallCase || Proposal.MayImprove)
        && Overflow is null
        && !Problem.Hurry.IsCancellationRequested;

    public static Draft Of(
        IStrategy strategy,
        Snapshot snapshot,
        Demands demands,
        PlanSettings settings,
        CancellationToken hurry
    )
    {
        var situation = new Situation(snapshot, demands, settings, hurry);
        var problem = situation.Problem;
        var draft = Of(situation, demands, Propose(strategy, problem));

        // Rules that cannot be deleted take entries that the strategy may have counted on.
        int[] room = [.. problem.Room.Select((entries, at) => Math.Max(0, entries - draft.Undeletable[at].Count))];
        var tighter = problem with { Room = room };
        var needsAnotherTry = draft.Overflow is null && tighter.Overfull(draft.Proposal.Rules).Any();
        return needsAnotherTry ? Of(situation, demands, Propose(strategy, tighter)) : draft;
    }

    /// <summary>
    /// Drafts until the strategy has nothing to add to its own rules. A search that resumes from its result can, in a lumpy or tight case,
    /// stumble on a gain that it missed; better to take that now than to surprise the operator with a second plan.
    /// </summary>
    public static Draft Settled(
        IStrategy strategy,
        Snapshot snapshot,
        Demands demands,
        PlanSettings settings,
        CancellationToken hurry
    )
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

            draft = next with
            {
                Proposal = next.Proposal with
                {
                    LoadBound = new[] { next.Proposal.LoadBound, draft.Proposal.LoadBound }.Max(),
                },
            };
        }

        return draft;
    }

    private static Proposal Propose(IStrategy strategy, Problem problem)
    {
        var proposal = UnseenFlows.KeepRoutes(problem, strategy.Solve(problem));
        return problem.Settings.Delegate ? DelegationPass.Fit(problem, strategy, proposal) : proposal;
    }

    private static Draft Of(Situation situation, Demands demands, Proposal proposal)
    {
        var rules =
            situation.Reserved.Count == 0
                ? proposal.Rules
                : proposal.Rules.Where((at, rule) => !situation.Reserves(at, rule));
        foreach (var (at, rule) in situation.Reserved.All)
        {
            rules.Add(at, rule);
        }

        var undeletable = UndeletableRules.Beside(rules, situation.Problem);
        rules = undeletable.Count == 0 ? rules : rules.Where((_, _) => true);
        foreach (var (at, rule) in undeletable.All)
        {
            rules.Add(at, rule);
        }

        return new Draft(situation, demands, proposal, rules, undeletable);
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
        var isTheAppsDoing = crowded.All(IsCrowdedByReactiveApp);
        var canBeSplitByHost = Proposal.Rules.All.All(pair => pair.Rule.Treatment.PlainOutput is not null);
        if (crowded.Length == 0 || !isTheAppsDoing || !canBeSplitByHost)
        {
            return this;
        }

        var (rules, left) = (Proposal.Rules, new HashSet<int>());
        var ours = Problem.Installed.All.Select(pair => Host(pair.Rule)).ToHashSet();
        foreach (var at in crowded)
        {
            var hosts = rules[at]
                .Where(rule => !left.Contains(Host(rule)))
                .CountBy(Host)
                .OrderBy(host => ours.Contains(host.Key))
                .ThenByDescending(host => host.Value)
                .ToArray();
            var excess = hosts.Sum(host => host.Value) - Problem.Room[at];
            left.UnionWith(hosts.TakeWhile(host => (excess -= host.Value) + host.Value > 0).Select(host => host.Key));
        }

        var takenOver = rules.Where((_, rule) => !left.Contains(Host(rule)));
        if (takenOver.Count == 0 && !MayLeaveAnyFlow)
        {
            return this;
        }

        var reason =
            $"the reactive app's rules leave no room on {Problem.Network.Switches[crowded[0]].Name}; run again "
            + $"when those that we shadow have expired. If that frees nothing, {HowToEmpty}";
        foreach (var flow in Problem.Flows.Where(flow => left.Contains(flow.Destination)))
        {
            Situation.LeaveToReactiveApp(flow, reason);
        }

        var proposal = Proposal with { Rules = takenOver, LoadBound = null, TableBound = null };
        return Of(Situation, Demands, proposal) with { IsPartialTakeover = true };

        int Host(Rule rule) => Problem.Hosts.DestinationOf(rule.Match) ?? -1;
    }

    private bool IsCrowdedByReactiveApp(int at)
    {
        var reactive = ReactiveRules(at);
        if (MayLeaveAnyFlow)
        {
            return reactive > 0;
        }

        // Stated flows and complete routes are put off only if they will fit in the end.
        return Problem.Snapshot.Reactive && Proposal.Rules[at].Count <= Problem.Room[at] + reactive;
    }

    private int ReactiveRules(int at) => Problem.Snapshot.Tables[at].Count(entry => entry.Owner == Owner.Reactive);

    private string ReactiveShare(int at) =>
        Problem.Snapshot.Reactive && ReactiveRules(at) is > 0 and var count
            ? $" (the reactive app holds {count} entries there; to free them, {HowToEmpty})"
            : "";

    private string Describe(int at)
    {
        var (@switch, needed, room) = (Problem.Network.Switches[at], Proposal.Rules[at].Count, Problem.Room[at]);
        return $"{@switch.Name} needs {needed} rules of ours but has room for {room} in its table of {@switch.TableSize}, {needed - room} too few{ReactiveShare(at)}";
    }
}
