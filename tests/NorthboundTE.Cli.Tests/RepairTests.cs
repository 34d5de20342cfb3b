using System.Net;
using System.Net.Sockets;
using NorthboundTE.Cli.Measuring;
using NorthboundTE.Cli.Unattended;
using NorthboundTE.Core;
using NorthboundTE.Core.Networks;
using NorthboundTE.Core.Traffic;
using NorthboundTE.Formats.Traffic;
using NorthboundTE.Testing;

namespace NorthboundTE.Cli.Tests;

/// <summary>Whatever stands in the way of a full plan, traffic that our rules lose is repaired.</summary>
public sealed class RepairTests
{
    public enum Obstacle
    {
        MissingDemands,
        DemandsNameAnAbsentHost,
        BrokenTunnels,
        ReadOnlySwitchNotFound,
        TakenSflowPort,
        TooManyChanges,
        TooLittleMemory,
    }

    [Test]
    public async Task An_apply_repairs_a_cut_and_then_fails_as_before([Values] Obstacle obstacle)
    {
        await using var lab = await Lab.ExposedAsync();
        using var port = SetUpObstacle(lab, obstacle);
        lab.Sandbox.CutLink(Lab.DenverToChicago);

        var repair = await lab.Nbte.JsonAsync("apply", "--yes");
        Assert.That(repair.GetProperty("repairOnly").GetBoolean(), Is.True);
        Assert.That(lab.LostFlows(), Is.Zero);

        lab.Sandbox.RestoreLink(Lab.DenverToChicago);
        lab.Sandbox.ClearRequests();
        var next = await lab.Nbte.RunAsync("apply", "--yes");
        next.AssertFailed(obstacle == Obstacle.TooManyChanges ? ExitCode.Refused : ExitCode.Error);
        Assert.That(lab.Writes, Is.Empty);
    }

    [Test]
    public async Task So_does_the_first_cycle_of_a_run_and_it_counts_as_no_success([Values] Obstacle obstacle)
    {
        await using var lab = await Lab.ExposedAsync();
        using var port = SetUpObstacle(lab, obstacle);
        var metrics = lab.Nbte.Folder.PathOf("nbte.prom");
        lab.Sandbox.CutLink(Lab.DenverToChicago);

        await using var run = lab.Nbte.Start("run", "--watch", "1h", "--metrics-file", metrics);
        await run.UntilSaysAsync("repaired: repair only");
        await run.StopAsync();

        Assert.That(lab.LostFlows(), Is.Zero);
        Assert.That(File.ReadLines(metrics), Does.Contain("nbte_cycles_total{outcome=\"repaired\"} 1"));
        Assert.That(File.ReadLines(metrics), Does.Contain("nbte_last_success_timestamp_seconds 0"));
    }

    [Test]
    public async Task A_report_that_cannot_be_written_stops_no_repair()
    {
        await using var lab = await Lab.ExposedAsync();
        lab.Sandbox.CutLink(Lab.DenverToChicago);

        var outcome = await lab.Nbte.SucceedAsync("apply", "--yes", "--report", lab.Nbte.Folder.PathOf("no/plan.html"));

        Assert.That(outcome.Error, Does.Contain("no such folder"));
        Assert.That(lab.LostFlows(), Is.Zero);
    }

    [Test]
    public async Task An_operator_who_says_no_is_not_asked_again()
    {
        await using var lab = await Lab.ExposedAsync();
        var answers = new Queue<string>(["no", "yes"]);
        lab.Nbte.Adjust = context => context with { ReadAnswer = answers.Dequeue };
        lab.Sandbox.CutLink(Lab.DenverToChicago);

        var outcome = await lab.Nbte.RunAsync("apply");

        Assert.That(outcome.Code, Is.EqualTo(ExitCode.Error));
        Assert.That(lab.Writes, Is.Empty);
    }

    [Test]
    public async Task Many_hosts_that_have_vanished_keep_their_routes_while_a_cut_is_repaired()
    {
        await using var before = await Lab.ExposedAsync();
        var whole = Lab.Network;
        var part = new Network(whole.Switches, whole.Links, [.. whole.Hosts.Take(4)]);
        await using var lab = await Lab.StartAsync(start: new Snapshot(part, before.Sandbox.State().Tables));
        lab.Nbte.Variables.Remove("NBTE_DEMANDS");
        lab.Nbte.UseClock(new FastClock());
        lab.Sandbox.CutLink(Lab.SeattleToDenver);

        var outcome = await lab.Nbte.SucceedAsync("apply", "--yes", "--summary", "--max-vanished", "10%");

        Assert.That(outcome.Output, Does.Contain("have vanished").And.Contain("0 to remove"));
        Assert.That(lab.LostFlows(flow => flow.Source < 4 && flow.Destination < 4), Is.Zero);
    }

