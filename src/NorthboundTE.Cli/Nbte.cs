using System.CommandLine;
using System.CommandLine.Help;
using System.CommandLine.Invocation;
using NorthboundTE.Cli.Commands;
using NorthboundTE.Cli.Shell;

namespace NorthboundTE.Cli;

/// <summary>Turns arguments into a command, and whatever goes wrong into one message and an exit code.</summary>
internal static class Nbte
{
    private const string Description =
        "Balances load and counts flows on an ONOS or OpenDaylight network, within its switches' table sizes.";

    private static readonly string[] Examples =
    [
        "nbte demo",
        "nbte plan --controller http://127.0.0.1:8181",
        "nbte plan --help",
    ];

    public static RootCommand Commands()
    {
        var root = new RootCommand(Description)
        {
            new DemoCommand(),
            new PlanCommand(),
            new ApplyCommand(),
            new RunCommand(),
            new StatusCommand(),
            new VerifyCommand(),
            new TraceCommand(),
            new SnapshotCommand(),
            new ClearCommand(),
            new CompareCommand(),
            new ReplayCommand(),
            new GenerateCommand(),
            new MeasureCommand(),
            new SandboxCommand(),
            new CheckCommand(),
            new CompletionCommand(),
        };
        root.HelpName = "nbte";
        var help = root.Options.OfType<HelpOption>().Single();
        help.Action = new HelpWithExamples((HelpAction)help.Action!, Examples);
        return root;
    }

    /// <summary>An argument that starts with @ is a name like any other, not a file of further arguments.</summary>
    public static ParseResult Parse(IReadOnlyList<string> args)
    {
        var configuration = new ParserConfiguration { ResponseFileTokenReplacer = null };
        return Commands().Parse(args.Count == 0 ? ["--help"] : args, configuration);
    }

    public static async Task<ExitCode> RunAsync(
        IReadOnlyList<string> args,
        ProcessContext context,
        CancellationToken stop
    )
    {
        using var terminal = new Terminal(context);
        try
        {
            return await DispatchAsync(Parse(args), context, terminal, stop);
        }
        catch (Exception error) when (Failure.Of(error, stop) is { } failure)
        {
            terminal.Warn(terminal.Unreported.Take());
            terminal.Say(failure.ToString());
            return failure.Code;
        }
        catch (Exception fault)
        {
            terminal.Warn(terminal.Unreported.Take());
            terminal.Say("error: this is a fault in nbte; please report it with the lines below");
            await context.Error.WriteLineAsync(fault.ToString());
            return ExitCode.Error;
        }
    }

    private static async Task<ExitCode> DispatchAsync(
        ParseResult line,
        ProcessContext context,
        Terminal terminal,
        CancellationToken stop
    )
    {
        // The parser itself answers a request for help, the version or completions.
        if (line.Action is not (null or ParseErrorAction))
        {
            terminal.Print(output => line.Invoke(new() { Output = output, Error = context.Error }));
            return ExitCode.Done;
        }

        if (UsageError.IsIn(line) || line.CommandResult.Command is not NbteCommand command)
        {
            terminal.Say($"error: {UsageError.Describe(line)}");
            return ExitCode.Error;
        }

        var settings = command.ReadSettings(line, context.Variable);
        terminal.Unreported.Add(settings.Warnings);
        if (!command.KeepsLog)
        {
            terminal.Warn(settings.Warnings);
        }

        var invocation = new Invocation(line, settings, context, terminal, stop);
        command.GuardInputs(invocation);
        return await command.RunAsync(invocation);
    }
}
