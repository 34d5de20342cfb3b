namespace NorthboundTE.Cli.Tests;

public sealed class ChosenTunnelTests
{
    [Test]
    public async Task Traffic_takes_the_tunnel_that_the_file_gives_it()
    {
        await using var lab = await Lab.StartAsync();
        var tunnels = lab.Nbte.Folder.Write(
            "tunnels.yaml",
            "- { name: south, path: [seattle, phoenix, dallas, atlanta, chicago], traffic: { from: web1, to: db2 } }"
        );

        await lab.Nbte.SucceedAsync("apply", "--yes", "--strategy", "tunnels", "--tunnels", tunnels);

        var trace = await lab.Nbte.SucceedAsync("trace", "web1", "db2");
        Assert.That(trace.Output, Does.Match("(?s)seattle .*phoenix .*dallas .*atlanta .*chicago .*is delivered"));
        Assert.That(lab.LostFlows(), Is.Zero);
    }

    [TestCase("- [seattle, atlanta]", 3, "no link leads from seattle to atlanta")]
    [TestCase("- [seattle, denvre]", 1, "denvre")]
    public async Task A_path_that_the_network_lacks_is_named_with_its_line(string text, int exitCode, string cause)
    {
        await using var lab = await Lab.StartAsync();
        var tunnels = lab.Nbte.Folder.Write("tunnels.yaml", text);

        var outcome = await lab.Nbte.RunAsync("apply", "--yes", "--strategy", "tunnels", "--tunnels", tunnels);

        outcome.AssertFailed((ExitCode)exitCode, "tunnels.yaml, line 1", cause);
        Assert.That(lab.Writes, Is.Empty);
    }

    [Test]
    public async Task Another_strategy_says_that_it_ignores_the_file()
    {
        using var nbte = new CommandLine();
        var tunnels = nbte.Folder.Write("tunnels.yaml", "- [seattle, denver]");

        var outcome = await nbte.SucceedAsync("plan", "--topology", Lab.TopologyPath, "--tunnels", tunnels);

        Assert.That(outcome.Output, Does.Contain("the tunnels file has no effect on hifi"));
    }

    [Test]
    public async Task A_missing_file_is_named_before_the_controller_is_read()
    {
        await using var lab = await Lab.StartAsync();
        var tunnels = lab.Nbte.Folder.PathOf("absent.yaml");

        var outcome = await lab.Nbte.RunAsync("plan", "--strategy", "tunnels", "--tunnels", tunnels);

        outcome.AssertFailed(ExitCode.Error, "absent.yaml");
        Assert.That(lab.Sandbox.Requests, Is.Empty);
    }
}
