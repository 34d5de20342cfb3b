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
        var after = _nbte.Folder.PathOf("after");
        var report = _nbte.Folder.PathOf("plan.html");
        string[] result = ["--snapshot", after, "--demands", Lab.DemandsPath];

        var planned = await _nbte.JsonAsync(["plan", .. Demo, "--save-after", after, "--report", report, "--summary"]);
        var replanned = await _nbte.SucceedAsync(["plan", .. result, "--detailed-exitcode"]);
        var verified = await _nbte.SucceedAsync(["verify", .. result]);
        var status = await _nbte.SucceedAsync(["status", .. result]);
        var traced = await _nbte.SucceedAsync("trace", "web1", "db1", "--snapshot", after);

        Assert.That(planned.TryGetProperty("changes", out _), Is.False);
        Assert.That(File.ReadAllText(report), Does.Contain("seattle"));
        Assert.That(replanned.Output, Does.Contain("No changes"));
        Assert.That(verified.Output, Does.StartWith("Sound"));
        Assert.That(status.Output, Does.Contain("80 flows known, 80 counted"));
        Assert.That(traced.Output, Does.Match(@"(?s)seattle .* nbte .*denver .*deliver.*The packet is delivered\."));
    }

    [Test]
    public async Task Flags_beat_variables_which_beat_the_file()
    {
        const string Settings = "strategy: edge\nformat: json\ndelegate: true\ncontroller: http://controller.invalid";
        _nbte.Variables["NBTE_CONFIG"] = _nbte.Folder.Write("nbte.yaml", Settings);
        Assert.That(await StrategyAsync(), Is.EqualTo("edge"));

        _nbte.Variables["NBTE_STRATEGY"] = "exact";
        Assert.That(await StrategyAsync(), Is.EqualTo("exact"));
        Assert.That(await StrategyAsync("--strategy", "shortest"), Is.EqualTo("shortest"));

        var text = await _nbte.SucceedAsync(["plan", .. Demo, "--format", "text", "--delegate", "false"]);
        Assert.That(text.Output, Does.StartWith("Plan by exact for"));

        async Task<string> StrategyAsync(params string[] flags)
        {
            var plan = await _nbte.SucceedAsync(["plan", .. Demo, "--delegate", "false", .. flags]);
            return plan.Json.GetProperty("strategy").GetString();
        }
    }

    [Test]
    public async Task Overrides_reach_the_figures_and_names_stay_text()
    {
        var settings = _nbte.Folder.Write(
            "nbte.yaml",
            "capacity: 2Gbps\nswitches: { denver: { name: \"[red]\\e[2J\", table-size: 7 } }"
        );

        var status = await _nbte.SucceedAsync(["status", .. Demo, "--config", settings]);

        Assert.That(status.Output, Does.Match(@"\[red\]\\u001b\[2J( +0){4} +7\n"));
        Assert.That(status.Output, Does.Contain("2 Gbit/s").And.Not.Contain("\e"));
    }

    [TestCase(null, true)]
    [TestCase("1", false)]
    public async Task A_terminal_gets_colour_unless_it_declines(string? noColour, bool coloured)
    {
        _nbte.Adjust = context => context with { OutputIsTerminal = true };
        _nbte.Variables["NO_COLOR"] = noColour;

        var plan = await _nbte.SucceedAsync(["plan", .. Demo]);

        Assert.That(plan.Output.Contains('\e', StringComparison.Ordinal), Is.EqualTo(coloured));
    }

    [Test]
    public async Task A_time_limit_still_gives_a_proven_plan()
    {
        var plan = await _nbte.JsonAsync(["plan", .. Demo, "--time-limit", "1ms"]);

        Assert.That(plan.GetProperty("after").GetProperty("unroutedFlows").GetInt32(), Is.Zero);
    }

    [TestCase("fat-tree", "4")]
    [TestCase("hyperx", "2x3")]
    [TestCase("random", "8")]
    [TestCase("scale-free", "5")]
    public async Task What_generate_makes_can_be_planned_and_made_again(string shape, string size)
    {
        string[] generate = ["generate", shape, "--size", size, "--flows", "60", "--seed", "3"];
        await _nbte.SucceedAsync([.. generate, "--out", _nbte.Folder.PathOf("a")]);
        await _nbte.SucceedAsync([.. generate, "--out", _nbte.Folder.PathOf("b")]);
        var topology = _nbte.Folder.PathOf("a/topology.yaml");
        var demands = _nbte.Folder.PathOf("a/demands.csv");

        await _nbte.SucceedAsync("plan", "--topology", topology, "--demands", demands);

        var madeAgain = File.ReadAllLines(_nbte.Folder.PathOf("b/demands.csv"));
        Assert.That(File.ReadAllLines(demands), Has.Length.EqualTo(61).And.EqualTo(madeAgain));
    }

    [Test]
    public async Task The_sandbox_command_serves_what_its_options_say_until_stopped()
    {
        string[] apis = ["--listen", "127.0.0.1:0", "--api", "onos,odl", "--odl-generation", "legacy"];
        string[] apps = ["--host-tracker", "off", "--reactive", "off"];
        await using var sandbox = _nbte.Start(["sandbox", .. Demo, .. apis, .. apps]);
        await sandbox.UntilSaysAsync("Serving");
        var url = sandbox.Output.Trim();

        Assert.That(await StatusAsync("onos"), Is.EqualTo((12, false)));
        Assert.That(await StatusAsync("odl"), Is.EqualTo((0, false)));
        Assert.That((await sandbox.StopAsync()).Code, Is.EqualTo(ExitCode.Done));

        async Task<(int Hosts, bool Reactive)> StatusAsync(string api)
        {
            var status = await _nbte.JsonAsync("status", "--controller", url, "--api", api, "--sample", 0);
            return (status.GetProperty("hosts").GetInt32(), status.GetProperty("reactive").GetBoolean());
        }
    }

    [Test]
    public async Task The_replies_of_a_real_controller_give_its_four_flows()
    {
        var plan = await _nbte.JsonAsync("plan", "--snapshot", PublicData.Path("controllers/onos-captures/snapshot"));

        Assert.That(plan.GetProperty("after").GetProperty("controlledFlows").GetInt32(), Is.EqualTo(4));
    }

    [Test]
    public async Task Help_version_and_completion_answer()
    {
        foreach (var command in Nbte.Commands().Subcommands)
        {
            var help = await _nbte.SucceedAsync(command.Name, "--help");
            Assert.That(help.Output, Does.Match($"Examples:\\s+nbte {command.Name}"));
        }

        var version = await _nbte.SucceedAsync("--version");
        Assert.That(version.Output, Does.Match(@"^\d+\.\d+\.\d+"));

        var completions = await _nbte.SucceedAsync("[suggest:23]", "nbte plan --strategy hy");
        Assert.That(completions.Output.Trim(), Is.EqualTo("hybrid"));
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
