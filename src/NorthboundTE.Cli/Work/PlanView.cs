using System.CommandLine;
using System.Text.Json;
using NorthboundTE.Cli.Shell;
using NorthboundTE.Core.Plans;
using NorthboundTE.Formats.Views;

namespace NorthboundTE.Cli.Work;

/// <summary>How a command shows its plan.</summary>
internal sealed class PlanView
{
    private readonly Option<bool> _summary = NbteCommand.Toggle("--summary", "Print the figures without the rules");

    public Option[] Options => [_summary];

    /// <param name="writeMore">Further properties for the JSON.</param>
    public void Show(Invocation invocation, Plan plan, Action<Utf8JsonWriter>? writeMore = null)
    {
        var (terminal, summary) = (invocation.Terminal, invocation.Value(_summary));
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
