using NorthboundTE.Core;
using NorthboundTE.Core.Plans;
using NorthboundTE.Core.Settings;
using NorthboundTE.Core.Staging;
using NorthboundTE.Core.Traffic;
using NorthboundTE.Core.Verification;
using NorthboundTE.Core.Verification.Cuts;
using NorthboundTE.Strategies.Presets;
using NorthboundTE.Strategies.Problems;

namespace NorthboundTE.Strategies.Planning;

/// <summary>Has a strategy draft the rules, then proves and stages them.</summary>
internal sealed class FullPlan(
    Strategy strategy,
    Snapshot snapshot,
    PlanSettings chosen,
    IProgress<string>? progress,
    CancellationToken softDeadline
)
{
    /// <exception cref="RefusalException">No safe plan fits.</exception>
    public Plan For(Demands demands)
    {
        try
        {
            return Prove(demands);
        }
        catch (RefusalException) when (demands.HiddenPairs.Count > 0)
        {
            const string Caveat = "traffic that no rule counts cannot keep its paths, so the loads shown may be wrong";
            return Prove(demands with { HiddenPairs = [], Warnings = [.. demands.Warnings, Caveat] });
        }
    }

    /// <summary>The soft deadline does not end such work: a plan needs all of it.</summary>
    private static Task<T> OnOtherCore<T>(Func<T> work) => Task.Run(work, CancellationToken.None);

    private static void RequireRoom(Draft draft)
    {
        var problem = draft.Problem;
        if (draft.Overflow is { } overflow)
        {
            throw new NoRoomException(problem, overflow);
        }

        if (draft.Findings.Uncounted is { } shortfall && problem.Settings.Control.Count > 0)
        {
            var reactiveShare = PartialTakeover.ReactiveShare(problem, shortfall.FullSwitch);
            throw new RefusalException($"{shortfall.Describe(problem)}{reactiveShare}; narrow the control setting");
        }
    }

    /// <summary>Null for a plan that does not protect.</summary>
    private static CutFigures? CheckCuts(Snapshot tables, Draft draft, Figures intact)
    {
        var settings = draft.Problem.Settings;
        return settings.ProtectsOn(tables) ? CutVerifier.Check(tables, draft.Demands, settings, intact) : null;
    }

    private static void RequireSound(Verdict verdict)
    {
        if (!verdict.IsSound)
        {
            var more = verdict.FaultCount - 1;
            var others = more > 0 ? $" (and {Phrases.Count(more, "more fault", "more faults")})" : "";
            throw new RefusalException($"the rules are not safe: {verdict.Faults[0]}{others}");
        }
    }

    private Plan Prove(Demands given)
    {
        ReadOnlySwitches.RequireSeen(snapshot);
        var pipelineWarnings = ReadOnlySwitches.CheckPipelines(snapshot);
        var (demands, settings) = PlanDefaults.Complete(snapshot, given, chosen);

        progress?.Report($"Placing rules for {demands.Flows.Count} flows");

        // Most of a search takes one core only.
        var measuring = OnOtherCore(() => Verifier.Measure(snapshot, demands));
        var draft = new Drafter(strategy, settings, softDeadline).DraftUntilSettled(snapshot, demands);
        RequireRoom(draft);

        progress?.Report("Walking packets through the new rules");
        var desired = snapshot.With(draft.Rules);

        // The proof leaves a core idle at times. The stages are used only if it holds.
        var staging = OnOtherCore(() => Stager.Order(snapshot, desired, demands, settings));
        var verdict = draft.Verify(snapshot, desired);
        RequireSound(verdict);
        var before = ReferenceEquals(draft.Demands, demands)
            ? measuring.GetAwaiter().GetResult()
            : Verifier.Measure(snapshot, draft.Demands);

        var changesNothing = snapshot.Tables.SequenceEqual(desired.Tables);
        var cuttingBefore = changesNothing ? null : OnOtherCore(() => CheckCuts(snapshot, draft, before));
        var cutsAfter = CheckCuts(desired, draft, verdict.Figures);
        var review = cutsAfter is null ? null : new CutReview(draft, cutsAfter);
        review?.RequireProtection();

        progress?.Report("Ordering the changes");
        var stages = staging.GetAwaiter().GetResult();
        var loadReview = new LoadReview(draft, desired, verdict.Figures);
        return new Plan(settings, draft.Demands, snapshot, desired, before, verdict.Figures, stages)
        {
            LoadBound = draft.LoadBound,
            TableBound = draft.TableBound,
            CutsBefore = cuttingBefore is null ? cutsAfter : cuttingBefore.GetAwaiter().GetResult(),
            CutsAfter = cutsAfter,
            Tunnels = draft.Findings.Tunnels,
            Notes = [.. PlanRemarks.Notes(draft, desired), .. loadReview.Notes()],
            Warnings =
            [
                .. snapshot.Warnings,
                .. demands.Warnings,
                .. pipelineWarnings,
                .. PlanRemarks.Warnings(draft),
                .. loadReview.Warnings(),
                .. BoundsReview.Warnings(draft, desired, verdict.Figures),
                .. review?.Warnings() ?? [],
            ],
        };
    }
}
