using NorthboundTE.Cli.Guards;
using NorthboundTE.Cli.Settling;
using NorthboundTE.Cli.Shell;
using NorthboundTE.Cli.Work;
using NorthboundTE.Controllers.Applying;
using NorthboundTE.Core;
using NorthboundTE.Core.Networks;
using NorthboundTE.Core.Plans;
using NorthboundTE.Core.Settings;
using NorthboundTE.Core.Verification;
using NorthboundTE.Formats.Metrics;
using NorthboundTE.Formats.Settings;
using NorthboundTE.Formats.Text;
using NorthboundTE.Formats.Views;

namespace NorthboundTE.Cli.Unattended;

/// <summary>Reads, plans and applies, once for each assignment. Nothing that goes wrong in a cycle gets out of it.</summary>
internal sealed class Cycles
{
    private readonly Invocation _invocation;
    private readonly Configuration _settings;
    private readonly RunLog _log;
    private readonly SharedConnection _connection;
    private readonly TopologyWatch _watch;
    private readonly Scoreboard _scoreboard;
    private readonly CycleReport _report;
    private readonly SteadyTopology _steady;
    private NetworkOverrides _overrides;
    private KnownTraffic? _traffic;
    private PlanSettings? _planSettings;

    public Cycles(Invocation invocation, SharedConnection connection, TopologyWatch watch, Scoreboard scoreboard)
    {
        _invocation = invocation;
        _settings = invocation.Settings;
        _log = invocation.Log;
        _connection = connection;
        _watch = watch;
        _scoreboard = scoreboard;
        _report = new CycleReport(_log, scoreboard, invocation.Time);
        _steady = new SteadyTopology(invocation.Time, reason => _log.Info("settling", $"waiting, as {reason}"));
        watch.Recovered += _steady.NoteOutage;

        // The watch cannot see a declared host come back, so its routes have to be there already.
        _overrides = _settings.Network with { KeepsUnpluggedHosts = _settings.Run.HostGrace > TimeSpan.Zero };
    }

    public async Task<CycleResult> RunAsync(Assignment assignment, CancellationToken stop)
    {
        var start = _invocation.Time.GetTimestamp();
        var result = await TryAsync(assignment, stop);
        _connection.CloseReplaced();
        _scoreboard.Update(metrics =>
            metrics.After(result.Outcome) with
            {
                Retries = _connection.Retries,
                LastDuration = _invocation.Time.GetElapsedTime(start),
                Repairs = metrics.Repairs + (assignment.IsRepair ? 1 : 0),
            }
        );
        return result;
    }

    private async Task<CycleResult> TryAsync(Assignment assignment, CancellationToken stop)
    {
        using var either = CancellationTokenSource.CreateLinkedTokenSource(assignment.Abandon, stop);
        var warnings = new UnreportedWarnings();
        try
        {
            var controller = await _connection.OpenAsync(_settings.JobDeadline(), either.Token);
            using var source = new Source(_invocation, controller, progress: null, warnings)
            {
                Overrides = _overrides,
                OnRead = network => Notice(network, assignment),
            };
            var planner = new LivePlanner(_invocation, source, _steady);
            return await PlanAndApplyAsync(new Cycle(assignment, source, planner, either.Token, stop));
        }
        catch (Exception) when (either.IsCancellationRequested)
        {
            return new(CycleOutcome.Abandoned);
        }
        catch (Exception error)
        {
            var failure = Failure.OfAny(error, stop);
            var outcome = failure.Code == ExitCode.Refused ? CycleOutcome.Refused : CycleOutcome.Failed;
            _report.WarnOnce(warnings.Take());
            _log.Error(Wording.Word(outcome), failure.Message);
            return new(outcome) { MayPass = outcome == CycleOutcome.Failed };
        }
    }

    private Network Notice(Network network, Assignment assignment)
    {
        _overrides = _overrides.WithReadOnlySwitchesById(network);
        return _watch.Notice(network, assignment.IsRepair);
    }

