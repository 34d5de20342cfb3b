using System.Text.Json;
using NorthboundTE.Cli.Shell;
using NorthboundTE.Testing;

namespace NorthboundTE.Cli.Tests;

/// <summary>Runs nbte in this process, with a folder, locks and variables of its own and no terminal.</summary>
internal sealed class CommandLine : IDisposable
{
    public TemporaryFolder Folder { get; } = new();

    public Dictionary<string, string> Variables { get; } = [];

    /// <summary>Changes the command's context: its clock, its memory, or a terminal.</summary>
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

    /// <summary>Asks for the result as JSON, and fails the test unless the command exits with 0.</summary>
    public async Task<JsonElement> JsonAsync(params object[] args)
    {
        var outcome = await SucceedAsync([.. args, "--format", "json"]);
        return outcome.Json;
    }

    /// <summary>Starts a command that goes on until it is stopped.</summary>
    public RunningCommand Start(params object[] args) => new([.. args.Select(arg => $"{arg}")], CreateContext);

    /// <summary>Gives later commands this clock, in place of any other adjustment, and returns it.</summary>
    public T UseClock<T>(T clock)
        where T : TimeProvider
    {
        Adjust = context => context with { Time = clock };
        return clock;
    }

    public void Dispose() => Folder.Dispose();

    private ProcessContext CreateContext(Stream output, TextWriter error) =>
        Adjust(new ProcessContext(output, error, Variable));

    private string Variable(string name) =>
        Variables.GetValueOrDefault(name) ?? (name == "NBTE_LOCK_DIR" ? Folder.Path : null);
}
