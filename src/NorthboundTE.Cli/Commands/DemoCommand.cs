using NorthboundTE.Cli.Shell;
using NorthboundTE.Core;
using NorthboundTE.Core.Networks;
using NorthboundTE.Core.Traffic;
using NorthboundTE.Formats.Text;
using NorthboundTE.Formats.Topologies;
using NorthboundTE.Formats.Traffic;
using NorthboundTE.Sandbox;

namespace NorthboundTE.Cli.Commands;

/// <summary>Runs the commands that a user would, without any variable that could name a real controller.</summary>
internal sealed class DemoCommand()
    : NbteCommand("demo", "Do the whole job against the built-in sandbox, with no set-up", "nbte demo")
{
    /// <summary>Five of the sandbox's polls.</summary>
    private const string Sample = "500ms";

    /// <summary>Far shorter than a real controller's, so that the demo takes seconds.</summary>
    private static readonly TimeSpan Poll = TimeSpan.FromMilliseconds(100);

    public override async Task<ExitCode> RunAsync(Invocation invocation)
    {
        var scratch = Directory.CreateTempSubdirectory("nbte-demo-");
        try
        {
            var network = TopologyFile.Read(Unpack("demo.yaml", scratch)).Network;
            var demands = DemandsFile.Read(Unpack("demo.csv", scratch), network);
            var options = new SandboxOptions { Poll = Poll, Time = invocation.Time };
            var start = Snapshot.Of(network);
            await using var sandbox = await SandboxServer.StartAsync(start, demands, options, invocation.Stop);

            var steps = Steps(sandbox.Url, network, demands);
            return await RunStepsAsync(invocation, steps, Isolate(invocation.Context, scratch));
        }
        finally
        {
            scratch.Delete(recursive: true);
        }
    }

    private static Step[] Steps(Uri sandbox, Network network, Demands demands)
    {
        var url = sandbox.GetLeftPart(UriPartial.Authority);
        var tableSize = network.Switches.Min(@switch => @switch.TableSize);
        string[] options = ["--controller", url, "--table-size", $"{tableSize}", "--sample", Sample, "--summary"];

        var planning =
            $"A stand-in for ONOS carries {Units.Count(demands.Flows.Count, "flow")} on shortest paths. "
            + "A dry run measures them; without --summary it lists every rule.";
        var applying = "Applying writes the rules in stages, each once the switches have confirmed the last.";
        return
        [
            new Step(planning, ["plan", .. options]),
            new Step(applying, ["apply", .. options, "--yes"]),
            new Step("Measured again, the network is as planned.", ["plan", .. options]),
        ];
    }

    private static ProcessContext Isolate(ProcessContext context, DirectoryInfo scratch)
    {
        return context with { Variable = Variable };

        string? Variable(string name) =>
            name switch
            {
                "NBTE_LOCK_DIR" => scratch.FullName,
                "NO_COLOR" => context.Variable(name),
                _ => null,
            };
    }

    private static async Task<ExitCode> RunStepsAsync(Invocation invocation, Step[] steps, ProcessContext context)
    {
        foreach (var (comment, args) in steps)
        {
            invocation.Terminal.Print($"# {comment}\n$ nbte {string.Join(' ', args)}\n");
            var code = await Nbte.RunAsync(args, context, invocation.Stop);
            if (code != ExitCode.Done)
            {
                return code;
            }

            invocation.Terminal.Print("");
        }

        invocation.Terminal.Print("Now try your own: nbte plan --controller http://HOST:8181");
        return ExitCode.Done;
    }

    private static string Unpack(string name, DirectoryInfo folder)
    {
        var path = Path.Combine(folder.FullName, name);
        using var embedded = typeof(DemoCommand).Assembly.GetManifestResourceStream(name)!;
        Files.Write(path, embedded.CopyTo);
        return path;
    }

    private sealed record Step(string Comment, string[] Args);
}
