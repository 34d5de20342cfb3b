using System.CommandLine;
using Microsoft.Extensions.Logging;
using NorthboundTE.Cli.Guards;
using NorthboundTE.Cli.Unattended;
using NorthboundTE.Formats.Documents;
using NorthboundTE.Formats.Settings;

namespace NorthboundTE.Cli.Shell;

/// <summary>One use of a command: its arguments and settings, its terminal, and the signal to stop.</summary>
internal sealed record Invocation(
    ParseResult Line,
    Configuration Settings,
    ProcessContext Context,
    Terminal Terminal,
    CancellationToken Stop
)
{
    public TimeProvider Time => Context.Time;

    public bool WantsJson => Settings.Format == OutputFormat.Json;

    public SizeLimit SizeLimit => new(Context.Memory);

    public RunLog Log => new(Terminal, Settings.Run.LogFormat ?? Settings.Format, Time);

    /// <summary>Null unless the command is to be verbose.</summary>
    public ILoggerFactory? Logging => Settings.Verbose ? new VerboseLog(Log) : null;

    public T? Value<T>(Option<T> option) => Line.GetValue(option);

    public T? Value<T>(Argument<T> argument) => Line.GetValue(argument);

    /// <summary>An option's text, read as a settings file would be: with its units, limits and suggestions.</summary>
    public T? Value<T>(Option<string> option, Func<Node, T> read)
        where T : struct => Value(option) is { } text ? Setting.Parse(option.Name, text, read) : null;

    /// <summary>Whether the option stands on the command line.</summary>
    public bool IsGiven(Option option) => Line.GetResult(option) is { Implicit: false };
}