    private async Task<CycleResult> PlanAndApplyAsync(Cycle cycle)
    {
        Plan plan;
        ApplyOutcome outcome;
        try
        {
            plan = await PlanAsync(cycle);
            outcome = await ApplyAsync(cycle, plan);
        }
        catch (Exception obstacle) when (!cycle.Cancellation.IsCancellationRequested)
        {
            if (await cycle.Planner.TryRepairAsync(obstacle, cycle.Cancellation) is not { } repair)
            {
                throw;
            }

            plan = repair;
            outcome = await ApplyAsync(cycle, plan);
        }

        // What a switch would not take it will not take in a moment either, and each try shakes the network.
        var mayPass = outcome.Status != ApplyStatus.Undone;
        while (await cycle.Planner.TryRepairAsync(outcome, cycle.Cancellation) is { } repair)
        {
            plan = repair;
            outcome = await ApplyAsync(cycle, plan);
        }

        return outcome.Status switch
        {
            ApplyStatus.Applied => new(_report.Done(plan, cycle.Assignment)) { MayPass = plan.RepairOnly && mayPass },
            ApplyStatus.Abandoned or ApplyStatus.Stopped => new(CycleOutcome.Abandoned)
            {
                StoppedPartWay = cycle.Stop.IsCancellationRequested,
            },
            _ => new(CycleOutcome.Failed) { MayPass = mayPass },
        };
    }

    private async Task<Plan> PlanAsync(Cycle cycle)
    {
        // A repair waits neither for a sample, nor for rules that an abandoned apply has left pending.
        var isRepair = cycle.Assignment.IsRepair;
        var first = await cycle.Planner.ReadAsync(awaitPending: !isRepair, cycle.Cancellation);
        var settings = ReadPlanSettings();
        var seen = isRepair ? Recall(cycle.Source, first) : await MeasureAsync(cycle, first);

        // A first try at a repair is hurried, as traffic is being lost meanwhile.
        var timeLimit =
            isRepair && !cycle.Assignment.IsRetry
                ? new[] { _settings.TimeLimit, _settings.Run.Watch / 2 }.Min()
                : _settings.TimeLimit;
        return await cycle.Planner.PlanAsync(seen, settings, timeLimit, progress: null, cycle.Cancellation);
    }

    private PlanSettings ReadPlanSettings()
    {
        try
        {
            // What no path can carry must not hold up the rest.
            _planSettings = _settings.ForPlan() with { AllowPartition = true };
        }
        catch (InputException error) when (_planSettings is not null)
        {
            _log.Warning("tunnels", $"{error.Message}; planning for the file as it last read");
        }

        return _planSettings;
    }

    private async Task<Observation> MeasureAsync(Cycle cycle, Snapshot first)
    {
        try
        {
            var seen = await cycle.Planner.SampleAsync(first, cycle.Cancellation);
            seen = seen with { Demands = _traffic?.Steady(seen.Demands) ?? seen.Demands };
            _traffic = new KnownTraffic(seen);
            return seen;
        }
        catch (InputException error) when (_settings.Traffic.DemandsFile is not null && _traffic is not null)
        {
            // The file may be half written, or name a host that is down.
            _log.Warning("demands", $"{error.Message}; planning for the file as it last read");
            return Recall(cycle.Source, first);
        }
    }

    private Observation Recall(Source source, Snapshot now) =>
        new(now, _traffic?.On(now.Network, () => source.Glance(now)) ?? source.Glance(now));

    private async Task<ApplyOutcome> ApplyAsync(Cycle cycle, Plan plan)
    {
        _report.WarnOf(plan);
        if (plan.ChangeCount == 0)
        {
            return Source.NothingToChange;
        }

        var limit = _settings.Guards.MaxChanges;
        if (plan.ChangeCount > limit && (plan.RepairOnly || (cycle.Assignment.IsRepair && MendsOurRules(plan))))
        {
            _log.Warning("guard", $"max-changes is {limit}, but traffic is being lost, so the repair goes ahead");
        }
        else
        {
            ChangeLimit.Check(plan, limit);
        }

        var changes = Units.Count(plan.ChangeCount, "change");
        _log.Info("applying", $"{changes} in {Units.Count(plan.Stages.Count, "stage")}");
        var outcome = await cycle.Source.ApplyAsync(plan, cycle.Assignment.Abandon, cycle.Stop);
        if (outcome.Status is ApplyStatus.Abandoned or ApplyStatus.Stopped)
        {
            _log.Warning("abandoned", outcome.Message);
        }
        else if (!outcome.IsComplete)
        {
            _log.Error("failed", outcome.Message);
        }

        return outcome;
    }

    /// <summary>Not every change of topology is an emergency, and one that is none must not open a way round the limit.</summary>
    private static bool MendsOurRules(Plan plan) =>
        plan.Current.OurRules().Count > 0
        && !Verifier
            .Check(plan.Current, plan.Demands, plan.Settings, leftToController: plan.Demands.Flows.ToHashSet())
            .IsSound;

    /// <param name="Cancellation">Signalled when the cycle is abandoned, or the run is told to stop.</param>
    private sealed record Cycle(
        Assignment Assignment,
        Source Source,
        LivePlanner Planner,
        CancellationToken Cancellation,
        CancellationToken Stop
    );
}
