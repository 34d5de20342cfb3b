using NorthboundTE.Cli.Measuring;
using NorthboundTE.Cli.Reading;
using NorthboundTE.Cli.Shell;
using NorthboundTE.Cli.Views;
using NorthboundTE.Core.Verification;
using NorthboundTE.Formats.Settings;

namespace NorthboundTE.Cli.Commands;

internal sealed class StatusCommand : NbteCommand
{
    private readonly NetworkFiles _files = new();

    public StatusCommand()
        : base(
            "status",
            "Show the fullest tables and the busiest links as they are now",
            "nbte status --controller http://127.0.0.1:8181 --sample 5s"
        )
    {
        AddOptions(_files.Options);
        AddSettings(NetworkSettings | SettingGroup.Traffic | SettingGroup.Output);
    }

    public override async Task<ExitCode> RunAsync(Invocation invocation)
    {
        using var source = await _files.OpenOrConnectAsync(invocation);
        var network = new NetworkReader(invocation, source);
        var observation = await new TrafficReader(invocation, network).SampleAsync(invocation.Stop);
        invocation.Terminal.Warn(observation.Warnings);

        var (snapshot, demands) = observation;
        invocation.SizeLimit.CheckWalk(snapshot, demands);
        var figures = Verifier.Measure(snapshot, demands);
        invocation.Terminal.Warn(CapacityHint.For(observation, figures));

        var view = new StatusView(snapshot, figures);
        if (invocation.WantsJson)
        {
            invocation.Terminal.PrintJson(view.WriteJson);
        }
        else
        {
            view.Print(invocation.Terminal);
        }

        return ExitCode.Done;
    }
}
