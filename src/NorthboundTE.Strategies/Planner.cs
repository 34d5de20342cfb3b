using NorthboundTE.Core;
using NorthboundTE.Core.Plans;
using NorthboundTE.Core.Settings;
using NorthboundTE.Core.Staging;
using NorthboundTE.Core.Traffic;
using NorthboundTE.Core.Verification;
using NorthboundTE.Strategies.Planning;
using NorthboundTE.Strategies.Presets;
using NorthboundTE.Strategies.Problems;
using NorthboundTE.Strategies.Repairs;

namespace NorthboundTE.Strategies;

/// <summary>From a snapshot and its traffic to a proven, staged plan.</summary>
public static class Planner
{
    public static IReadOnlyList<string> StrategyNames => Catalogue.Names;

    /// <summary>
    /// The plan that the settings ask for. Where there is none, but our rules are losing traffic that a path could
    /// carry, it is one that only repairs them.
    /// </summary>
    /// <param name="hurry">When signalled, solvers stop improving. What they have is still proven.</param>
    /// <exception cref="RefusalException">No safe plan fits.</exception>
    public static Plan Plan(
        Snapshot snapshot,
        Demands demands,
        PlanSettings settings,
        IProgress<string>? progress = null,
        CancellationToken hurry = default
    )
    {
        var strategy = Catalogue.Named(settings.Strategy);
        try
        {
            return new FullPlan(strategy, snapshot, settings, progress, hurry).For(demands);
        }
        catch (Exception obstacle) when (obstacle is RefusalException or InputException)
        {
            if (Repair(snapshot, demands, settings, obstacle.Message) is { } repair)
            {
                return repair;
            }

            if (obstacle is NoRoomException refusal)
            {
                progress?.Report("Looking for what would fit");
                var advice = new RoomAdvice(snapshot, settings, TryPlan, hurry);
                throw new RefusalException($"{refusal.Message}{advice.For(refusal)}");
            }

            throw;
        }

        void TryPlan(Snapshot supposed, PlanSettings changed) =>
            new FullPlan(Catalogue.Named(changed.Strategy), supposed, changed, progress: null, hurry).For(demands);
    }

    /// <summary>
    /// Mends the rules that lose traffic, and changes no others. It needs no strategy, and writes nothing to a switch
    /// that is read-only or whose rules cannot be seen. Null if nothing is lost that it can save.
    /// </summary>
    /// <param name="obstacle">Why there is no full plan, for the warning.</param>
    public static Plan? Repair(Snapshot snapshot, Demands demands, PlanSettings settings, string obstacle) =>
        snapshot.HasOurRules ? new RepairPlan(snapshot, demands, settings).Find(obstacle) : null;

    /// <summary>Withdraws our rules, in an order that hands traffic back to the controller without a loop.</summary>
    public static Plan Clear(Snapshot snapshot, Demands demands)
    {
        ReadOnlySwitches.RequireSeen(snapshot);
        var settings = new PlanSettings { Strategy = "clear", NewFlows = new PlanSettings().NewFlowsOn(snapshot) };
        var ours = snapshot.OurRules();
        var desired = snapshot.With(ours.Where((@switch, _) => !snapshot.Network.Switches[@switch].Writable));
        var before = Verifier.Measure(snapshot, demands);
        var after = Verifier.Measure(desired, demands);
        var stages = Stager.Order(snapshot, desired, demands, settings);

        var warnings = snapshot.Warnings.ToList();
        var controllerTakesOver = snapshot.Reactive || new FloodTree(snapshot).Exists;
        if (ours.Count > 0 && !controllerTakesOver)
        {
            warnings.Add("no reactive app is active, so traffic that only our rules carry will stop");
        }

        return new Plan(settings, demands, snapshot, desired, before, after, stages) { Warnings = warnings };
    }
}
