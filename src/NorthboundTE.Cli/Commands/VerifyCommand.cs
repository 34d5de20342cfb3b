using System.CommandLine;
using System.Text.Json;
using NorthboundTE.Cli.Guards;
using NorthboundTE.Cli.Measuring;
using NorthboundTE.Cli.Reading;
using NorthboundTE.Cli.Shell;
using NorthboundTE.Cli.Views;
using NorthboundTE.Core;
using NorthboundTE.Core.Rules;
using NorthboundTE.Core.Settings;
using NorthboundTE.Core.Verification;
using NorthboundTE.Core.Verification.Cuts;
using NorthboundTE.Formats.Settings;
using NorthboundTE.Formats.Text;

namespace NorthboundTE.Cli.Commands;

internal sealed class VerifyCommand : NbteCommand
{
    private readonly NetworkFiles _files = new();
    private readonly Option<string> _cut = Valued(
        "--cut",
        "SWITCH/PORT",
        "Judge only what cutting the cable at this port would do"
    );

    public VerifyCommand()
        : base(
            "verify",
            "Walk packets through the installed rules; exit with 3 if any is lost or loops",
            "nbte verify --controller http://127.0.0.1:8181"
        )
    {
        AddOptions([_cut, .. _files.Options]);
        AddSettings(NetworkSettings | SettingGroup.Output, "demands", "new-flows");
    }

    public override async Task<ExitCode> RunAsync(Invocation invocation)
    {
        using var source = await _files.OpenOrConnectAsync(invocation);
        var network = new NetworkReader(invocation, source);
        var snapshot = await network.ReadAsync(invocation.Stop);
        invocation.SizeLimit.CheckVerify(snapshot);
        NetworkGuard.RequireHosts(snapshot);
        var cable = invocation.Value(_cut, port => port.As(text => CableFinder.Find(snapshot.Network, text)));

        var demands = new TrafficReader(invocation, network).ReadWithoutSampling(snapshot);
        var absences = Absences.In(snapshot, invocation.Settings.Plan);
        invocation.Terminal.Warn([.. snapshot.Warnings, .. demands.Warnings, .. absences.Warnings]);

        // A known flow that reaches a reactive app is forwarded, and the next plan takes it over.
        var reactiveFlows = snapshot.Reactive ? demands.Flows.ToHashSet() : null;
        var verdict = Verifier.Check(snapshot, demands, absences.Settings, leftToController: reactiveFlows);
        if (cable is not null)
        {
            var added = CutVerifier.CheckRouted(snapshot, demands, absences.Settings, verdict.Figures);
            var chosen = added.Cuts.First(cut => cut.Link == cable);
            return ShowCut(invocation, new CutView(snapshot.Network, chosen), verdict);
        }

        var cuts = HasOurGroups(snapshot)
            ? CutVerifier.Check(snapshot, demands, absences.Settings, verdict.Figures)
            : null;
        var view = new VerdictView(snapshot.Network, verdict, cuts);
        Print(invocation, view.WriteText, view.WriteJson);
        return verdict.IsSound ? ExitCode.Done : ExitCode.Refused;
    }

    private static bool HasOurGroups(Snapshot snapshot) =>
        snapshot.Groups.Values.Any(groups => groups.Any(entry => entry is { Owner: Owner.Ours, Deleting: false }));

    private static ExitCode ShowCut(Invocation invocation, CutView view, Verdict intact)
    {
        if (!intact.IsSound)
        {
            var faults = Units.Count(intact.FaultCount, "fault");
            invocation.Terminal.Warn($"the rules have {faults} with no cable cut; verify without --cut to list them");
        }

        Print(invocation, view.WriteText, view.WriteJson);
        return view.IsSound ? ExitCode.Done : ExitCode.Refused;
    }

    private static void Print(Invocation invocation, Action<TextWriter> writeText, Action<Utf8JsonWriter> writeJson)
    {
        if (invocation.WantsJson)
        {
            invocation.Terminal.PrintJson(writeJson);
        }
        else
        {
            invocation.Terminal.Print(writeText);
        }
    }
}
