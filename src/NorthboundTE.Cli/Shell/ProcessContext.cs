using NorthboundTE.Cli.Guards;

namespace NorthboundTE.Cli.Shell;

/// <summary>All that a command takes from its process, so that tests can run many in one.</summary>
/// <param name="Output">For results.</param>
/// <param name="Error">For progress, logs and questions.</param>
internal sealed record ProcessContext(Stream Output, TextWriter Error, Func<string, string?> Variable)
{
    /// <summary>Reads the answer to a question. Null if there is no terminal to ask on.</summary>
    public Func<string?>? ReadAnswer { get; init; }

    public bool OutputIsTerminal { get; init; }

    public bool ErrorIsTerminal { get; init; }

    public TimeProvider Time { get; init; } = TimeProvider.System;

    /// <summary>The bytes that the command may use.</summary>
    public long Memory { get; init; } = SizeLimit.OfThisProcess;

    public bool Colour => OutputIsTerminal && string.IsNullOrEmpty(Variable("NO_COLOR"));

    public static ProcessContext OfThisProcess()
    {
        var hasEscapeCodes = Environment.GetEnvironmentVariable("TERM") != "dumb";
        return new(Console.OpenStandardOutput(), Console.Error, Environment.GetEnvironmentVariable)
        {
            ReadAnswer = Console.IsInputRedirected || Console.IsErrorRedirected ? null : Console.ReadLine,
            OutputIsTerminal = hasEscapeCodes && !Console.IsOutputRedirected,
            ErrorIsTerminal = hasEscapeCodes && !Console.IsErrorRedirected,
        };
    }
}
