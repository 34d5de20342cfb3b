using NorthboundTE.Cli.Shell;
using NorthboundTE.Core;
using NorthboundTE.Core.Networks;
using NorthboundTE.Core.Traffic;
using NorthboundTE.Formats.Text;
using NorthboundTE.Formats.Topologies;
using NorthboundTE.Formats.Traffic;
using NorthboundTE.Sandbox;

namespace NorthboundTE.Cli.Commands;

/// <summary>Runs the very commands that a user would, deaf to any variable that could point them at a real controller.</summary>
internal sealed class DemoCommand()
    : NbteCommand("demo", "Do the whole job against the built-in sandbox, with no set-up", "nbte demo")
{
    private const string Sample = "500ms";

    private static readonly TimeSpan Poll = TimeSpan.FromMilliseconds(100);

    public override async Task<ExitCode> RunAsync(Invocation invocation)
    {
        var scratch = Directory.CreateTempSubdirectory("nbte-demo-");
        try
        {
            var network = TopologyFile.Read(Unpack("demo.yaml", scratch)).Network;
            return await ShowAsync(
                invocation,
                network,
                DemandsFile.Read(Unpack("demo.csv", scratch), network),
                scratch
            );
        }
        finally
        {
            scratch.Delete(recursive: true);
        }
    }

    private static async Task<ExitCode> ShowAsync(
        Invocation invocation,
        Network network,
        Demands demands,
        DirectoryInfo scratch
    )
    {
        await using var sandbox = await SandboxServer.StartAsync(
            Snapshot.Of(network),
            demands,
            new() { Poll = Poll, Time = invocation.Time },
            invocation.Stop
        );
        string[] common =
        [
            "--controller",
            sandbox.Url.GetLeftPart(UriPartial.Authority),
            "--table-size",
            $"{network.Switches.Min(s => s.TableSize)}",
            "--sample",
            Sample,
            "--summary",
        ];
        (string Story, string[] Args)[] steps =
        [
            (
                $"A stand-in for ONOS carries {Units.Count(demands.Flows.Count, "flow")} on shortest paths. A dry run measures them; without --summary it lists every rule.",
                ["plan", .. common]
            ),
            (
                "Applying writes the rules in stages, each once the switches have confirmed the last.",
                ["apply", .. common, "--yes"]
            ),
            ("Measured again, the network is as planned.", ["plan", .. common]),
        ];

        var sealedOff = invocation.Surroundings with
        {
            Variable = name =>
                name switch
                {
                    "NBTE_LOCK_DIR" => scratch.FullName,
                    "NO_COLOR" => invocation.Surroundings.Variable(name),
                    _ => null,
                },
        };
        foreach (var (story, args) in steps)
        {
            invocation.Terminal.Print($"# {story}\n$ nbte {string.Join(' ', args)}\n");
            if (await Nbte.RunAsync(args, sealedOff, invocation.Stop) is not ExitCode.Done and var code)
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
}
