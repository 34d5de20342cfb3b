using Microsoft.Extensions.Logging;
using NorthboundTE.Cli.Unattended;
using NorthboundTE.Controllers.Applying;

namespace NorthboundTE.Cli.Shell;

/// <summary>Writes the requests, retries and stages that the client logs as lines of a <see cref="RunLog"/>.</summary>
internal sealed class VerboseLog(RunLog log) : ILoggerFactory
{
    public ILogger CreateLogger(string categoryName) => new Logger(log, EventOf(categoryName));

    public void AddProvider(ILoggerProvider provider) => throw new NotSupportedException("The log has one output.");

    public void Dispose()
    {
        // The terminal belongs to the command.
    }

    private static string EventOf(string category)
    {
        if (category.StartsWith("Polly", StringComparison.Ordinal))
        {
            return "retry";
        }

        return category == typeof(Applier).FullName ? "stage" : "request";
    }

    private sealed class Logger(RunLog log, string @event) : ILogger
    {
        public IDisposable? BeginScope<TState>(TState state)
            where TState : notnull => null;

        public bool IsEnabled(LogLevel logLevel) => logLevel is >= LogLevel.Information and not LogLevel.None;

        public void Log<TState>(
            LogLevel logLevel,
            EventId eventId,
            TState state,
            Exception? exception,
            Func<TState, Exception?, string> formatter
        )
        {
            // One level for all: a try that failed is not yet the warning or error that operators alert on.
            if (IsEnabled(logLevel))
            {
                log.Debug(@event, formatter(state, exception));
            }
        }
    }
}
