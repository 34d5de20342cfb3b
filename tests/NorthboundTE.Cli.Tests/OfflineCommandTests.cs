using System.Text.Json;
using NorthboundTE.Cli.Shell;
using NorthboundTE.Testing;

namespace NorthboundTE.Cli.Tests;

public sealed class OfflineCommandTests
{
    private static readonly string[] Demo = ["--topology", Lab.TopologyPath, "--demands", Lab.DemandsPath];

    private CommandLine _nbte;

    [SetUp]
    public void SetUp() => _nbte = new();

    [TearDown]
    public void TearDown() => _nbte.Dispose();

    [Test]
    public async Task The_snapshot_after_a_plan_is_sound_traceable_and_needs_no_plan()
    {
        var (after, report) = (_nbte.Folder.PathOf("after"), _nbte.Folder.PathOf("plan.html"));
        var planned = (
            await _nbte.SucceedAsync([
                "plan",
                .. Demo,
                "--save-after",
                after,
                "--report",
                report,
                "--format",
                "json",
                "--summary",
            ])
        ).Json;
        string[] result = ["--snapshot", after, "--demands", Lab.DemandsPath];

        Assert.That(planned.TryGetProperty("changes", out _), Is.False);
        Assert.That(File.ReadAllText(report), Does.Contain("seattle"));
        Assert.That(
            (await _nbte.SucceedAsync(["plan", .. result, "--detailed-exitcode"])).Output,
            Does.Contain("No changes")
        );
        Assert.That((await _nbte.SucceedAsync(["verify", .. result])).Output, Does.StartWith("Sound"));
        Assert.That(
            (await _nbte.SucceedAsync(["status", .. result])).Output,
            Does.Contain("80 flows known, 80 counted")
        );
        Assert.That(
            (await _nbte.SucceedAsync("trace", "web1", "db1", "--snapshot", after)).Output,
            Does.Match(@"(?s)seattle .* nbte .*denver .*deliver.*The packet is delivered\.")
        );
    }

    [Test]
    public async Task Flags_beat_variables_which_beat_the_file()
    {
        _nbte.Variables["NBTE_CONFIG"] = _nbte.Folder.Write(
            "nbte.yaml",
            "strategy: edge\nformat: json\ndelegate: true\ncontroller: http://controller.invalid"
        );
        Assert.That(await StrategyAsync(), Is.EqualTo("edge"));

        _nbte.Variables["NBTE_STRATEGY"] = "exact";
        Assert.That(await StrategyAsync(), Is.EqualTo("exact"));
        Assert.That(await StrategyAsync("--strategy", "shortest"), Is.EqualTo("shortest"));
        Assert.That(
            (await _nbte.SucceedAsync(["plan", .. Demo, "--format", "text", "--delegate", "false"])).Output,
            Does.StartWith("Plan by exact for")
        );

        async Task<string> StrategyAsync(params string[] flags) =>
            (await _nbte.SucceedAsync(["plan", .. Demo, "--delegate", "false", .. flags]))
                .Json.GetProperty("strategy")
                .GetString();
    }

    [Test]
    public async Task Overrides_reach_the_figures_and_names_stay_text()
    {
        var settings = _nbte.Folder.Write(
            "nbte.yaml",
            "capacity: 2Gbps\nswitches: { denver: { name: \"[red]\\e[2J\", table-size: 7 } }"
        );

        var status = await _nbte.SucceedAsync(["status", .. Demo, "--config", settings]);

        Assert.That(
            status.Output,
            Does.Match(@"\[red\]\\u001b\[2J( +0){4} +7\n").And.Contain("2 Gbit/s").And.Not.Contain("\e")
        );
    }

    [TestCase(null, true)]
    [TestCase("1", false)]
    public async Task A_terminal_gets_colour_unless_it_declines(string? noColour, bool coloured)
    {
        _nbte.Adjust = context => context with { OutputIsTerminal = true };
        _nbte.Variables["NO_COLOR"] = noColour;

        Assert.That(
            (await _nbte.SucceedAsync(["plan", .. Demo])).Output.Contains('\e', StringComparison.Ordinal),
            Is.EqualTo(coloured)
        );
    }

