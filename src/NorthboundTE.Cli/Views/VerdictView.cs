using System.Text.Json;
using NorthboundTE.Core.Networks;
using NorthboundTE.Core.Verification;
using NorthboundTE.Core.Verification.Cuts;
using NorthboundTE.Formats.Text;
using NorthboundTE.Formats.Views;

namespace NorthboundTE.Cli.Views;

/// <summary>Shows the faults that the verifier has found in the installed rules.</summary>
/// <param name="cuts">Null for a network without groups of ours.</param>
internal sealed class VerdictView(Network network, Verdict verdict, CutFigures? cuts)
{
    /// <summary>Enough to start on, without burying the faults above them. The JSON lists all.</summary>
    private const int ExposedCablesListed = 10;

    public void WriteText(TextWriter writer)
    {
        writer.WriteLine(Headline());
        foreach (var fault in verdict.Faults)
        {
            writer.WriteLine($"  {Names.Printable(fault)}");
        }

        WriteUnlisted(writer, verdict.FaultCount - verdict.Faults.Count);
        if (cuts is not null)
        {
            WriteCuts(writer, cuts);
        }
    }

    public void WriteJson(Utf8JsonWriter json)
    {
        json.WriteBoolean("sound", verdict.IsSound);
        json.WriteNumber("faultCount", verdict.FaultCount);
        json.WriteStrings("faults", verdict.Faults);
        PlanJson.WriteFigures(json, "figures", verdict.Figures, network);
        json.WriteCuts("cuts", cuts, network);
    }

    private static void WriteUnlisted(TextWriter writer, int count)
    {
        if (count > 0)
        {
            writer.WriteLine($"  and {Units.Count(count)} more");
        }
    }

    private void WriteCuts(TextWriter writer, CutFigures figures)
    {
        writer.WriteLine($"Cuts survived: {Units.Count(figures.Survived)} of {Units.Count(figures.Cables)}.");
        var exposed = figures.Cuts.Where(cut => cut.Fault is not null).ToArray();
        foreach (var cut in exposed.Take(ExposedCablesListed))
        {
            writer.WriteLine($"  {CutWording.Outcome(cut, network)}");
        }

        WriteUnlisted(writer, exposed.Length - ExposedCablesListed);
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
