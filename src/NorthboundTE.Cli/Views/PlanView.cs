using System.CommandLine;
using System.Text.Json;
using NorthboundTE.Cli.Shell;
using NorthboundTE.Core.Plans;
using NorthboundTE.Formats.Report;
using NorthboundTE.Formats.Views;

namespace NorthboundTE.Cli.Views;

/// <summary>How a command shows its plan.</summary>
internal sealed class PlanView
{
    private readonly Option<bool> _summary = NbteCommand.Toggle("--summary", "Print the figures without the rules");
    private readonly Option<string> _report = NbteCommand.Valued(
        "--report",
        "FILE.html",
        "Also write the plan as a page, with the network drawn"
    );

    public Option[] Options => [_summary, _report];

    public void WriteReport(Invocation invocation, Plan plan)
    {
        if (invocation.Value(_report) is { } path)
        {
            invocation.Terminal.Report("Drawing the report");
            invocation.Stop.ThrowIfCancellationRequested();
            OutputFile.Replace(path, draft => HtmlReport.Write(draft, plan));
        }
    }

    /// <param name="writeMore">Further properties for the JSON.</param>
    public void Show(Invocation invocation, Plan plan, Action<Utf8JsonWriter>? writeMore = null)
    {
        var terminal = invocation.Terminal;
        var summary = invocation.Value(_summary);
        terminal.Unreported.MarkReported([.. plan.Current.Warnings, .. plan.Demands.Warnings]);
        if (invocation.WantsJson)
        {
            terminal.PrintBytes(stream => PlanJson.Write(stream, plan, summary, writeMore));
        }
        else
        {
            terminal.Print(writer => PlanText.Write(writer, plan, terminal.Colour, summary));
        }
    }
}
