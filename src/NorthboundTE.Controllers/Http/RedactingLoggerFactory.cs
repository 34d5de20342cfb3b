using Microsoft.Extensions.Logging;

namespace NorthboundTE.Controllers.Http;

/// <summary>
/// Takes the secrets out of what Polly logs. Its events quote exceptions, and an exception may quote the server.
/// </summary>
internal sealed class RedactingLoggerFactory(ILoggerFactory inner, Func<string, string> redact) : ILoggerFactory
{
    public ILogger CreateLogger(string categoryName) => new RedactingLogger(inner.CreateLogger(categoryName), redact);

    public void AddProvider(ILoggerProvider provider) => inner.AddProvider(provider);

    public void Dispose()
    {
        // The inner factory belongs to the caller.
    }

    private sealed class RedactingLogger(ILogger inner, Func<string, string> redact) : ILogger
    {
        public IDisposable? BeginScope<TState>(TState state)
            where TState : notnull => inner.BeginScope(state);

        public bool IsEnabled(LogLevel logLevel) => inner.IsEnabled(logLevel);

        public void Log<TState>(
            LogLevel logLevel,
            EventId eventId,
            TState state,
            Exception? exception,
            Func<TState, Exception?, string> formatter
        )
        {
            // The state and the exception hold the unredacted text, so neither is passed on.
            var message = redact(formatter(state, exception));
            inner.Log(logLevel, eventId, message, exception: null, static (text, _) => text);
        }
    }
}
