using NorthboundTE.Cli.Planning;
using NorthboundTE.Cli.Reading;
using NorthboundTE.Cli.Settling;
using NorthboundTE.Cli.Shell;
using NorthboundTE.Cli.Writing;
using NorthboundTE.Core;
using NorthboundTE.Formats.Metrics;
using NorthboundTE.Formats.Settings;
using NorthboundTE.Formats.Views;

namespace NorthboundTE.Cli.Unattended;

/// <summary>Sets up each cycle of a run, and records how it ended. No exception of a cycle gets past it.</summary>
internal sealed class CycleRunner
{
    private readonly Invocation _invocation;
    private readonly RunLog _log;
    private readonly SharedConnection _connection;
    private readonly TopologyWatch _watch;
    private readonly MetricsRecorder _recorder;
    private readonly CycleReport _report;
    private readonly CyclePlanner _planner;
    private readonly SteadyTopology _steady;
    private readonly GrouplessSwitches _groupless = new();
    private NetworkOverrides _overrides;

    public CycleRunner(
        Invocation invocation,
        SharedConnection connection,
        TopologyWatch watch,
        MetricsRecorder recorder
    )
    {
        _invocation = invocation;
        _log = invocation.Log;
        _connection = connection;
        _watch = watch;
        _recorder = recorder;
        _report = new CycleReport(_log, recorder, invocation.Time);
        _planner = new CyclePlanner(invocation.Settings, _log);
        _steady = new SteadyTopology(invocation.Time, reason => _log.Info("settling", $"waiting, as {reason}"));
        watch.Recovered += _steady.NoteOutage;

        // The watch cannot see a declared host come back, so its routes have to be there already.
        var hasHostGrace = invocation.Settings.Run.HostGrace > TimeSpan.Zero;
        _overrides = invocation.Settings.Network with { KeepsUnpluggedHosts = hasHostGrace };
    }

    public async Task<CycleResult> RunAsync(DueCycle due, CancellationToken stop)
    {
        var start = _invocation.Time.GetTimestamp();
        var result = await TryRunAsync(due, stop);
        _connection.CloseReplaced();
        _recorder.Update(Record);
        return result;

        RunMetrics Record(RunMetrics metrics) =>
            metrics.After(result.Outcome) with
            {
                Retries = _connection.Retries,
                LastDuration = _invocation.Time.GetElapsedTime(start),
                Repairs = metrics.Repairs + (due.IsRepair ? 1 : 0),
            };
    }

    private async Task<CycleResult> TryRunAsync(DueCycle due, CancellationToken stop)
    {
        using var abandonOrStop = CancellationTokenSource.CreateLinkedTokenSource(due.Abandon, stop);
        var warnings = new UnreportedWarnings();
        try
        {
            var controller = await _connection.OpenAsync(_invocation.Settings.JobDeadline(), abandonOrStop.Token);
            using var source = new ControllerSource(_invocation, controller);
            var overrides = new CautiousOverrides(_overrides);
            var network = new NetworkReader(source, read => Adjust(read, overrides, due), warnings);
            var session = new ControllerSession(_invocation, controller, network, progress: null);
            var planner = new LivePlanner(_invocation, session, overrides, _steady);

            var cycle = new Cycle(due, session, planner, abandonOrStop.Token, stop);
            return await new CycleWriter(_invocation, cycle, _report, _groupless).PlanAndApplyAsync(_planner);
        }
        catch (Exception) when (abandonOrStop.IsCancellationRequested)
        {
            return new CycleResult(CycleOutcome.Abandoned);
        }
        catch (Exception error)
        {
            var failure = Failure.OfAny(error, stop);
            var outcome = failure.Code == ExitCode.Refused ? CycleOutcome.Refused : CycleOutcome.Failed;
            _report.WarnOnce(warnings.Take());
            _log.Error(Wording.Word(outcome), failure.Message);
            return new CycleResult(outcome) { IsTransient = outcome == CycleOutcome.Failed };
        }
    }

    private Snapshot Adjust(Snapshot read, CautiousOverrides overrides, DueCycle due)
    {
        var observed = Observe(read, due);
        return _groupless.ApplyTo(overrides.ApplyTo(observed));
    }

    /// <summary>Shows a cycle's read to the watch, and adds the hosts that are within their grace period.</summary>
    private Snapshot Observe(Snapshot read, DueCycle due)
    {
        _overrides = _overrides.WithReadOnlySwitchesById(read.Network);
        var network = _watch.Observe(read.Network, isBeingRepaired: due.IsRepair);
        return read with { Network = network };
    }
}
