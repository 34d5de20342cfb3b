using NorthboundTE.Core;
using NorthboundTE.Core.Networks;

namespace NorthboundTE.Cli.Tests;

public sealed class ReadingWarningTests
{
    private const string HostOnUnknownSwitch = "hosts: [{ name: lost, mac: '02:00:00:00:00:01', at: nowhere/1 }]";

    [TestCase("plan")]
    [TestCase("apply --yes")]
    [TestCase("compare")]
    [TestCase("verify")]
    [TestCase("trace lost found")]
    public async Task Declared_hosts_that_were_left_out_are_named_before_the_error(string line)
    {
        await using var lab = await StartWithoutHostsAsync();

        var outcome = await lab.Nbte.RunAsync([.. line.Split(' ')]);

        outcome.AssertFailed(ExitCode.Error, "no hosts are known");
        Assert.That(outcome.Error, Does.Match("(?m)^warning: .*'lost' is left out").And.Not.Contain("Declare them"));
    }

    [Test]
    public async Task A_run_logs_them_before_its_cycle_fails()
    {
        await using var lab = await StartWithoutHostsAsync();
        await using var run = lab.Nbte.Start("run");

        await run.UntilSaysAsync("failed: no hosts are known");

        Assert.That(run.Error, Does.Match("(?s)'lost' is left out.*failed: no hosts"));
    }

    [Test]
    public async Task They_come_once_before_a_refusal()
    {
        await using var lab = await Lab.StartAsync();
        lab.Nbte.Variables["NBTE_CONFIG"] = lab.Nbte.Folder.Write("nbte.yaml", HostOnUnknownSwitch);

        var outcome = await lab.Nbte.RunAsync("plan", "--table-size", 6);

        outcome.AssertFailed(ExitCode.Refused);
        Assert.That(outcome.Error.Split('\n'), Has.One.Contains("'lost' is left out"));
    }

    private static async Task<Lab> StartWithoutHostsAsync()
    {
        var network = new Network(Lab.Network.Switches, Lab.Network.Links, []);
        var lab = await Lab.StartAsync(start: Snapshot.Of(network));
        lab.Nbte.Variables["NBTE_CONFIG"] = lab.Nbte.Folder.Write("nbte.yaml", HostOnUnknownSwitch);
        lab.Nbte.UseClock(new FastClock());
        return lab;
    }
}
