using NorthboundTE.Core.Rules;
using NorthboundTE.Sandbox;

namespace NorthboundTE.Cli.Tests.Controllers;

/// <summary>Whole commands against controllers that are older, limited or partly broken.</summary>
public sealed class ControllerQuirkTests
{
    private static readonly SandboxOptions OpenDaylight = Lab.Quick with { Apis = SandboxApis.OpenDaylight };

    [Test]
    public async Task An_old_ONOS_without_port_statistics_is_saved_and_written_to_with_a_warning()
    {
        await using var lab = await Lab.StartAsync(Lab.Quick with { OnosVersion = "2.2.2", MaxRequestBytes = 2000 });
        lab.Sandbox.Faults = request => request.Path.Contains("/statistics/") ? new Fault.Answer(500) : null;

        var snapshot = await lab.Nbte.RunAsync("snapshot", lab.Nbte.Folder.PathOf("saved"));
        var apply = await lab.Nbte.RunAsync("apply", "--yes");

        Assert.That(new[] { snapshot.Code, apply.Code }, Has.All.EqualTo(ExitCode.Done), snapshot.Error + apply.Error);
        Assert.That(snapshot.Error, Does.Contain("Port counters could not be read"));
        Assert.That(apply.Error + apply.Output, Does.Contain("Port counters could not be read"));
        Assert.That(lab.LostFlows(), Is.Zero);
    }

    [Test]
    public async Task A_saved_stale_switch_is_named_by_status_and_fails_verify_and_plan()
    {
        await using var lab = await Lab.AppliedAsync(OpenDaylight);
        var folder = lab.Nbte.Folder.PathOf("saved");
        lab.Sandbox.FreezeRuleStatistics(0);
        lab.Sandbox.AddForeignRule(0, new Rule(500, Match.Any, Treatment.Drop));
        lab.Sandbox.Poll();
        await lab.Nbte.RunAsync("snapshot", folder);

        var status = await lab.Nbte.RunAsync("status", "--snapshot", folder);
        var verify = await lab.Nbte.RunAsync("verify", "--snapshot", folder);
        var plan = await lab.Nbte.RunAsync("plan", "--snapshot", folder);

        Assert.That(status.Error + status.Output, Does.Contain("openflow:1: its rules cannot be seen"));
        Assert.That(verify.Code, Is.Not.EqualTo(ExitCode.Done));
        plan.AssertFailed(ExitCode.Refused, "openflow:1 cannot be seen");
    }

    [Test]
    public async Task After_a_lost_config_store_an_apply_stores_the_rules_and_changes_no_switch()
    {
        await using var lab = await Lab.AppliedAsync(OpenDaylight);
        var before = lab.Sandbox.State().OurRules().All.ToList();
        lab.Sandbox.LoseConfigStore();

        var apply = await lab.Nbte.RunAsync("apply", "--yes");
        var plan = await lab.Nbte.RunAsync("plan", "--detailed-exitcode");

        Assert.That(new[] { apply.Code, plan.Code }, Has.All.EqualTo(ExitCode.Done), apply.Error + plan.Error);
        Assert.That(lab.Writes, Is.Not.Empty);
        Assert.That(lab.Sandbox.State().OurRules().All, Is.EquivalentTo(before));
    }
}
