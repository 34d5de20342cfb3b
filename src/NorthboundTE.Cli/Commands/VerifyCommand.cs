using NorthboundTE.Cli.Shell;
using NorthboundTE.Cli.Work;
using NorthboundTE.Core.Settings;
using NorthboundTE.Core.Verification;
using NorthboundTE.Formats.Settings;
using NorthboundTE.Formats.Text;
using NorthboundTE.Formats.Views;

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
        Offer(_files.Options);
        OfferSettings(Source.Settings | SettingGroup.Output, "demands", "new-flows");
    }

    public override async Task<ExitCode> RunAsync(Invocation invocation)
    {
        using var source = await Source.OpenAsync(invocation, _files);
        var snapshot = await source.ReadAsync(invocation.Stop);
        Planning.RequireHosts(snapshot);
        var demands = source.Glance(snapshot);
        var absences = Absences.In(snapshot, invocation.Settings.Plan);
        invocation.Terminal.Warn([.. snapshot.Warnings, .. demands.Warnings, .. absences.Warnings]);

        // A known flow that reaches a reactive app is forwarded, and the next plan takes it over.
        var verdict = Verifier.Check(
            snapshot,
            demands,
            absences.Settings,
            leftToController: snapshot.Reactive ? demands.Flows.ToHashSet() : null
        );
        if (invocation.WantsJson)
        {
            invocation.Terminal.PrintJson(json =>
            {
                json.WriteBoolean("sound", verdict.IsSound);
                json.WriteNumber("faultCount", verdict.FaultCount);
                json.WriteStrings("faults", verdict.Faults);
                PlanJson.WriteFigures(json, "figures", verdict.Figures, snapshot.Network);
            });
        }
        else
        {
            var walked =
                $"{Units.Count(verdict.Figures.Flows, "known flow")} and new flows among {Units.Count(snapshot.Network.Hosts.Count, "host")}";
            invocation.Terminal.Print(writer => WriteText(writer, verdict, walked));
        }

        return verdict.IsSound ? ExitCode.Done : ExitCode.Refused;
    }

    private static void WriteText(TextWriter writer, Verdict verdict, string walked)
    {
        writer.WriteLine(
            verdict.IsSound
                ? $"Sound: no loss, loop, tie or overfull table for {walked}."
                : $"{Units.Count(verdict.FaultCount, "fault")} for {walked}:"
        );
        foreach (var fault in verdict.Faults)
        {
            writer.WriteLine($"  {Names.Printable(fault)}");
        }

        if (verdict.FaultCount > verdict.Faults.Count)
        {
            writer.WriteLine($"  and {Units.Count(verdict.FaultCount - verdict.Faults.Count)} more");
        }
    }
}
