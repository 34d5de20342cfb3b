using System.CommandLine;
using NorthboundTE.Cli.Guards;
using NorthboundTE.Cli.Planning;
using NorthboundTE.Cli.Reading;
using NorthboundTE.Cli.Shell;
using NorthboundTE.Cli.Unattended;
using NorthboundTE.Core;
using NorthboundTE.Formats.Settings;
using NorthboundTE.Formats.Views;

namespace NorthboundTE.Cli.Commands;

internal sealed class RunCommand : NbteCommand
{
    // A run never asks, but a line that was written for apply should still work.
    private readonly Option<bool> _yes = new("--yes", "-y") { Hidden = true };

    public RunCommand()
        : base(
            "run",
            "Apply now, on a schedule, and at once when the topology changes",
            "nbte run --controller http://127.0.0.1:8181 --schedule \"*/10 * * * *\""
        )
    {
        AddOptions(_yes);
        AddSettings(PlanningSettings | SettingGroup.Writing | SettingGroup.Schedule);
    }

    public override bool KeepsLog => true;

    public override async Task<ExitCode> RunAsync(Invocation invocation)
    {
        var settings = invocation.Settings;
        var time = invocation.Time;
        var log = invocation.Log;

        // A mistake in the settings ends the run now. Whatever goes wrong later is logged, and the run goes on.
        var schedule = Schedule.Parse(settings.Run.Schedule, time);
        using var connection = new SharedConnection(invocation);
        await CheckTunnelsAsync(invocation, connection);
        using var writeLock = WriteLock.Take(settings.Connection.Nodes, settings.Guards.LockFolder);
        var recorder = new MetricsRecorder(settings.Run.MetricsFile, log);

        using var scheduler = new CycleScheduler(schedule, settings.Run.Watch, time);
        var watch = new TopologyWatch(settings, connection, scheduler, recorder, log, time);
        var runner = new CycleRunner(invocation, connection, watch, recorder);

        LogStart(invocation, log);
        var code = await new RunLoop(scheduler, watch, runner).RunAsync(invocation.Stop);
        log.Info("stopped", "the rules stay as they are, and nothing repairs them until the next run");
        return code;
    }

    protected override IEnumerable<string?> Outputs(Invocation invocation) => [invocation.Settings.Run.MetricsFile];

    /// <summary>A mistake in the tunnels file ends the run, unless there are rules of ours to repair.</summary>
    private static async Task CheckTunnelsAsync(Invocation invocation, SharedConnection connection)
    {
        try
        {
            invocation.Terminal.Unreported.Add(invocation.Settings.CheckTunnels());
        }
        catch (InputException)
        {
            if (!await HasOurRulesAsync(invocation, connection))
            {
                throw;
            }
        }
    }

    private static async Task<bool> HasOurRulesAsync(Invocation invocation, SharedConnection connection)
    {
        try
        {
            using var controller = await connection.OpenAsync(invocation.Settings.JobDeadline(), invocation.Stop);
            var snapshot = await controller.ReadAsync(invocation.Stop);
            return snapshot.HasOurRules;
        }
        catch (InputException)
        {
            return false;
        }
    }

    private static void LogStart(Invocation invocation, RunLog log)
    {
        var run = invocation.Settings.Run;
        var timing = $"by the schedule \"{run.Schedule}\", watching every {Wording.Time(run.Watch)}";
        log.Info("started", $"on {invocation.Settings.Connection}, {timing}");
        foreach (var warning in invocation.Terminal.Unreported.Take())
        {
            log.Warning("settings", warning);
        }
    }
}
