using NorthboundTE.Core;
using NorthboundTE.Formats.SavedPlans;
using NorthboundTE.Testing;

namespace NorthboundTE.Cli.Tests.Failover;

public sealed class GroupWritingTests
{
    [Test]
    public async Task A_plan_that_was_saved_before_there_were_groups_still_applies()
    {
        var stored = Repository.PathOf("tests/NorthboundTE.Cli.Tests/Failover/Fixtures/demo-version-1.json");
        await using var lab = await Lab.StartAsync();

        await lab.Nbte.SucceedAsync("apply", stored, "--yes");

        Assert.That(lab.LostFlows(), Is.Zero);
    }

    [Test]
    public async Task A_saved_plan_writes_its_groups_once_and_clear_takes_them_away()
    {
        await using var lab = await StartAsync(ProtectedTriangle.Plain);
        var plan = SaveProtectingPlan(lab.Nbte);

        await lab.Nbte.SucceedAsync("apply", plan, "--yes");
        Assert.That(lab.Sandbox.State().OurRules().All, Is.EquivalentTo(ProtectedTriangle.Protected.OurRules().All));

        var again = await lab.Nbte.RunAsync("apply", plan, "--yes");
        again.AssertFailed(ExitCode.Refused, "the plan is stale");

        await lab.Nbte.SucceedAsync("clear", "--yes");
        Assert.That(lab.Groups, Is.Zero);
    }

    [Test]
    public async Task Clear_removes_groups_that_no_rule_points_at()
    {
        var onlyGroups = Snapshot.Of(ProtectedTriangle.Network) with { Groups = ProtectedTriangle.Protected.Groups };
        await using var lab = await StartAsync(onlyGroups);

        var cleared = await lab.Nbte.SucceedAsync("clear", "--yes");

        Assert.That(cleared.Output, Does.Contain("0 groups to add, 6 to remove"));
        Assert.That(lab.Groups, Is.Zero);
    }

    [Test]
    public async Task Clear_says_which_groups_a_read_only_switch_keeps()
    {
        await using var lab = await StartAsync(ProtectedTriangle.Protected);
        var config = lab.Nbte.Folder.Write("nbte.yaml", "switches: { s1: { read-only: true } }");

        var cleared = await lab.Nbte.SucceedAsync("clear", "--yes", "--config", config);

        Assert.That(cleared.Output, Does.Contain("keep 3 rules and 2 groups of ours"));
        Assert.That(lab.Groups, Is.EqualTo(2));
    }

    [Test]
    public async Task Apply_names_the_switches_that_refuse_groups()
    {
        await using var lab = await StartAsync(ProtectedTriangle.Plain);
        var refusing = ProtectedTriangle.Network.Switches[1].Id;
        lab.Sandbox.SetGroupTableSize(1, 0);

        var outcome = await lab.Nbte.SucceedAsync(
            "apply",
            SaveProtectingPlan(lab.Nbte),
            "--yes",
            "--confirm-timeout",
            "1s",
            "--format",
            "json"
        );

        var apply = outcome.Json.GetProperty("apply");
        Assert.That(
            apply.GetProperty("switchesWithoutGroups").EnumerateArray().Select(id => id.GetString()),
            Is.EqualTo([refusing])
        );
        Assert.That(outcome.Error, Does.Contain($"warning: {apply.GetProperty("warnings")[0].GetString()}"));
    }

    private static async Task<Lab> StartAsync(Snapshot start)
    {
        var lab = await Lab.StartAsync(start: start);
        lab.Nbte.Variables.Remove("NBTE_DEMANDS");
        return lab;
    }

    private static string SaveProtectingPlan(CommandLine nbte)
    {
        var path = nbte.Folder.PathOf("protect.plan");
        using var file = File.Create(path);
        var plan = ProtectedTriangle.Plan(ProtectedTriangle.Plain, ProtectedTriangle.Protected);
        SavedPlanFile.Write(SavedPlan.Of(plan), file);
        return path;
    }
}
