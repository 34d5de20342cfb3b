using System.Text.Json.Nodes;
using NorthboundTE.Controllers.Applying;
using NorthboundTE.Core.Plans;
using NorthboundTE.Formats.Metrics;
using NorthboundTE.Formats.Text;
using NorthboundTE.Formats.Views;

namespace NorthboundTE.Cli.Unattended;

/// <summary>Tells the log and the metrics what the cycles have done.</summary>
internal sealed class CycleReport(RunLog log, MetricsRecorder recorder, TimeProvider time)
{
    /// <summary>As many as the JSON of a plan has.</summary>
    private const int UtilizationDecimals = 6;

    private readonly HashSet<string> _warned = [];

    /// <summary>Logs the warnings that are new. One that has gone is new again when it comes back.</summary>
    public void WarnOf(Plan plan)
    {
        _warned.IntersectWith(plan.Warnings);
        WarnOnce(plan.Warnings);
    }

    public void WarnOf(ApplyOutcome outcome)
    {
        foreach (var warning in outcome.Warnings)
        {
            log.Warning("groups", warning);
        }

        var ids = outcome.SwitchesWithoutGroups;
        if (ids.Count > 0)
        {
            var message = $"until nbte is restarted, it plans no groups for {string.Join(", ", ids)}";
            log.Info("groups", message, ("switchesWithoutGroups", new JsonArray([.. ids])));
        }
    }

    public void WarnOnce(IEnumerable<string> warnings)
    {
        foreach (var warning in warnings.Except(_warned).ToArray())
        {
            _warned.Add(warning);
            log.Warning("plan", warning);
        }
    }

    /// <summary>Reports a plan that is now in place.</summary>
    public CycleOutcome Done(Plan plan, DueCycle due)
    {
        var outcome = plan switch
        {
            { RepairOnly: true } => CycleOutcome.Repaired,
            { ChangeCount: 0 } => CycleOutcome.Unchanged,
            _ => CycleOutcome.Applied,
        };
        log.Info(
            Wording.Word(outcome),
            Describe(plan, due),
            ("repair", due.IsRepair),
            ("changes", plan.ChangeCount),
            ("maxUtilization", Math.Round(plan.After.MaxUtilization, UtilizationDecimals)),
            ("maxRules", plan.After.MaxRules),
            ("controlledFlows", plan.After.ControlledFlows)
        );
        recorder.Update(metrics => Record(plan, metrics));
        return outcome;
    }

    private static string Describe(Plan plan, DueCycle due)
    {
        var after = plan.After;
        var occasion = due.IsRepair ? "repair" : "scheduled run";
        var kind = plan.RepairOnly ? "repair only" : occasion;
        var load = $"{Units.Percent(plan.Before.MaxUtilization)} -> {Units.Percent(after.MaxUtilization)}";
        var counted = $"{Units.Count(after.ControlledFlows)} of {Units.Count(after.Flows, "flow")} counted";
        var survived = plan.CutsAfter is { } cuts
            ? $", {Units.Count(cuts.Survived)} of {Units.Count(cuts.Cables, "cut")} survived"
            : "";
        return $"{kind}, {Units.Count(plan.ChangeCount, "change")}; busiest link {load}, "
            + $"fullest table {Units.Count(after.MaxRules)}, {counted}{survived}";
    }

    private RunMetrics Record(Plan plan, RunMetrics metrics)
    {
        var counted = metrics with
        {
            Changes = metrics.Changes + plan.Stages.Sum(stage => stage.Changes.Count),
            GroupChanges = metrics.GroupChanges + plan.GroupChangeCount,
        };
        if (plan.RepairOnly)
        {
            // A repair alone does not leave the network as planned, and must not silence the alert that says so.
            return counted;
        }

        var network = plan.Current.Network;
        return counted with
        {
            LastSuccess = time.GetUtcNow(),
            State = (network, plan.After),
            GroupCounts = [.. network.Switches.Select((_, index) => plan.Desired.GroupsOn(index).Count)],
            Cuts = plan.CutsAfter,
        };
    }
}
