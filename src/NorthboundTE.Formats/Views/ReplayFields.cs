using NorthboundTE.Core.Replay;

namespace NorthboundTE.Formats.Views;

/// <summary>What scripts read of a replay, in CSV and JSON alike.</summary>
internal static class ReplayFields
{
    public static Field<ReplayRouting>[] OfRouting(ReplaySummary summary) =>
        [
            Field.Words<ReplayRouting>("name", routing => routing.Name),
            Field.Figure<ReplayRouting>("meanLoad", routing => routing.Load?.Mean),
            Field.Figure<ReplayRouting>("p95Load", routing => routing.Load?.Percentile95),
            Field.Figure<ReplayRouting>("worstLoad", routing => routing.Load?.Worst),
            Field.Words<ReplayRouting>("worstAt", routing => routing.WorstAt),
            Field.Figure<ReplayRouting>("timesOptimum", routing => routing.TimesOptimum),
            Field.Figure<ReplayRouting>("meanChanges", routing => routing.Changes?.Mean),
            Field.Figure<ReplayRouting>("p95Changes", routing => routing.Changes?.Percentile95),
            Field.Figure<ReplayRouting>("mostChanges", routing => routing.Changes?.Worst),
            Field.Figure<ReplayRouting>("refused", routing => routing == summary.Ours ? summary.RefusedCycles : null),
        ];

    public static Field<ReplayCycle>[] OfCycle(ReplayResult replay)
    {
        var network = replay.FirstPlan.Current.Network;
        return
        [
            Field.Words<ReplayCycle>("plannedOn", cycle => cycle.PlannedOn),
            Field.Words<ReplayCycle>("judgedOn", cycle => cycle.JudgedOn),
            Field.Figure<ReplayCycle>("promisedLoad", cycle => cycle.PromisedLoad),
            Field.Figure<ReplayCycle>("load", cycle => cycle.Load),
            Field.Figure<ReplayCycle>("ecmpLoad", cycle => cycle.EcmpLoad),
            Field.Figure<ReplayCycle>("optimalLoad", cycle => cycle.OptimalLoad),
            Field.Words<ReplayCycle>("busiestLink", BusiestLink),
            Field.Figure<ReplayCycle>("changes", cycle => cycle.Changes),
            Field.Figure<ReplayCycle>("unroutedFlows", cycle => cycle.UnroutedFlows),
            Field.Figure<ReplayCycle>("boundsMissed", cycle => cycle.BoundsMissed),
            Field.Words<ReplayCycle>("refusal", cycle => cycle.Refusal),
        ];

        string? BusiestLink(ReplayCycle cycle) => cycle.BusiestLink is { } link ? network.DescribeLink(link) : null;
    }
}
