using System.CommandLine;
using System.CommandLine.Help;
using System.CommandLine.Invocation;
using System.CommandLine.Parsing;
using NorthboundTE.Cli.Commands;
using NorthboundTE.Cli.Shell;
using NorthboundTE.Formats.Text;

namespace NorthboundTE.Cli;

/// <summary>The command line: from arguments to a command, and from whatever goes wrong to one message and an exit code.</summary>
internal static class Nbte
{
    public static RootCommand Commands()
    {
        RootCommand root = new(
            "Balances load and counts flows on an ONOS or OpenDaylight network, within its switches' table sizes."
        )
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
            new GenerateCommand(),
            new MeasureCommand(),
            new SandboxCommand(),
            new CheckCommand(),
            new CompletionCommand(),
        };
        root.HelpName = "nbte";
        var help = root.Options.OfType<HelpOption>().Single();
        help.Action = new HelpWithExamples(
            (HelpAction)help.Action!,
            "nbte demo",
            "nbte plan --controller http://127.0.0.1:8181",
            "nbte plan --help"
        );
        return root;
    }

    /// <summary>An argument that starts with @ is a name like any other, not a file of further arguments.</summary>
    public static ParseResult Parse(IReadOnlyList<string> args) =>
        Commands().Parse(args.Count == 0 ? ["--help"] : args, new() { ResponseFileTokenReplacer = null });

    public static async Task<ExitCode> RunAsync(
        IReadOnlyList<string> args,
        Surroundings surroundings,
        CancellationToken stop
    )
    {
        using var terminal = new Terminal(surroundings);
        try
        {
            var line = Parse(args);
            if (line.Action is not (null or ParseErrorAction))
            {
                terminal.Print(output => line.Invoke(new() { Output = output, Error = surroundings.Error }));
                return ExitCode.Done;
            }

            if (
                line.Errors.Count > 0
                || StrayWord(line) is not null
                || line.CommandResult.Command is not NbteCommand command
            )
            {
                terminal.Say($"error: {Complaint(line)}");
                return ExitCode.Error;
            }

            var settings = command.ReadSettings(line, surroundings.Variable);
            var invocation = new Invocation(line, settings, surroundings, terminal, stop);
            terminal.Unreported.Add(settings.Warnings);
            terminal.Warn(command.KeepsLog ? [] : settings.Warnings);
            command.GuardInputs(invocation);
            return await command.RunAsync(invocation);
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
            await surroundings.Error.WriteLineAsync(fault.ToString());
            return ExitCode.Error;
        }
    }

    // The parser takes an option that it does not know for an argument, where a command has room for one.
    private static string? StrayWord(ParseResult line) =>
        line
            .Tokens.Where(token => token.Type == TokenType.Argument)
            .Select(token => token.Value)
            .Where(word => word.StartsWith("--", StringComparison.Ordinal))
            .Concat(line.UnmatchedTokens)
            .FirstOrDefault();

    private static string Complaint(ParseResult line)
    {
        var command = line.CommandResult.Command;
        var help = $"(see 'nbte {(command is RootCommand ? "" : command.Name + " ")}--help')";
        if (StrayWord(line) is not { } stray)
        {
            return $"{string.Join(' ', line.Errors[0].Message.Split((char[]?)null, StringSplitOptions.RemoveEmptyEntries))} {help}";
        }

        // What follows an equals sign or stands in a URL may be a password.
        var word = stray.Split('=')[0].Split('@')[^1];
        var kind =
            word.StartsWith('-') ? "option"
            : command is RootCommand ? "command"
            : "argument";
        return $"unknown {kind} {Names.Quote(word)}{Names.Suggestion(word, command.Children.Select(child => child.Name))} {help}";
    }
}
