using System.Text.Json;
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

        var applied = await lab.Nbte.JsonAsync("apply", "--yes");

        Assert.That(lab.LostFlows(), Is.Zero);
        var changesMade = applied.GetProperty("apply").GetProperty("changesMade").GetInt32();
        var ruleChanges = applied.GetProperty("changes").EnumerateArray().ToArray();
        var groupChanges = applied.GetProperty("groupChanges").GetArrayLength();
        Assert.That(changesMade, Is.EqualTo(ruleChanges.Length + groupChanges));
        Assert.That(
            ruleChanges.Count(change => change.GetProperty("action").ValueEquals("add")),
            Is.EqualTo(lab.OurRules)
        );
        Assert.That(groupChanges, Is.EqualTo(lab.Groups));
        await lab.Nbte.SucceedAsync("plan", "--detailed-exitcode");
    }

    [Test]
    public async Task The_commands_that_only_read_send_only_GETs_and_agree_with_each_other()
    {
        await using var lab = await Lab.AppliedAsync(Options);
        var nbte = lab.Nbte;
        var folder = nbte.Folder.PathOf("today");

        var planned = await nbte.JsonAsync("plan", "--out", nbte.Folder.PathOf("next.plan"));
        var status = await nbte.JsonAsync("status");
        var verified = await nbte.JsonAsync("verify");
        var traced = await nbte.JsonAsync("trace", Lab.AddressOf(0), Lab.AddressOf(5));
        var compared = await nbte.SucceedAsync("compare", "--strategies", "shortest,hifi", "--format", "csv");
        var measured = await nbte.SucceedAsync("measure", "--top", 3);
        await nbte.SucceedAsync("snapshot", folder);
        string[] asIfLive = ["--new-flows", "forward", "--protect", "links"];
        var saved = await nbte.JsonAsync(["plan", "--snapshot", folder, .. asIfLive, "--detailed-exitcode"]);

        Assert.That(lab.Sandbox.Requests.Select(request => request.Method), Is.Not.Empty.And.All.EqualTo("GET"));

        int[] totals = [TotalRules(status, "figures"), TotalRules(verified, "figures"), TotalRules(saved, "before")];
        Assert.That(totals, Is.All.EqualTo(TotalRules(planned, "before")));

        var tables = status.GetProperty("switches").EnumerateArray();
        Assert.That(tables.Sum(table => table.GetProperty("ours").GetInt32()), Is.EqualTo(lab.OurRules));
        Assert.That(traced.GetProperty("fate").GetString(), Is.EqualTo("delivered"));
        Assert.That(Column(compared, 0).Take(2), Is.EqualTo(new[] { "shortest", "hifi" }));
        Assert.That(Column(measured, 2), Has.Length.EqualTo(3).And.All.Match(@"^\d+$"), "rates are whole bit/s");

        static int TotalRules(JsonElement result, string figures) =>
            result.GetProperty(figures).GetProperty("totalRules").GetInt32();

        static string[] Column(Outcome csv, int column) =>
            [.. csv.Output.TrimEnd().Split('\n').Skip(1).Select(row => row.Split(',')[column])];
    }

    [Test]
    public async Task A_saved_plan_is_applied_once()
    {
        await using var lab = await Lab.StartAsync(Options);
        var plan = lab.Nbte.Folder.PathOf("next.plan");
        var planned = await lab.Nbte.JsonAsync("plan", "--out", plan);

        var applied = await lab.Nbte.JsonAsync("apply", plan, "--yes");

        Assert.That(lab.LostFlows(), Is.Zero);
        Assert.That(applied.GetProperty("after").GetRawText(), Is.EqualTo(planned.GetProperty("after").GetRawText()));

        var again = await lab.Nbte.RunAsync("apply", plan, "--yes");
        again.AssertFailed(ExitCode.Refused, "stale", "our rules have changed on 6 switches");
    }

    [Test]
    public async Task Clear_withdraws_our_rules_and_no_others()
    {
        await using var lab = await Lab.AppliedAsync(Options);
        lab.Sandbox.AddForeignRule(0, new Rule(30_000, Match.Any.WithEthDst(new(0x99)), Treatment.Drop));
        var others = lab.Sandbox.State().Tables.Sum(table => table.Count) - lab.OurRules;

        await lab.Nbte.SucceedAsync("clear", "--yes");

        Assert.That(lab.OurRules, Is.Zero);
        Assert.That(lab.Sandbox.State().Tables.Sum(table => table.Count), Is.EqualTo(others));
    }

    [Test]
    public async Task Run_repairs_a_cut_link()
    {
        await using var lab = await Lab.AppliedAsync(Options);
        await using var run = lab.Nbte.Start("run", "--watch", "50ms", "--schedule", "@yearly");
        await run.UntilSaysAsync("unchanged:");

        lab.Sandbox.CutLink(Lab.SeattleToDenver);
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
