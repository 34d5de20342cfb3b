using System.Text.Json;
using NorthboundTE.Core.Networks;
using NorthboundTE.Core.Verification;
using NorthboundTE.Formats.Text;
using NorthboundTE.Formats.Views;

namespace NorthboundTE.Cli.Views;

/// <summary>Shows the faults that the verifier has found in the installed rules.</summary>
internal sealed class VerdictView(Network network, Verdict verdict)
{
    public void WriteText(TextWriter writer)
    {
        writer.WriteLine(Headline());
        foreach (var fault in verdict.Faults)
        {
            writer.WriteLine($"  {Names.Printable(fault)}");
        }

        var unlisted = verdict.FaultCount - verdict.Faults.Count;
        if (unlisted > 0)
        {
            writer.WriteLine($"  and {Units.Count(unlisted)} more");
        }
    }

    public void WriteJson(Utf8JsonWriter json)
    {
        json.WriteBoolean("sound", verdict.IsSound);
        json.WriteNumber("faultCount", verdict.FaultCount);
        json.WriteStrings("faults", verdict.Faults);
        PlanJson.WriteFigures(json, "figures", verdict.Figures, network);
    }

    private string Headline()
    {
        var knownFlows = Units.Count(verdict.Figures.Flows, "known flow");
        var walked = $"{knownFlows} and new flows among {Units.Count(network.Hosts.Count, "host")}";
        return verdict.IsSound
            ? $"Sound: no loss, loop, tie or overfull table for {walked}."
            : $"{Units.Count(verdict.FaultCount, "fault")} for {walked}:";
    }
}
