using System.CommandLine;
using NorthboundTE.Cli.Guards;
using NorthboundTE.Cli.Shell;
using NorthboundTE.Cli.Unattended;
using NorthboundTE.Cli.Work;
using NorthboundTE.Core;
using NorthboundTE.Formats.Settings;
using NorthboundTE.Formats.Views;

namespace NorthboundTE.Cli.Commands;

internal sealed class RunCommand : NbteCommand
{
    // It never asks, but a line that was written for apply should still work.
    private readonly Option<bool> _yes = new("--yes", "-y") { Hidden = true };

    public RunCommand()
        : base(
            "run",
            "Apply now, on a schedule, and at once when the topology changes",
            "nbte run --controller http://127.0.0.1:8181 --schedule \"*/10 * * * *\""
        )
    {
        Offer(_yes);
        OfferSettings(
            Source.Settings
                | SettingGroup.Traffic
                | SettingGroup.Planning
                | SettingGroup.Writing
                | SettingGroup.Schedule
                | SettingGroup.Output
        );
    }

    public override bool KeepsLog => true;

    public override async Task<ExitCode> RunAsync(Invocation invocation)
    {
        var (settings, time) = (invocation.Settings, invocation.Time);

        // A mistake in the settings ends the run now. Whatever goes wrong later is logged and outlived.
        var schedule = Schedule.Parse(settings.Run.Schedule, time);
        using var connection = new SharedConnection(invocation);
        await CheckTunnelsAsync(invocation, connection);
        using var held = WriteLock.Take(settings.Connection.Nodes, settings.Guards.LockFolder);
        var log = invocation.Log;
        var scoreboard = new Scoreboard(settings.Run.MetricsFile, log);

        using var agenda = new Agenda(schedule, settings.Run.Watch, time);
        var watch = new TopologyWatch(settings, connection, agenda, scoreboard, log, time);

        log.Info(
            "started",
            $"on {settings.Connection}, by the schedule \"{settings.Run.Schedule}\", watching every {Wording.Time(settings.Run.Watch)}"
        );
        Array.ForEach(invocation.Terminal.Unreported.Take(), warning => log.Warning("settings", warning));
        var cycles = new Cycles(invocation, connection, watch, scoreboard);
        var code = await WorkAsync(agenda, watch, cycles, invocation.Stop);
        log.Info("stopped", "the rules stay as they are, and nothing repairs them until the next run");
        return code;
    }

    protected override IEnumerable<string?> Outputs(Invocation invocation) => [invocation.Settings.Run.MetricsFile];

    /// <summary>A mistake in the file ends the run, unless there are rules of ours that may need repair.</summary>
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

    private static async Task<ExitCode> WorkAsync(
        Agenda agenda,
        TopologyWatch watch,
        Cycles cycles,
        CancellationToken stop
    )
    {
        // A run that has lost its watch must not go on as if it had one.
        using var end = CancellationTokenSource.CreateLinkedTokenSource(stop);
        var watching = WatchAsync();
        CycleResult? last = null;
        try
        {
            while (!end.IsCancellationRequested)
            {
                agenda.Finish(last = await cycles.RunAsync(await agenda.NextAsync(end.Token), end.Token));
            }
        }
        catch (OperationCanceledException) when (end.IsCancellationRequested)
        {
            // Stopped between two cycles.
        }

        await watching;
        return last is { StoppedPartWay: true } ? ExitCode.Stopped : ExitCode.Done;

        async Task WatchAsync()
        {
            try
            {
                await watch.RunAsync(end.Token);
            }
            catch (OperationCanceledException) when (end.IsCancellationRequested)
            {
                // As asked.
            }
            finally
            {
                await end.CancelAsync();
            }
        }
    }
}
