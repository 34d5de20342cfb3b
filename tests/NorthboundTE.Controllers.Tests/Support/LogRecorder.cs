using System.Collections.Concurrent;
using Microsoft.Extensions.Logging;

namespace NorthboundTE.Controllers.Tests.Support;

/// <summary>Keeps all that a log provider could print of each event.</summary>
internal sealed class LogRecorder : ILoggerFactory, ILogger
{
    public ConcurrentQueue<string> Lines { get; } = new();

    public ILogger CreateLogger(string categoryName) => this;

    public void AddProvider(ILoggerProvider provider) => throw new NotSupportedException();

    public IDisposable BeginScope<TState>(TState state) => null;

    public bool IsEnabled(LogLevel logLevel) => logLevel != LogLevel.None;

    public void Log<TState>(
        LogLevel logLevel,
        EventId eventId,
        TState state,
        Exception exception,
        Func<TState, Exception, string> formatter
    ) => Lines.Enqueue($"{formatter(state, exception)}{exception}");

    public void Dispose() { }
}
