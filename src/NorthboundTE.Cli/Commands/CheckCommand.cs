using NorthboundTE.Cli.Planning;
using NorthboundTE.Cli.Shell;
using NorthboundTE.Cli.Unattended;
using NorthboundTE.Formats.Settings;

namespace NorthboundTE.Cli.Commands;

internal sealed class CheckCommand : NbteCommand
{
    public CheckCommand()
        : base(
            "check",
            "Check the settings file and the NBTE_* variables, without a controller",
            "nbte check --config deploy/nbte.yaml"
        ) => AddSettings(SettingGroup.None);

    /// <summary>Every command checks its settings first. This adds the tunnels file and the schedule.</summary>
    public override Task<ExitCode> RunAsync(Invocation invocation)
    {
        invocation.Terminal.Warn(invocation.Settings.CheckTunnels());
        Schedule.Parse(invocation.Settings.Run.Schedule, invocation.Time);
        invocation.Terminal.Print("The settings are valid.");
        return Task.FromResult(ExitCode.Done);
    }
}
