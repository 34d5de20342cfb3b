using NorthboundTE.Core.Plans;
using NorthboundTE.Formats.Metrics;
using NorthboundTE.Formats.Text;
using NorthboundTE.Formats.Views;

namespace NorthboundTE.Cli.Unattended;

/// <summary>Tells the log and the metrics what the cycles have done.</summary>
internal sealed class CycleReport(RunLog log, Scoreboard scoreboard, TimeProvider time)
{
    private readonly HashSet<string> _warned = [];

    /// <summary>Logs the warnings that are new. One that has gone is new again when it comes back.</summary>
    public void WarnOf(Plan plan)
    {
        _warned.IntersectWith(plan.Warnings);
        WarnOnce(plan.Warnings);
    }

    public void WarnOnce(IEnumerable<string> warnings)
    {
        foreach (var warning in warnings.Except(_warned).ToArray())
        {
            _warned.Add(warning);
            log.Warning("plan", warning);
        }
    }

    /// <summary>For a plan that is now in place.</summary>
    public CycleOutcome Done(Plan plan, Assignment assignment)
    {
        var outcome = plan switch
        {
            { RepairOnly: true } => CycleOutcome.Repaired,
            { ChangeCount: 0 } => CycleOutcome.Unchanged,
            _ => CycleOutcome.Applied,
        };
        var after = plan.After;
        log.Info(
            Wording.Word(outcome),
            Describe(plan, assignment),
            ("repair", assignment.IsRepair),
            ("changes", plan.ChangeCount),
            ("maxUtilization", Math.Round(after.MaxUtilization, 6)),
            ("maxRules", after.MaxRules),
            ("controlledFlows", after.ControlledFlows)
        );

        // A repair alone does not leave the network as planned, and must not silence the alert that says so.
        scoreboard.Update(metrics =>
            metrics with
            {
                Changes = metrics.Changes + plan.ChangeCount,
                LastSuccess = plan.RepairOnly ? metrics.LastSuccess : time.GetUtcNow(),
                State = plan.RepairOnly ? metrics.State : (plan.Current.Network, after),
            }
        );
        return outcome;
    }

    private static string Describe(Plan plan, Assignment assignment)
    {
        var after = plan.After;
        var occasion = assignment.IsRepair ? "repair" : "scheduled run";
        var kind = plan.RepairOnly ? "repair only" : occasion;
        var load = $"{Units.Percent(plan.Before.MaxUtilization)} -> {Units.Percent(after.MaxUtilization)}";
        var counted = $"{Units.Count(after.ControlledFlows)} of {Units.Count(after.Flows, "flow")} counted";
        return $"{kind}, {Units.Count(plan.ChangeCount, "change")}; busiest link {load}, "
            + $"fullest table {Units.Count(after.MaxRules)}, {counted}";
    }
}
