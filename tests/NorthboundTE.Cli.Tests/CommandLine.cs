using System.Text;
using System.Text.Json;
using NorthboundTE.Cli.Shell;
using NorthboundTE.Testing;

namespace NorthboundTE.Cli.Tests;

/// <summary>Runs nbte in this process, with a folder, locks and variables of its own and no terminal.</summary>
internal sealed class CommandLine : IDisposable
{
    public TemporaryFolder Folder { get; } = new();

    public Dictionary<string, string> Variables { get; } = [];

    /// <summary>Changes what the command finds around it: the clock, or a terminal.</summary>
    public Func<ProcessContext, ProcessContext> Adjust { get; set; } = context => context;

    /// <summary>Each argument is passed as its text.</summary>
    public Task<Outcome> RunAsync(params object[] args) => Start(args).Finished;

    /// <summary>Fails the test unless the command exits with 0.</summary>
    public async Task<Outcome> SucceedAsync(params object[] args)
    {
        var outcome = await RunAsync(args);
        Assert.That(outcome.Code, Is.EqualTo(ExitCode.Done), outcome.Error);
        return outcome;
    }

    /// <summary>For a command that goes on until it is stopped.</summary>
    public RunningCommand Start(params object[] args) =>
        new([.. args.Select(arg => $"{arg}")], (output, error) =>
            Adjust(
                new ProcessContext(output, error, name =>
                    Variables.GetValueOrDefault(name) ?? (name == "NBTE_LOCK_DIR" ? Folder.Path : null)
                )
            )
        );

    public void Dispose() => Folder.Dispose();
}

internal sealed record Outcome(ExitCode Code, string Output, string Error)
{
    public JsonElement Json => JsonElement.Parse(Output);

    /// <summary>It ended with this code and one message, which holds all these parts. Progress may come before it.</summary>
    public void AssertFailed(ExitCode code, params string[] parts)
    {
        Assert.That(Code, Is.EqualTo(code), Error);
        Assert.That(
            Error,
            Does.Match(@"^((?!error:|refused:|stopped:).*\n)*(error|refused|stopped): .*\n$")
                .And.Not.Contain("Exception")
        );
        Array.ForEach(parts, part => Assert.That(Error, Does.Contain(part)));
    }
}

/// <summary>Disposing stops it as Ctrl-C would, and waits for it.</summary>
internal sealed class RunningCommand : IAsyncDisposable
{
    /// <summary>Only ends a test that would hang.</summary>
    private static readonly TimeSpan Patience = TimeSpan.FromMinutes(1);

    private readonly CancellationTokenSource _stop = new();
    private readonly Transcript _output = new();
    private readonly Transcript _error = new();

    public RunningCommand(string[] args, Func<Stream, TextWriter, ProcessContext> context) =>
        Finished = Task.Run(async () =>
        {
            var code = await Nbte.RunAsync(
                args,
                context(_output, new StreamWriter(_error) { AutoFlush = true }),
                _stop.Token
            );
            return new Outcome(code, Output, Error);
        });

    public Task<Outcome> Finished { get; }

    public string Output => _output.Text;

    public string Error => _error.Text;

    /// <summary>Waits for something that the command is to bring about.</summary>
    public async Task UntilAsync(Func<bool> condition)
    {
        using var patience = new CancellationTokenSource(Patience);
        while (!condition())
        {
            Assert.That(patience.IsCancellationRequested || (Finished.IsCompleted && !condition()), Is.False, () =>
                $"It never happened. The command said:\n{Error}"
            );
            await Task.Delay(10);
        }
    }

    public Task UntilSaysAsync(string text) => UntilAsync(() => Error.Contains(text, StringComparison.Ordinal));

    public Task<Outcome> StopAsync()
    {
        _stop.Cancel();
        return Finished.WaitAsync(Patience);
    }

    public async ValueTask DisposeAsync()
    {
        await StopAsync();
        _stop.Dispose();
    }

    /// <summary>Can be read while it is written.</summary>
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
