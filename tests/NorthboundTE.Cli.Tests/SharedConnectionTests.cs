using NorthboundTE.Sandbox;

namespace NorthboundTE.Cli.Tests;

public sealed class SharedConnectionTests
{
    [Test]
    public async Task A_repair_does_not_ask_a_hung_node_again()
    {
        await using var lab = await Lab.AppliedAsync();
        await using var hung = await Lab.StartAsync();
        hung.Sandbox.Faults = _ => new Fault.Stall(new TaskCompletionSource().Task);
        lab.Nbte.Variables["NBTE_CONTROLLER"] = $"{hung.Sandbox.Url},{lab.Sandbox.Url}";
        await using var run = lab.Nbte.Start("run", "--watch", "50ms");
        await run.UntilSaysAsync("unchanged:");
        hung.Sandbox.ClearRequests();

        lab.Sandbox.CutLink(Lab.DenverToChicago);
        await run.UntilAsync(() => lab.LostFlows() == 0);

        Assert.That(hung.Sandbox.Requests, Is.Empty);
    }

    [Test]
    public async Task A_password_file_that_has_gone_stops_no_repair_even_after_an_outage()
    {
        await using var lab = await Lab.AppliedAsync();
        var password = lab.Nbte.Folder.Write("password", "rocks");
        await using var run = lab.Nbte.Start("run", "--watch", "50ms", "--password-file", password);
        await run.UntilSaysAsync("unchanged:");
        File.Delete(password);
        lab.Sandbox.Faults = _ => new Fault.Answer(200, "<html>Starting</html>");
        await run.UntilSaysAsync("outage:");
        lab.Sandbox.Faults = null;
        await run.UntilSaysAsync("unchanged: repair");

        lab.Sandbox.CutLink(Lab.DenverToChicago);
        await run.UntilAsync(() => lab.LostFlows() == 0);

        Assert.That(run.Error.Split('\n'), Has.One.Contains("using the password as it last read"));
    }
}
