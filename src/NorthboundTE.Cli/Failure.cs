using NorthboundTE.Core;

namespace NorthboundTE.Cli;

/// <summary>The message and the exit code with which an exception ends a command or a cycle.</summary>
internal sealed record Failure(ExitCode Code, string Message)
{
    private const string Interrupted = "interrupted; no rule was written";

    private const string OutOfMemory =
        "the input is too large: nbte ran out of memory. Give it more memory, or a smaller input";

    /// <summary>Null for an exception that no input should be able to cause.</summary>
    public static Failure? Of(Exception error, CancellationToken stop) =>
        error switch
        {
            AggregateException { InnerException: { } first } => Of(first, stop),
            RefusalException => new(ExitCode.Refused, error.Message),
            InputException or IOException => new(ExitCode.Error, error.Message),
            OperationCanceledException when stop.IsCancellationRequested => new(ExitCode.Error, Interrupted),
            OutOfMemoryException => new(ExitCode.Error, OutOfMemory),
            _ => null,
        };

    /// <summary>Also words an exception that is a fault of ours.</summary>
    public static Failure OfAny(Exception error, CancellationToken stop) =>
        Of(error, stop) ?? new(ExitCode.Error, $"this is a fault in nbte; please report it: {error}");

    public override string ToString() => Code == ExitCode.Refused ? $"refused: {Message}" : $"error: {Message}";
}
