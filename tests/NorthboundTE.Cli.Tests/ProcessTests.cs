using System.Collections.Concurrent;
using System.Diagnostics;
using System.Reflection;
using System.Runtime.Loader;

namespace NorthboundTE.Cli.Tests;

/// <summary>What only a process of its own, or a fresh load of the program, can show.</summary>
public sealed class ProcessTests
{
    private static readonly string Program = typeof(Nbte).Assembly.Location;

    [Test]
    [Platform(Exclude = "Win")]
    public async Task SIGTERM_stops_a_run_in_good_order()
    {
        await using var lab = await Lab.StartAsync();
        string[] network = ["--controller", $"{lab.Sandbox.Url}", "--demands", Lab.DemandsPath];
        string[] args = [Program, "run", .. network, "--lock-dir", lab.Nbte.Folder.Path];
        using var run = Process.Start(new ProcessStartInfo("dotnet", args) { RedirectStandardError = true });
        using var timeout = new CancellationTokenSource(TimeSpan.FromMinutes(1));
        await using var killOnTimeout = timeout.Token.Register(run.Kill);
        await UntilAppliedAsync(run);

        using var kill = Process.Start("sh", ["-c", $"kill -TERM {run.Id}"]);
        var restOfLog = await run.StandardError.ReadToEndAsync();
        await run.WaitForExitAsync();

        Assert.That(run.ExitCode, Is.Zero);
        Assert.That(lab.LostFlows(), Is.Zero);
        Assert.That(restOfLog, Does.Contain("stopped:"));
    }

    [TestCase("--help")]
    [TestCase("plan --summary --topology TOPOLOGY --demands DEMANDS")]
    public void Start_up_loads_neither_the_solver_nor_the_web_server(string line)
    {
        var context = new RecordingContext();
        string[] args = [.. line.Split(' ').Select(Expand)];

        var code = context.LoadFromAssemblyPath(Program).EntryPoint.Invoke(null, [args]);

        Assert.That(code, Is.Zero);
        Assert.That(context.Asked, Has.Some.EqualTo("System.CommandLine").And.None.Match("OrTools|AspNetCore|Spectre"));
    }

    private static string Expand(string word) =>
        word switch
        {
            "TOPOLOGY" => Lab.TopologyPath,
            "DEMANDS" => Lab.DemandsPath,
            _ => word,
        };

    private static async Task UntilAppliedAsync(Process run)
    {
        while (await run.StandardError.ReadLineAsync() is { } line)
        {
            if (line.Contains("applied:", StringComparison.Ordinal))
            {
                return;
            }

            TestContext.Out.WriteLine(line);
        }
    }

    /// <summary>Loads the program's own assemblies afresh, and so is asked for each that they need.</summary>
    private sealed class RecordingContext : AssemblyLoadContext
    {
        public ConcurrentBag<string> Asked { get; } = [];

        protected override Assembly Load(AssemblyName assemblyName)
        {
            Asked.Add(assemblyName.Name);
            return assemblyName.Name.StartsWith("NorthboundTE.", StringComparison.Ordinal)
                ? LoadFromAssemblyPath(Path.Combine(AppContext.BaseDirectory, $"{assemblyName.Name}.dll"))
                : null;
        }
    }
}
