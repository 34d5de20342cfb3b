using System.Text;
using NorthboundTE.Cli.Shell;

namespace NorthboundTE.Cli.Tests;

/// <summary>A command under way. Disposing stops it as Ctrl-C would, and waits for it.</summary>
internal sealed class RunningCommand : IAsyncDisposable
{
    /// <summary>Only ends a test that would hang.</summary>
    private static readonly TimeSpan LongestWait = TimeSpan.FromMinutes(1);

    private readonly CancellationTokenSource _stop = new();
    private readonly Transcript _output = new();
    private readonly Transcript _error = new();

    public RunningCommand(string[] args, Func<Stream, TextWriter, ProcessContext> createContext)
    {
        var context = createContext(_output, new StreamWriter(_error) { AutoFlush = true });
        Finished = Task.Run(() => RunAsync(args, context));
    }

    public Task<Outcome> Finished { get; }

    public string Output => _output.Text;

    public string Error => _error.Text;

    /// <summary>Waits for something that the command is to bring about.</summary>
    public async Task UntilAsync(Func<bool> condition)
    {
        using var timeout = new CancellationTokenSource(LongestWait);
        while (!condition())
        {
            // The command may have brought it about and ended since the condition was tested.
            var isTooLate = timeout.IsCancellationRequested || (Finished.IsCompleted && !condition());
            Assert.That(isTooLate, Is.False, () => $"It never happened. The command said:\n{Error}");
            await Task.Delay(10);
        }
    }

    public Task UntilSaysAsync(string text) => UntilAsync(() => Error.Contains(text, StringComparison.Ordinal));

    public Task<Outcome> StopAsync()
    {
        _stop.Cancel();
        return Finished.WaitAsync(LongestWait);
    }

    public async ValueTask DisposeAsync()
    {
        await StopAsync();
        _stop.Dispose();
    }

    private async Task<Outcome> RunAsync(string[] args, ProcessContext context)
    {
        var code = await Nbte.RunAsync(args, context, _stop.Token);
        return new Outcome(code, Output, Error);
    }

    /// <summary>A stream that can be read while it is written.</summary>
    private sealed class Transcript : MemoryStream
    {
        private readonly Lock _lock = new();

        public string Text
        {
            get
            {
                lock (_lock)
                {
                    return Encoding.UTF8.GetString(ToArray());
                }
            }
        }

        public override void Write(byte[] buffer, int offset, int count)
        {
            lock (_lock)
            {
                base.Write(buffer, offset, count);
            }
        }
    }
}
