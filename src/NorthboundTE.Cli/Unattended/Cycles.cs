using NorthboundTE.Cli.Guards;
using NorthboundTE.Cli.Shell;
using NorthboundTE.Cli.Work;
using NorthboundTE.Controllers.Applying;
using NorthboundTE.Core;
using NorthboundTE.Core.Plans;
using NorthboundTE.Core.Verification;
using NorthboundTE.Formats.Metrics;
using NorthboundTE.Formats.Settings;
using NorthboundTE.Formats.Text;
using NorthboundTE.Formats.Views;

namespace NorthboundTE.Cli.Unattended;

/// <summary>Reads, plans and applies, once for each assignment. Nothing that goes wrong in a cycle gets out of it.</summary>
internal sealed class Cycles(
    Invocation invocation,
    SharedConnection connection,
    TopologyWatch watch,
    Scoreboard scoreboard)
{
    private readonly Configuration _settings = invocation.Settings;
    private readonly RunLog _log = invocation.Log;
    private readonly TimeProvider _time = invocation.Time;
    private readonly HashSet<string> _warned = [];
    private KnownTraffic? _traffic;

    public async Task<CycleResult> RunAsync(Assignment assignment, CancellationToken stop)
    {
        var start = _time.GetTimestamp();
        var result = await TryAsync(assignment, stop);
        connection.CloseReplaced();
        scoreboard.Update(metrics => metrics.After(result.Outcome) with
        {
            Retries = connection.Retries,
            LastDuration = _time.GetElapsedTime(start),
            Repairs = metrics.Repairs + (assignment.IsRepair ? 1 : 0),
        });
        return result;
    }

    private async Task<CycleResult> TryAsync(Assignment assignment, CancellationToken stop)
    {
        using var either = CancellationTokenSource.CreateLinkedTokenSource(assignment.Abandon, stop);
        var warnings = new UnreportedWarnings();
        try
        {
            var controller = await connection.OpenAsync(_settings.JobDeadline(), either.Token);
            using var source = new Source(invocation, controller, progress: null, warnings);
            source.Read += network => watch.Notice(network, assignment.IsRepair);
            var plan = await PlanAsync(source, assignment, either.Token);
            return await ApplyAsync(source, plan, assignment, stop);
        }
        catch (Exception) when (either.IsCancellationRequested)
        {
            return new(CycleOutcome.Abandoned);
        }
        catch (Exception error)
        {
            var failure = Failure.Of(error, stop) ?? new(ExitCode.Error, $"this is a fault in nbte; please report it: {error}");
            var outcome = failure.Code == ExitCode.Refused ? CycleOutcome.Refused : CycleOutcome.Failed;
            WarnOnce(warnings.Take());
            _log.Error(Wording.Word(outcome), failure.Message);
            return new(outcome) { MayPass = outcome == CycleOutcome.Failed };
        }
    }

    private async Task<Plan> PlanAsync(Source source, Assignment assignment, CancellationToken cancellation)
    {
        var seen = assignment.IsRepair ? await RecallAsync(source, cancellation) : await MeasureAsync(source, cancellation);

        // What no path can carry must not hold up the rest. A first try at a repair is hurried, as traffic is being lost meanwhile.
        var chosen = _settings with
        {
            Plan = _settings.Plan with { AllowPartition = true },
            TimeLimit = assignment is { IsRepair: true, IsRetry: false } ? new[] { _settings.TimeLimit, _settings.Run.Watch / 2 }.Min() : _settings.TimeLimit,
        };
        var plan = await Planning.PlanAsync(seen, chosen, _time, null, cancellation);
        _warned.IntersectWith(plan.Warnings);
        WarnOnce(plan.Warnings);
        return plan;
    }

    private void WarnOnce(IEnumerable<string> warnings)
    {
        foreach (var warning in warnings)
        {
            if (_warned.Add(warning))
            {
                _log.Warning("plan", warning);
            }
        }
    }

    private async Task<Observation> MeasureAsync(Source source, CancellationToken cancellation)
    {
        var first = source.Admitted(await source.ReadSettledAsync(cancellation));
        try
        {
            var seen = await source.SampleToPlanOnAsync(first, cancellation);
            seen = seen with { Demands = _traffic?.Steady(seen.Demands) ?? seen.Demands };
            _traffic = new KnownTraffic(seen);
            return seen;
        }
        catch (InputException error) when (_settings.Traffic.DemandsFile is not null && _traffic is not null)
        {
            // The file may be half written, or name a host that is down.
            _log.Warning("demands", $"{error.Message}; planning for the file as it last read");
            return Recall(source, first);
        }
    }

    /// <summary>Waits neither for a sample, nor for the confirmation of rules that an abandoned apply has left pending.</summary>
    private async Task<Observation> RecallAsync(Source source, CancellationToken cancellation) => Recall(source, source.Admitted(await source.ReadAsync(cancellation)));

    private Observation Recall(Source source, Snapshot now) => new(now, _traffic?.On(now.Network, () => source.Glance(now)) ?? source.Glance(now));

    private async Task<CycleResult> ApplyAsync(Source source, Plan plan, Assignment assignment, CancellationToken stop)
    {
        if (plan.ChangeCount == 0)
        {
            return Succeed(CycleOutcome.Unchanged, plan, assignment);
        }

        if (plan.ChangeCount > _settings.Guards.MaxChanges && assignment.IsRepair && MendsOurRules(plan))
        {
            _log.Warning("guard", $"max-changes is {_settings.Guards.MaxChanges}, but traffic is being lost, so the repair goes ahead");
        }
        else
        {
            ChangeLimit.Check(plan, _settings.Guards.MaxChanges);
        }

        _log.Info("applying", $"{Units.Count(plan.ChangeCount, "change")} in {Units.Count(plan.Stages.Count, "stage")}");
        var outcome = await source.ApplyAsync(plan, assignment.Abandon, stop);
        switch (outcome.Status)
        {
            case ApplyStatus.Applied:
                return Succeed(CycleOutcome.Applied, plan, assignment);
            case ApplyStatus.Abandoned or ApplyStatus.Stopped:
                _log.Warning("abandoned", outcome.Message);
                return new(CycleOutcome.Abandoned) { StoppedPartWay = stop.IsCancellationRequested };
            default:
                // What a switch would not take it will not take in a moment either, and each try shakes the network.
                _log.Error("failed", outcome.Message);
                return new(CycleOutcome.Failed) { MayPass = outcome.Status != ApplyStatus.Undone };
        }
    }

    /// <summary>Not every change of topology is an emergency, and one that is none must not open a way round the limit.</summary>
    private static bool MendsOurRules(Plan plan) => plan.Current.OurRules().Count > 0
        && !Verifier.Check(plan.Current, plan.Demands, plan.Settings, leftToController: plan.Demands.Flows.ToHashSet()).IsSound;

    private CycleResult Succeed(CycleOutcome outcome, Plan plan, Assignment assignment)
    {
        var (before, after) = (plan.Before, plan.After);
        _log.Info(
            Wording.Word(outcome),
            $"{(assignment.IsRepair ? "repair" : "scheduled run")}, {Units.Count(plan.ChangeCount, "change")}; busiest link {Units.Percent(before.MaxUtilization)} -> "
                + $"{Units.Percent(after.MaxUtilization)}, fullest table {Units.Count(after.MaxRules)}, {Units.Count(after.ControlledFlows)} of {Units.Count(after.Flows, "flow")} counted",
            ("repair", assignment.IsRepair),
            ("changes", plan.ChangeCount),
            ("maxUtilization", Math.Round(after.MaxUtilization, 6)),
            ("maxRules", after.MaxRules),
            ("controlledFlows", after.ControlledFlows));
        scoreboard.Update(metrics => metrics with { LastSuccess = _time.GetUtcNow(), Changes = metrics.Changes + plan.ChangeCount, State = (plan.Current.Network, after) });
        return new(outcome);
    }
}
