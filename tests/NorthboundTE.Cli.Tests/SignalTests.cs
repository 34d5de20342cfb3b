using System.Diagnostics;
using NorthboundTE.Core;
using NorthboundTE.Core.Scenarios;
using NorthboundTE.Formats.Traffic;

namespace NorthboundTE.Cli.Tests;

/// <summary>Solvers are native code, and only a real signal to a real process shows whether one takes it.</summary>
[Platform("Linux")]
public sealed class SignalTests
{
    [TestCase("INT", "tunnels", "exact", 100)]
    [TestCase("INT", "hifi", "paper", 10_000)]
    [TestCase("TERM", "tunnels", "exact", 100)]
    public async Task A_signal_during_a_solve_stops_the_apply(string signal, string strategy, string solver, int flows)
    {
        var network = Fabrics.FatTree(solver == "exact" ? 4 : 6);
        await using var lab = await Lab.StartAsync(start: Snapshot.Of(network));
        var demands = lab.Nbte.Folder.PathOf("many.csv");
        DemandsFile.Write(demands, Workloads.Connections(network, flows, seed: 1, meanRate: 3e10 / flows), network);

        // A shell starts background jobs, such as a test run, with SIGINT ignored.
        string[] program = ["--default-signal=INT", "dotnet", typeof(Nbte).Assembly.Location];
        string[] target = ["--controller", $"{lab.Sandbox.Url}", "--lock-dir", lab.Nbte.Folder.Path];
        string[] planning = ["--demands", demands, "--strategy", strategy, "--solver", solver];
        string[] args = [.. program, "apply", "--yes", "--summary", .. target, .. planning];
        using var apply = Process.Start(new ProcessStartInfo("env", args) { RedirectStandardError = true });
        using var timeout = new CancellationTokenSource(TimeSpan.FromMinutes(2));
        await using var killOnTimeout = timeout.Token.Register(apply.Kill);
        await UntilSolvingAsync(apply);

        using var kill = Process.Start("sh", ["-c", $"kill -{signal} {apply.Id}"]);
        var said = await apply.StandardError.ReadToEndAsync();
        await apply.WaitForExitAsync();

        Assert.That(said, Does.Contain("interrupted; no rule was written"));
        Assert.That(apply.ExitCode, Is.EqualTo((int)ExitCode.Error));
        Assert.That(lab.Writes, Is.Empty);
    }

    /// <summary>Goes by the processor time used since it loaded the solver, however busy the machine is.</summary>
    private static async Task UntilSolvingAsync(Process process)
    {
        var maps = $"/proc/{process.Id}/maps";
        while (!(await File.ReadAllTextAsync(maps)).Contains("ortools-native", StringComparison.Ordinal))
        {
            await Task.Delay(20);
        }

        var modelIsBuiltBy = process.TotalProcessorTime + TimeSpan.FromSeconds(2);
        while (process.TotalProcessorTime < modelIsBuiltBy)
        {
            await Task.Delay(20);
            process.Refresh();
        }
    }
}