    [Test]
    public async Task A_run_plans_in_full_on_what_it_last_knew_of_its_tunnels_and_read_only_switches()
    {
        int[] hostsOn = [0, 1, 2, 3];
        var network = TestNetworks.Wired([(0, 1), (1, 2), (2, 3), (3, 0), (3, 4)], hostsOn);
        await using var lab = await Lab.StartAsync(start: Snapshot.Of(network));
        var folder = lab.Nbte.Folder;
        folder.Write("demands.csv", "src,dst,rate\nh1,h2,1Mbps");
        var tunnels = folder.Write("tunnels.yaml", "[[s1, s2]]");
        var config = folder.Write("nbte.yaml", "switches: { s5: { read-only: true } }");
        await using var run = lab.Nbte.Start("run", "--watch", "50ms", "--tunnels", tunnels, "--config", config);
        await run.UntilSaysAsync("applied: scheduled run");

        File.Delete(tunnels);
        lab.Sandbox.DisconnectSwitch(4);
        lab.Sandbox.CutLink(0);
        await run.UntilSaysAsync("applied: repair");

        Assert.That(run.Error, Does.Contain("as it last read").And.Not.Contain("failed:"));
    }

    [Test]
    public async Task A_switch_that_does_not_confirm_is_left_out_of_a_second_repair()
    {
        await using var lab = await Lab.ExposedAsync();
        lab.Sandbox.CutLink(Lab.DenverToChicago);

        // Seattle has no rule that leads into the cut, but a full plan moves some of its routes.
        lab.Sandbox.SetTableSize(0, 1);
        var outcome = await lab.Nbte.RunAsync("apply", "--yes", "--confirm-timeout", "1s", "--strategy", "exact");

        Assert.That(outcome.Code, Is.EqualTo(ExitCode.Stopped));
        Assert.That(outcome.Error, Does.Contain("seattle did not confirm").And.Contain("only lost traffic"));
        Assert.That(lab.LostFlows(), Is.Zero);
    }

    [Test]
    public async Task A_planner_that_overruns_is_given_up_for_a_repair()
    {
        await using var lab = await Lab.ExposedAsync();
        lab.Nbte.UseClock(new ImpatientClock());
        lab.Sandbox.CutLink(Lab.DenverToChicago);
        var many = Lab.Network.RandomDemands(new Random(1), 5_000);
        DemandsFile.Write(lab.Nbte.Folder.PathOf("demands.csv"), many, Lab.Network);
        object[] slowSolver = ["--solver", "paper", "--table-size", 100_000];

        var outcome = await lab.Nbte.SucceedAsync(["apply", "--yes", "--summary", .. slowSolver]);

        Assert.That(outcome.Output, Does.Contain("planning took over 30 s"));
        Assert.That(lab.LostFlows(), Is.Zero);
    }

    [Test]
    public void Hidden_pairs_follow_their_hosts_to_new_indices()
    {
        var whole = Lab.Network;
        var demands = new Demands([]) { HiddenPairs = [whole.Flow(0, 1), whole.Flow(2, 3)] };
        var known = new KnownTraffic(new Observation(Snapshot.Of(whole), demands));
        var withoutFirst = new Network(whole.Switches, whole.Links, [.. whole.Hosts.Skip(1)]);

        var carried = known.MapOnto(withoutFirst, () => Demands.None);

        Assert.That(carried.HiddenPairs, Is.EqualTo([withoutFirst.Flow(1, 2)]));
    }

    /// <summary>Returns a port that stays taken until it is disposed of.</summary>
    private static UdpClient SetUpObstacle(Lab lab, Obstacle obstacle)
    {
        var port = new UdpClient(new IPEndPoint(IPAddress.Loopback, 0));
        var folder = lab.Nbte.Folder;
        var variables = lab.Nbte.Variables;
        switch (obstacle)
        {
            case Obstacle.MissingDemands:
                File.Delete(folder.PathOf("demands.csv"));
                break;
            case Obstacle.DemandsNameAnAbsentHost:
                File.AppendAllText(folder.PathOf("demands.csv"), "\n10.0.0.1,10.0.0.99,1Mbps");
                break;
            case Obstacle.BrokenTunnels:
                variables["NBTE_TUNNELS"] = folder.Write("tunnels.yaml", "[[seattle");
                break;
            case Obstacle.ReadOnlySwitchNotFound:
                variables["NBTE_CONFIG"] = folder.Write("nbte.yaml", "switches: { boston: { read-only: true } }");
                break;
            case Obstacle.TakenSflowPort:
                variables.Remove("NBTE_DEMANDS");
                variables["NBTE_SFLOW"] = $"{port.Client.LocalEndPoint}";
                break;
            case Obstacle.TooManyChanges:
                variables["NBTE_MAX_CHANGES"] = "1";
                break;
            default:
                lab.Nbte.Adjust = context => context with { Memory = 1 };
                break;
        }

        return port;
    }

    /// <summary>The 30 s that a planner is given pass at once.</summary>
    private sealed class ImpatientClock : TimeProvider
    {
        public override ITimer CreateTimer(TimerCallback callback, object state, TimeSpan dueTime, TimeSpan period)
        {
            if (dueTime != TimeSpan.FromSeconds(30))
            {
                return base.CreateTimer(callback, state, dueTime, period);
            }

            // On this thread, since a busy thread pool could let the planner finish first.
            callback(state);
            return base.CreateTimer(callback, state, Timeout.InfiniteTimeSpan, period);
        }
    }
}
