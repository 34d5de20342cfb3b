using NorthboundTE.Core.Rules;
using NorthboundTE.Sandbox;

namespace NorthboundTE.Cli.Tests;

/// <summary>Every command that talks to a controller, against each kind of controller.</summary>
[TestFixture(SandboxApis.Onos, RestconfGeneration.Rests)]
[TestFixture(SandboxApis.OpenDaylight, RestconfGeneration.Rests)]
[TestFixture(SandboxApis.OpenDaylight, RestconfGeneration.Legacy)]
public sealed class LiveCommandTests(SandboxApis api, RestconfGeneration generation)
{
    private SandboxOptions Options =>
        Lab.Quick with
        {
            Apis = api,
            OpenDaylight = new() { Generation = generation },
        };

    [Test]
    public async Task Apply_delivers_every_flow_and_leaves_nothing_to_plan()
    {
        await using var lab = await Lab.StartAsync(Options);
        Assert.That((await lab.Nbte.RunAsync("verify")).Code, Is.EqualTo(ExitCode.Refused));
        Assert.That((await lab.Nbte.RunAsync("plan", "--detailed-exitcode")).Code, Is.EqualTo(ExitCode.ChangesPending));

        var applied = (await lab.Nbte.SucceedAsync("apply", "--yes", "--format", "json")).Json;

        Assert.That(lab.LostFlows(), Is.Zero);
        Assert.That(
            applied.GetProperty("apply").GetProperty("changesMade").GetInt32(),
            Is.EqualTo(lab.OurRules).And.EqualTo(applied.GetProperty("changes").GetArrayLength())
        );
        await lab.Nbte.SucceedAsync("plan", "--detailed-exitcode");
    }

    [Test]
    public async Task The_commands_that_only_read_send_only_GETs_and_agree_with_each_other()
    {
        await using var lab = await Lab.AppliedAsync(Options);
        var (nbte, folder) = (lab.Nbte, lab.Nbte.Folder.PathOf("today"));

        var planned = (
            await nbte.SucceedAsync("plan", "--format", "json", "--out", nbte.Folder.PathOf("next.plan"))
        ).Json.GetProperty("before");
        var status = (await nbte.SucceedAsync("status", "--format", "json")).Json;
        var verified = (await nbte.SucceedAsync("verify", "--format", "json")).Json;
        var traced = (await nbte.SucceedAsync("trace", Lab.AddressOf(0), Lab.AddressOf(5), "--format", "json")).Json;
        var compared = await nbte.SucceedAsync("compare", "--strategies", "shortest,hifi", "--format", "csv");
        var measured = await nbte.SucceedAsync("measure", "--top", 3);
        await nbte.SucceedAsync("snapshot", folder);
        var offline = (
            await nbte.SucceedAsync(
                "plan",
                "--snapshot",
                folder,
                "--new-flows",
                "forward",
                "--format",
                "json",
                "--detailed-exitcode"
            )
        ).Json.GetProperty("before");

        Assert.That(lab.Sandbox.Requests.Select(request => request.Method), Is.Not.Empty.And.All.EqualTo("GET"));
        Assert.That(
            new[] { status.GetProperty("figures"), verified.GetProperty("figures"), offline }.Select(figures =>
                figures.GetProperty("totalRules").GetInt32()
            ),
            Is.All.EqualTo(planned.GetProperty("totalRules").GetInt32())
        );
        Assert.That(
            status.GetProperty("switches").EnumerateArray().Sum(table => table.GetProperty("ours").GetInt32()),
            Is.EqualTo(lab.OurRules)
        );
        Assert.That(traced.GetProperty("fate").GetString(), Is.EqualTo("delivered"));
        Assert.That(
            compared.Output.Split('\n')[1..3].Select(row => row.Split(',')[0]),
            Is.EqualTo(new[] { "shortest", "hifi" })
        );
        Assert.That(measured.Output.TrimEnd().Split('\n'), Has.Length.EqualTo(4));
        Assert.That(
            measured.Output.TrimEnd().Split('\n')[1..].Select(row => row.Split(',')[2]),
            Is.All.Match(@"^\d+$"),
            "rates are whole bits a second"
        );
    }

    [Test]
    public async Task A_saved_plan_is_applied_once()
    {
        await using var lab = await Lab.StartAsync(Options);
        var plan = lab.Nbte.Folder.PathOf("next.plan");
        var planned = (await lab.Nbte.SucceedAsync("plan", "--out", plan, "--format", "json")).Json;

        var applied = (await lab.Nbte.SucceedAsync("apply", plan, "--yes", "--format", "json")).Json;

        Assert.That(lab.LostFlows(), Is.Zero);
        Assert.That(applied.GetProperty("after").GetRawText(), Is.EqualTo(planned.GetProperty("after").GetRawText()));
        (await lab.Nbte.RunAsync("apply", plan, "--yes")).AssertFailed(
            ExitCode.Refused,
            "stale",
            "our rules have changed on 6 switches"
        );
    }

    [Test]
    public async Task Clear_withdraws_our_rules_and_no_others()
    {
        await using var lab = await Lab.AppliedAsync(Options);
        lab.Sandbox.AddForeignRule(0, new Rule(30_000, Match.Any.WithEthDst(new(0x99)), Treatment.Drop));
        var others = lab.Sandbox.State().Tables.Sum(table => table.Count) - lab.OurRules;

        await lab.Nbte.SucceedAsync("clear", "--yes");

        Assert.That((lab.OurRules, lab.Sandbox.State().Tables.Sum(table => table.Count)), Is.EqualTo((0, others)));
    }

    [Test]
    public async Task Run_repairs_a_cut_link()
    {
        await using var lab = await Lab.AppliedAsync(Options);
        await using var run = lab.Nbte.Start("run", "--watch", "50ms", "--schedule", "@yearly");
        await run.UntilSaysAsync("unchanged:");

        lab.Sandbox.CutLink(0);
        await run.UntilSaysAsync("applied: repair");

        Assert.That(lab.LostFlows(), Is.Zero);
        Assert.That((await run.StopAsync()).Code, Is.EqualTo(ExitCode.Done));
    }

    [Test]
    public async Task A_wrong_password_is_one_message_that_does_not_repeat_it()
    {
        await using var lab = await Lab.StartAsync(Options);
        lab.Nbte.Variables["NBTE_PASSWORD"] = "hunter2";

        var outcome = await lab.Nbte.RunAsync("apply", "--yes");

        outcome.AssertFailed(ExitCode.Error, "password");
        Assert.That(outcome.Error + outcome.Output, Does.Not.Contain("hunter2"));
        Assert.That(lab.Writes, Is.Empty);
    }
}
