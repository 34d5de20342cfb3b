using NorthboundTE.Cli.Shell;
using NorthboundTE.Cli.Unattended;
using NorthboundTE.Cli.Work;
using NorthboundTE.Formats.Settings;

namespace NorthboundTE.Cli.Commands;

internal sealed class CheckCommand : NbteCommand
{
    public CheckCommand()
        : base(
            "check",
            "Check the settings file and the NBTE_* variables, without a controller",
            "nbte check --config deploy/nbte.yaml"
        ) => OfferSettings(SettingGroup.None);

    /// <summary>Most of the checking is done by now, as for every command. What is left is what only some commands read.</summary>
    public override Task<ExitCode> RunAsync(Invocation invocation)
    {
        invocation.Terminal.Warn(invocation.Settings.CheckTunnels());
        Schedule.Parse(invocation.Settings.Run.Schedule, invocation.Time);
        invocation.Terminal.Print("The settings are valid.");
        return Task.FromResult(ExitCode.Done);
    }
}
