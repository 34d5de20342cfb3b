using NorthboundTE.Core;
using NorthboundTE.Core.Settings;
using NorthboundTE.Core.Traffic;
using NorthboundTE.Core.Verification;
using NorthboundTE.Strategies.Codec;
using NorthboundTE.Strategies.Presets;
using NorthboundTE.Strategies.Problems;
using NorthboundTE.Strategies.State;

namespace NorthboundTE.Strategies.Planning;

/// <summary>
/// Runs a strategy until it has nothing to add to its own rules, and makes room for them where the planner can.
/// </summary>
internal sealed class Drafter(Strategy strategy, PlanSettings settings, CancellationToken softDeadline)
{
    /// <summary>Up to this many flows, a second run costs too little to notice.</summary>
    private const int SmallCase = 5_000;

    /// <summary>
    /// Each run that changes rules gains something, so the loop ends by itself. This only guards against a fault.
    /// </summary>
    private const int MostRuns = 16;

    /// <summary>
    /// Drafts to a fixed point, so that a plan on this plan's result is empty. A search that resumes from its own
    /// result can, in a lumpy or tight case, find a gain that it missed; better to take that now than to surprise the
    /// operator later. A large case runs again only if its passes say that they may improve.
    /// </summary>
    /// <exception cref="RefusalException">Some traffic that must be carried cannot be.</exception>
    public Draft DraftUntilSettled(Snapshot snapshot, Demands demands)
    {
        var draft = DraftOnce(snapshot, demands);
        var installed = snapshot.OurRules();
        for (var runs = 1; runs < MostRuns && MayImprove(draft) && !draft.Rules.SameAs(installed); runs++)
        {
            installed = draft.Rules;
            var next = TryDraftOnce(snapshot.With(installed), draft.Demands);
            if (next is not { Overflow: null } || next.Rules.SameAs(installed))
            {
                break;
            }

            draft = next with { ProvenLoad = new[] { next.ProvenLoad, draft.ProvenLoad }.Max() };
        }

        return draft;
    }

    private static bool MayImprove(Draft draft)
    {
        var isWorthRunning = draft.Demands.Flows.Count <= SmallCase || draft.Findings.MayImprove;
        return isWorthRunning && draft.Overflow is null && !draft.Problem.IsOutOfTime;
    }

    private Draft? TryDraftOnce(Snapshot snapshot, Demands demands)
    {
        try
        {
            return DraftOnce(snapshot, demands);
        }
        catch (RefusalException)
        {
            return null;
        }
    }

    private Draft DraftOnce(Snapshot snapshot, Demands demands)
    {
        var draft = WithoutIdleFlowsIfTight(Solve(snapshot, demands));
        return PartialTakeover.IfCrowded(draft) ?? draft;
    }

    private Draft Solve(Snapshot snapshot, Demands demands)
    {
        var problem = ProblemBuilder.Build(snapshot, demands, settings, softDeadline);
        return strategy.MergesRoutes(settings)
            ? new RouteMerging(problem, posed => SolveAndProtect(posed, demands)).Find()
            : SolveAndProtect(problem, demands);
    }

    private Draft SolveAndProtect(Problem problem, Demands demands)
    {
        if (!settings.ProtectsOn(problem.Snapshot))
        {
            return Solve(problem, demands, setAside: new int[problem.Room.Count]);
        }

        var draft = Protected(problem, demands);
        if (!settings.Delegate || draft.Backups.ExposedLinks == 0)
        {
            return draft;
        }

        // Detours need backups of their own. Where they only serve optional counters, protection comes first.
        var undelegated = Protected(problem with { Settings = settings with { Delegate = false } }, demands);
        var exposesLess = undelegated.Backups.ExposedLinks < draft.Backups.ExposedLinks;
        return undelegated.Suffices && exposesLess ? undelegated : draft;
    }

    private Draft Protected(Problem problem, Demands demands) =>
        new ProtectedDraft(problem, setAside => Solve(problem, demands, setAside)).Find();

    /// <param name="setAside">The entries on each switch that the passes must leave free if they can.</param>
    private Draft Solve(Problem problem, Demands demands, int[] setAside)
    {
        var draft = DraftOf(strategy.Solve(WithLessRoom(setAside)));
        if (draft.Overflow is not null || draft.Undeletable.Count == 0)
        {
            return draft;
        }

        // Rules that cannot be deleted take entries that the passes may have counted on.
        var tighter = WithLessRoom(setAside.Select((entries, @switch) => entries + draft.Undeletable[@switch].Count));
        return Ledger.Of(tighter, draft.Chosen).Fits ? draft : DraftOf(strategy.Solve(tighter));

        Problem WithLessRoom(IEnumerable<int> less) =>
            problem with
            {
                Room = [.. problem.Room.Zip(less, (room, entries) => Math.Max(0, room - entries))],
            };

        Draft DraftOf(RoutingState state) =>
            new(problem, demands, state.Findings, RuleEncoder.Encode(state)) { Load = state.Ledger.Load };
    }

    /// <summary>Idle flows keep their rules until an active one goes without, and then go first.</summary>
    private Draft WithoutIdleFlowsIfTight(Draft draft)
    {
        var flows = draft.Demands.Flows;
        if (flows.All(flow => flow.Activity != Activity.Idle))
        {
            return draft;
        }

        var snapshot = draft.Problem.Snapshot;
        var active = draft.Demands with { Flows = [.. flows.Where(flow => flow.Activity != Activity.Idle)] };
        if (draft.Overflow is not null)
        {
            return Solve(snapshot, active);
        }

        var counted = CountedFlows(draft);
        if (counted == active.Flows.Count)
        {
            return draft;
        }

        var leaner = Solve(snapshot, active);
        return CountedFlows(leaner) > counted ? leaner : draft;

        int CountedFlows(Draft candidate) => Verifier.Measure(snapshot.With(candidate.Rules), active).ControlledFlows;
    }
}
