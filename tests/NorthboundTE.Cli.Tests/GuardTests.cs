using NorthboundTE.Core;
using NorthboundTE.Core.Networks;
using NorthboundTE.Core.Rules;
using NorthboundTE.Core.Traffic;
using NorthboundTE.Testing;

namespace NorthboundTE.Cli.Tests;

public sealed class GuardTests
{
    [Test]
    public async Task Without_a_terminal_nothing_is_written_unless_told()
    {
        await using var lab = await Lab.StartAsync();

        var outcome = await lab.Nbte.RunAsync("apply");

        outcome.AssertFailed(ExitCode.Error, "--yes");
        Assert.That(lab.Writes, Is.Empty);
    }

    [TestCase("y", true)]
    [TestCase("", false)]
    [TestCase(null, false)]
    public async Task On_a_terminal_the_answer_decides(string? answer, bool writes)
    {
        await using var lab = await Lab.StartAsync();
        lab.Nbte.Adjust = context => context with { ReadAnswer = () => answer };

        var outcome = await lab.Nbte.RunAsync("apply");

        Assert.That(outcome.Code, Is.EqualTo(writes ? ExitCode.Done : ExitCode.Error));
        Assert.That(lab.Writes.Any(), Is.EqualTo(writes));
    }

    [Test]
    public async Task A_plan_that_goes_stale_while_the_question_stands_is_refused()
    {
        await using var lab = await Lab.StartAsync();
        lab.Nbte.Adjust = context => context with { ReadAnswer = CutLinkAndAgree };

        var outcome = await lab.Nbte.RunAsync("apply");

        Assert.That(outcome.Code, Is.EqualTo(ExitCode.Refused));
        Assert.That(lab.Writes, Is.Empty);

        string CutLinkAndAgree()
        {
            lab.Sandbox.CutLink(Lab.SeattleToDenver);
            return "yes";
        }
    }

    [Test]
    public async Task A_saved_plan_outlives_counters_and_reactive_churn_but_not_a_new_filter()
    {
        await using var lab = await Lab.StartAsync(Lab.Quick with { Reactive = true });
        var plan = lab.Nbte.Folder.PathOf("next.plan");
        await lab.Nbte.SucceedAsync("plan", "--out", plan);
        var reversed = Lab.Demands.Flows.Select(flow => Lab.Network.Flow(flow.Destination, flow.Source));
        lab.Sandbox.SetDemands(new Demands([.. reversed]));
        lab.Sandbox.Poll();
        await lab.Nbte.SucceedAsync("apply", plan, "--yes");

        await lab.Nbte.SucceedAsync("plan", "--out", plan, "--strategy", "exact");
        lab.Sandbox.AddForeignRule(1, new Rule(30_000, Match.Any.WithEthDst(Lab.Network.Hosts[0].Mac), Treatment.Drop));
        lab.Sandbox.ClearRequests();

        var outcome = await lab.Nbte.RunAsync("apply", plan, "--yes");

        outcome.AssertFailed(ExitCode.Refused, "other apps' rules have changed on 1 switch", "denver");
        Assert.That(lab.Writes, Is.Empty);
    }

    [Test]
    public async Task Too_many_changes_are_refused_with_the_number_that_lets_them_through()
    {
        await using var lab = await Lab.StartAsync();
        var unlimited = await lab.Nbte.JsonAsync("plan");
        var count = unlimited.GetProperty("changeCount").GetInt32();

        var plan = await lab.Nbte.RunAsync("plan", "--max-changes", 10);
        var apply = await lab.Nbte.RunAsync("apply", "--yes", "--max-changes", count - 1);

        plan.AssertFailed(ExitCode.Refused, "the limit is 10");
        apply.AssertFailed(ExitCode.Refused, $"{count} changes", $"limit is {count - 1}", $"--max-changes {count}");
        Assert.That(lab.Writes, Is.Empty);
        await lab.Nbte.SucceedAsync("apply", "--yes", "--max-changes", count);
    }

    [TestCase("hosts", "10 of 12 hosts")]
    [TestCase("links", "links have vanished")]
    public async Task A_controller_that_has_forgotten_much_of_the_network_is_not_believed(
        string forgotten,
        string message
    )
    {
        await using var before = await Lab.AppliedAsync();
        var state = before.Sandbox.State();
        var whole = Lab.Network;
        var part =
            forgotten == "hosts"
                ? new Network(whole.Switches, whole.Links, [.. whole.Hosts.Take(2)])
                : new Network(whole.Switches, [.. whole.Links.Take(2)], whole.Hosts);
        await using var lab = await Lab.StartAsync(start: new Snapshot(part, state.Tables));
        lab.Nbte.Variables.Remove("NBTE_DEMANDS");
        lab.Nbte.UseClock(new FastClock());

        var outcome = await lab.Nbte.RunAsync("apply", "--yes");

        outcome.AssertFailed(ExitCode.Refused, message, "the limit is 40.0%", "--max-vanished 100%");
        Assert.That(lab.Writes, Is.Empty);
        await lab.Nbte.SucceedAsync("plan", "--max-vanished", "100%");
    }

