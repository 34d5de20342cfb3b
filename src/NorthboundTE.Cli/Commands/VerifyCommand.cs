using NorthboundTE.Cli.Guards;
using NorthboundTE.Cli.Measuring;
using NorthboundTE.Cli.Reading;
using NorthboundTE.Cli.Shell;
using NorthboundTE.Cli.Views;
using NorthboundTE.Core.Settings;
using NorthboundTE.Core.Verification;
using NorthboundTE.Formats.Settings;

namespace NorthboundTE.Cli.Commands;

internal sealed class VerifyCommand : NbteCommand
{
    private readonly NetworkFiles _files = new();

    public VerifyCommand()
        : base(
            "verify",
            "Walk packets through the installed rules; exit with 3 if any is lost or loops",
            "nbte verify --controller http://127.0.0.1:8181"
        )
    {
        AddOptions(_files.Options);
        AddSettings(NetworkSettings | SettingGroup.Output, "demands", "new-flows");
    }

    public override async Task<ExitCode> RunAsync(Invocation invocation)
    {
        using var source = await _files.OpenOrConnectAsync(invocation);
        var network = new NetworkReader(invocation, source);
        var snapshot = await network.ReadAsync(invocation.Stop);
        invocation.SizeLimit.CheckVerify(snapshot);
        NetworkGuard.RequireHosts(snapshot);

        var demands = new TrafficReader(invocation, network).ReadWithoutSampling(snapshot);
        var absences = Absences.In(snapshot, invocation.Settings.Plan);
        invocation.Terminal.Warn([.. snapshot.Warnings, .. demands.Warnings, .. absences.Warnings]);

        // A known flow that reaches a reactive app is forwarded, and the next plan takes it over.
        var reactiveFlows = snapshot.Reactive ? demands.Flows.ToHashSet() : null;
        var verdict = Verifier.Check(snapshot, demands, absences.Settings, leftToController: reactiveFlows);

        var view = new VerdictView(snapshot.Network, verdict);
        if (invocation.WantsJson)
        {
            invocation.Terminal.PrintJson(view.WriteJson);
        }
        else
        {
            invocation.Terminal.Print(view.WriteText);
        }

        return verdict.IsSound ? ExitCode.Done : ExitCode.Refused;
    }
}
