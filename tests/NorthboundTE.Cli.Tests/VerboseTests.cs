using NorthboundTE.Sandbox;

namespace NorthboundTE.Cli.Tests;

public sealed class VerboseTests
{
    [TestCase("plan")]
    [TestCase("status")]
    [TestCase("verify")]
    [TestCase("measure")]
    [TestCase("trace web1 db2")]
    [TestCase("compare --strategies shortest")]
    [TestCase("clear --yes")]
    public async Task Requests_are_logged_only_when_asked(string line)
    {
        await using var lab = await Lab.StartAsync();

        var quiet = await lab.Nbte.RunAsync([.. line.Split(' ')]);
        var verbose = await lab.Nbte.RunAsync([.. line.Split(' '), "--verbose"]);

        Assert.That(quiet.Error + verbose.Output, Does.Not.Contain("request:"));
        Assert.That(verbose.Error, Does.Match("request: GET .*/onos/v1/flows answered 200"));
    }

    [Test]
    public async Task Retries_and_stages_are_logged_without_the_password_or_a_control_character()
    {
        await using var lab = await Lab.StartAsync();
        lab.Nbte.Variables["NBTE_PASSWORD"] = "rocks";
        lab.Nbte.Variables["NBTE_VERBOSE"] = "true";
        var busy = new Fault.Answer(503, """{"message":"onos:rocks \u001b[2J"}""", "application/json");
        lab.Sandbox.Faults = request => request.IsWrite && lab.Writes.Count() == 1 ? busy : null;

        var log = (await lab.Nbte.SucceedAsync("apply", "--yes")).Error;

        Assert.That(log, Does.Contain("answered 503").And.Contain("retry:").And.Contain("stage: Stage 1 of"));
        Assert.That(log, Does.Not.Contain("rocks").And.Not.Contain("b25vczpyb2Nrcw").And.Not.Match("\e"));
    }

    [Test]
    public async Task A_run_keeps_to_its_JSON_log()
    {
        await using var lab = await Lab.StartAsync();
        await using var run = lab.Nbte.Start("run", "--verbose", "--log-format", "json");
        await run.UntilSaysAsync("\"applied\"");

        var outcome = await run.StopAsync();

        var events = outcome.LoggedEvents.Distinct();
        Assert.That(events, Is.EquivalentTo(new[] { "started", "request", "applying", "stage", "applied", "stopped" }));
    }
}
