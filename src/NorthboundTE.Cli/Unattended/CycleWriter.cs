using NorthboundTE.Cli.Guards;
using NorthboundTE.Cli.Shell;
using NorthboundTE.Cli.Writing;
using NorthboundTE.Controllers.Applying;
using NorthboundTE.Core.Plans;
using NorthboundTE.Formats.Metrics;
using NorthboundTE.Formats.Text;

namespace NorthboundTE.Cli.Unattended;

/// <summary>Applies one cycle's plan, or a repair where that plan cannot be made or written.</summary>
internal sealed class CycleWriter(Invocation invocation, Cycle cycle, CycleReport report, GrouplessSwitches groupless)
{
    private readonly RunLog _log = invocation.Log;

    public async Task<CycleResult> PlanAndApplyAsync(CyclePlanner planner)
    {
        var written = await ApplyOrRepairAsync(planner);

        // A rule that a switch would not take it will not take in a moment either, and each try disturbs the network.
        var isTransient = written.Outcome.Status != ApplyStatus.Undone;
        while (await cycle.Planner.TryRepairAsync(written.Outcome, cycle.Cancellation) is { } repair)
        {
            written = await ApplyAsync(repair);
        }

        return Conclude(written, isTransient);
    }

    /// <summary>A change of topology that loses no traffic must not open a way round the limit on changes.</summary>
    private static bool MendsOurRules(Plan plan) =>
        InstalledRules.LoseTraffic(plan.Current, plan.Demands, plan.Settings);

    /// <summary>
    /// Whether a plan replaces a rule that has failed over. Traffic on a backup has no backup of its own, and no bound
    /// on its load or delay, so it must not stay there for good.
    /// </summary>
    private static bool ReplacesBackupInUse(Plan plan)
    {
        var desired = plan.Desired.OurRules();
        return InstalledRules.FailedOver(plan.Current).Any(held => !desired[held.Switch].Contains(held.Rule));
    }

    private async Task<WrittenPlan> ApplyOrRepairAsync(CyclePlanner planner)
    {
        try
        {
            var plan = await planner.PlanAsync(cycle);
            return await ApplyAsync(plan);
        }
        catch (Exception obstacle) when (!cycle.Cancellation.IsCancellationRequested)
        {
            var repair = await cycle.Planner.TryRepairAsync(obstacle, cycle.Cancellation);
            if (repair is null)
            {
                throw;
            }

            return await ApplyAsync(repair);
        }
    }

    private async Task<WrittenPlan> ApplyAsync(Plan plan)
    {
        report.WarnOf(plan);
        if (plan.ChangeCount == 0)
        {
            return WrittenPlan.Unchanged(plan);
        }

        CheckChangeLimit(plan);
        var changes = Units.Count(plan.ChangeCount, "change");
        _log.Info("applying", $"{changes} in {Units.Count(plan.Stages.Count, "stage")}");

        var outcome = await cycle.Session.ApplyAsync(plan, cycle.Due.Abandon, cycle.Stop);
        groupless.Note(outcome);
        report.WarnOf(outcome);
        if (outcome.Status is ApplyStatus.Abandoned or ApplyStatus.Stopped)
        {
            _log.Warning("abandoned", outcome.Message);
        }
        else if (!outcome.IsComplete)
        {
            _log.Error("failed", outcome.Message);
        }

        return new WrittenPlan(plan, outcome);
    }

    private void CheckChangeLimit(Plan plan)
    {
        var limit = invocation.Settings.Guards.MaxChanges;
        if (plan.ChangeCount > limit && WhyUrgent(plan) is { } reason)
        {
            _log.Warning("guard", $"max-changes is {limit}, but {reason}, so the repair goes ahead");
            return;
        }

        ChangeLimit.Check(plan, limit);
    }

    /// <summary>Null for a plan that can wait for an operator.</summary>
    private string? WhyUrgent(Plan plan)
    {
        if (plan.RepairOnly || (cycle.Due.IsRepair && MendsOurRules(plan)))
        {
            return "traffic is being lost";
        }

        return ReplacesBackupInUse(plan) ? "traffic is on its backups" : null;
    }

    private CycleResult Conclude(WrittenPlan written, bool isTransient)
    {
        var (plan, outcome) = written;
        if (outcome.Status is ApplyStatus.Abandoned or ApplyStatus.Stopped)
        {
            return new CycleResult(CycleOutcome.Abandoned) { StoppedPartWay = cycle.Stop.IsCancellationRequested };
        }

        if (outcome.Status != ApplyStatus.Applied)
        {
            return new CycleResult(CycleOutcome.Failed) { IsTransient = isTransient };
        }

        // The cuts were proven with groups that some switches then refused.
        var inPlace = outcome.SwitchesWithoutGroups.Count > 0 ? plan with { CutsAfter = null } : plan;
        var cycleOutcome = report.Done(inPlace, cycle.Due);
        return new CycleResult(cycleOutcome) { IsTransient = plan.RepairOnly && isTransient };
    }
}
