using System.CommandLine;
using System.CommandLine.Help;
using System.CommandLine.Invocation;

namespace NorthboundTE.Cli.Shell;

internal sealed class HelpWithExamples(HelpAction usual, params string[] rootExamples) : SynchronousCommandLineAction
{
    public override bool ClearsParseErrors => true;

    public override int Invoke(ParseResult parseResult)
    {
        var result = usual.Invoke(parseResult);
        var examples = (parseResult.CommandResult.Command as NbteCommand)?.Examples ?? rootExamples;
        var output = parseResult.InvocationConfiguration.Output;
        output.WriteLine("Examples:");
        foreach (var example in examples)
        {
            output.WriteLine($"  {example}");
        }

        return result;
    }
}