    [Test]
    public async Task Nor_is_one_that_has_lost_half_its_switches()
    {
        await using var lab = await Lab.AppliedAsync();
        lab.Nbte.UseClock(new FastClock());
        lab.Sandbox.DisconnectSwitch(0);
        lab.Sandbox.DisconnectSwitch(3);
        lab.Sandbox.DisconnectSwitch(4);

        // The routes between the other three that lead through them are all that may change.
        var repair = await lab.Nbte.SucceedAsync("apply", "--yes", "--summary");
        Assert.That(repair.Output, Does.Contain("only repairs").And.Contain("0 to remove"));

        var outcome = await lab.Nbte.RunAsync("apply", "--yes");

        outcome.AssertFailed(ExitCode.Refused, "3 of 6 switches");
    }

    [Test]
    public async Task Any_number_of_links_whose_ports_are_down_have_really_failed()
    {
        await using var lab = await Lab.AppliedAsync();
        lab.CutLinks(0, 2, 4, 6, 8);

        await lab.Nbte.SucceedAsync("apply", "--yes", "--allow-partition");

        Assert.That(lab.Writes, Is.Not.Empty);
    }

    [Test]
    public async Task A_second_writer_is_refused_and_a_reader_is_not()
    {
        await using var lab = await Lab.StartAsync(Lab.Unpolled);
        await using var first = lab.Nbte.Start("apply", "--yes");
        await first.UntilAsync(() => lab.Writes.Any());

        var sameByAnotherName = lab.Sandbox.Url.ToString().Replace("127.0.0.1", "localhost", StringComparison.Ordinal);
        var clear = await lab.Nbte.RunAsync("clear", "--yes", "--controller", sameByAnotherName);
        var run = await lab.Nbte.RunAsync("run");

        clear.AssertFailed(ExitCode.Refused, "another nbte", "limit is 1", "--lock-dir");
        run.AssertFailed(ExitCode.Refused, "another nbte");
        await lab.Nbte.SucceedAsync("status");
        await lab.PollUntilDoneAsync(first);
        await lab.Nbte.SucceedAsync("apply", "--yes");
    }

    [Test]
    public async Task Stopping_before_any_write_writes_nothing()
    {
        await using var lab = await Lab.StartAsync(Lab.Quick with { Reactive = true });
        await using var apply = lab.Nbte.Start("apply", "--yes", "--sample", "1h");
        await apply.UntilAsync(() => lab.Sandbox.Requests.Count > 0);

        var outcome = await apply.StopAsync();

        outcome.AssertFailed(ExitCode.Error, "interrupted");
        Assert.That(lab.Writes, Is.Empty);
    }

    [Test]
    public async Task Stopping_part_way_loses_no_flow_and_the_next_run_goes_on()
    {
        await using var lab = await Lab.AppliedAsync(Lab.Unpolled);
        lab.Nbte.Folder.Write("demands.csv", Lab.Csv(Lab.Drifted(40)));
        await using var apply = lab.Nbte.Start("apply", "--yes");
        await apply.UntilAsync(() => lab.Writes.Any());

        var stopping = apply.StopAsync();
        await lab.PollUntilDoneAsync(apply);
        var outcome = await stopping;

        outcome.AssertFailed(ExitCode.Stopped, "1 of");
        Assert.That(lab.LostFlows(), Is.Zero);
        await using var next = lab.Nbte.Start("apply", "--yes");
        await lab.PollUntilDoneAsync(next);
        await lab.Nbte.SucceedAsync("plan", "--detailed-exitcode");
    }

    [Test]
    public async Task A_table_smaller_than_assumed_undoes_the_apply_and_is_named()
    {
        await using var lab = await Lab.StartAsync();
        lab.Sandbox.SetTableSize(1, 8);

        var outcome = await lab.Nbte.RunAsync("apply", "--yes", "--confirm-timeout", "1s");

        outcome.AssertFailed(ExitCode.Stopped, "denver", "undone");
        Assert.That(lab.OurRules, Is.Zero);
    }
}