    [Test]
    public async Task A_time_limit_still_gives_a_proven_plan()
    {
        var after = (
            await _nbte.SucceedAsync(["plan", .. Demo, "--time-limit", "1ms", "--format", "json"])
        ).Json.GetProperty("after");

        Assert.That(after.GetProperty("unroutedFlows").GetInt32(), Is.Zero);
    }

    [TestCase("fat-tree", "4")]
    [TestCase("hyperx", "2x3")]
    [TestCase("random", "8")]
    [TestCase("scale-free", "5")]
    public async Task What_generate_makes_can_be_planned_and_made_again(string shape, string size)
    {
        string[] folders = [_nbte.Folder.PathOf("a"), _nbte.Folder.PathOf("b")];
        foreach (var folder in folders)
        {
            await _nbte.SucceedAsync("generate", shape, "--size", size, "--flows", 60, "--seed", 3, "--out", folder);
        }

        await _nbte.SucceedAsync(
            "plan",
            "--topology",
            Path.Combine(folders[0], "topology.yaml"),
            "--demands",
            Path.Combine(folders[0], "demands.csv")
        );
        Assert.That(
            File.ReadAllLines(Path.Combine(folders[0], "demands.csv")),
            Has.Length.EqualTo(61).And.EqualTo(File.ReadAllLines(Path.Combine(folders[1], "demands.csv")))
        );
    }

    [Test]
    public async Task The_sandbox_command_serves_what_its_options_say_until_stopped()
    {
        await using var sandbox = _nbte.Start([
            "sandbox",
            .. Demo,
            "--listen",
            "127.0.0.1:0",
            "--api",
            "onos,odl",
            "--odl-generation",
            "legacy",
            "--host-tracker",
            "off",
            "--reactive",
            "off",
        ]);
        await sandbox.UntilSaysAsync("Serving");

        Assert.That(await HostsAsync("onos"), Is.EqualTo((12, false)));
        Assert.That(await HostsAsync("odl"), Is.EqualTo((0, false)));
        Assert.That((await sandbox.StopAsync()).Code, Is.EqualTo(ExitCode.Done));

        async Task<(int, bool)> HostsAsync(string api)
        {
            var status = (
                await _nbte.SucceedAsync(
                    "status",
                    "--controller",
                    sandbox.Output.Trim(),
                    "--api",
                    api,
                    "--sample",
                    0,
                    "--format",
                    "json"
                )
            ).Json;
            return (status.GetProperty("hosts").GetInt32(), status.GetProperty("reactive").GetBoolean());
        }
    }

    [Test]
    public async Task The_replies_of_a_real_controller_give_its_four_flows()
    {
        var plan = await _nbte.SucceedAsync(
            "plan",
            "--snapshot",
            PublicData.Path("controllers/onos-captures/snapshot"),
            "--format",
            "json"
        );

        Assert.That(plan.Json.GetProperty("after").GetProperty("controlledFlows").GetInt32(), Is.EqualTo(4));
    }

    [Test]
    public async Task Help_version_and_completion_answer()
    {
        foreach (var command in Nbte.Commands().Subcommands)
        {
            Assert.That(
                (await _nbte.SucceedAsync(command.Name, "--help")).Output,
                Does.Match($"Examples:\\s+nbte {command.Name}")
            );
        }

        Assert.That((await _nbte.SucceedAsync("--version")).Output, Does.Match(@"^\d+\.\d+\.\d+"));
        Assert.That(
            (await _nbte.SucceedAsync("[suggest:23]", "nbte plan --strategy hy")).Output.Trim(),
            Is.EqualTo("hybrid")
        );
    }

    [Test]
    public void A_write_that_fails_leaves_the_old_file_and_no_other()
    {
        var path = _nbte.Folder.Write("next.plan", "old");

        Assert.That(() => OutputFile.WriteText(path, _ => throw new JsonException()), Throws.TypeOf<JsonException>());

        Assert.That(Directory.GetFiles(_nbte.Folder.Path).Select(File.ReadAllText), Is.EqualTo(new[] { "old" }));
    }

    [Test]
    public void A_link_is_written_through_and_stays_a_link()
    {
        var link = File.CreateSymbolicLink(_nbte.Folder.PathOf("link"), _nbte.Folder.Write("target", "old")).FullName;

        OutputFile.WriteText(link, writer => writer.Write("new"));

        Assert.That(File.ReadAllText(_nbte.Folder.PathOf("target")), Is.EqualTo("new"));
    }
}
