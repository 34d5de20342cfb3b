using Microsoft.Extensions.Time.Testing;
using NorthboundTE.Core.Networks;
using NorthboundTE.Sandbox;

namespace NorthboundTE.Cli.Tests;

/// <summary>Where a test holds nbte's clock, whatever happens while it stands has waited for nothing.</summary>
public sealed class RunTests
{
    private static readonly TimeSpan WatchInterval = TimeSpan.FromSeconds(1);

    [Test]
    public async Task The_JSON_log_can_be_searched_for_the_words_of_the_text_log()
    {
        await using var lab = await Lab.StartAsync();
        await using var run = lab.Nbte.Start("run", "--log-format", "json");

        await run.UntilSaysAsync("flows counted");

        Assert.That(run.Error, Does.Contain("% -> ").And.Not.Contain(@"\u00"));
    }

    [Test]
    public async Task A_cut_during_a_sample_is_repaired_at_the_next_look()
    {
        await using var lab = await Lab.ExposedAsync();
        lab.Nbte.Variables.Remove("NBTE_DEMANDS");
        var clock = HoldClock(lab);
        await using var run = lab.Nbte.Start("run", "--sample", "1h");
        await run.UntilAsync(() => lab.Sandbox.Requests.Any(request => request.Path == "/onos/v1/flows"));

        await CutAndSeeRepairedAsync(lab, run, clock);
    }

    [Test]
    public async Task A_cut_during_an_apply_is_repaired_without_waiting_for_its_confirmations()
    {
        await using var lab = await Lab.ExposedAsync(Lab.Unpolled);
        var clock = HoldClock(lab);
        lab.Nbte.Folder.Write("demands.csv", Lab.Csv(Lab.Drifted(40)));
        await using var run = lab.Nbte.Start("run");
        await run.UntilAsync(() => lab.Writes.Any());

        await CutAndSeeRepairedAsync(lab, run, clock);

        Assert.That(run.Error, Does.Contain("abandoned:"));
        Assert.That((await run.Finished).Code, Is.EqualTo(ExitCode.Stopped));
        Assert.That(lab.LostFlows(), Is.Zero);
    }

    [Test]
    public async Task The_limit_on_changes_holds_up_no_repair_but_still_holds_for_the_rest(
        [Values("auto", "off")] string protect
    )
    {
        await using var lab = await Lab.AppliedAsync(protect: protect);
        lab.Nbte.Variables["NBTE_PROTECT"] = protect;
        await using var run = lab.Nbte.Start("run", "--watch", "50ms", "--max-changes", 0);
        await run.UntilSaysAsync("unchanged:");

        lab.Sandbox.CutLink(Lab.DenverToChicago);
        await run.UntilSaysAsync("applied: repair");
        Assert.That(lab.LostFlows(), Is.Zero);

        lab.Sandbox.ClearRequests();
        lab.Sandbox.RestoreLink(Lab.DenverToChicago);
        await run.UntilSaysAsync("refused: the plan has");
        Assert.That(lab.Writes, Is.Empty);
    }

    [Test]
    public async Task A_host_that_moves_is_followed_and_one_that_is_cut_off_holds_up_no_other()
    {
        await using var lab = await Lab.AppliedAsync();
        await using var run = lab.Nbte.Start("run", "--watch", "50ms");
        await run.UntilSaysAsync("unchanged:");

        lab.Sandbox.MoveHost(0, new SwitchPort(5, 9));
        await run.UntilAsync(() => lab.LostFlows() == 0);

        lab.CutLinks([.. Lab.Network.LinksFrom(0), Lab.DenverToChicago]);
        var cutOff = Lab.Demands.Flows.Count(flow => flow.Source == 1 || flow.Destination == 1);
        await run.UntilSaysAsync("partitioned");
        await run.UntilAsync(() => lab.LostFlows() == cutOff);
    }

    [Test]
    public async Task It_outlives_an_outage_and_restores_what_the_controller_forgot()
    {
        await using var lab = await Lab.AppliedAsync();
        var metrics = lab.Nbte.Folder.PathOf("nbte.prom");
        string[] outputs = ["--log-format", "json", "--metrics-file", metrics];
        lab.Nbte.UseClock(new UnhurriedClock(repairLimit: TimeSpan.FromMilliseconds(25)));
        await using var run = lab.Nbte.Start(["run", "--watch", "50ms", .. outputs]);
        await run.UntilAsync(() => HasLine(metrics, "nbte_cycles_total{outcome=\"unchanged\"} 1"));

        lab.Sandbox.Faults = _ => new Fault.Answer(200, "<html>Starting</html>");
        await run.UntilAsync(() => HasLine(metrics, "nbte_controller_up 0"));
        lab.Sandbox.Restart();
        lab.Sandbox.Faults = null;
        await run.UntilSaysAsync("\"applied\"");
        var outcome = await run.StopAsync();

        var applied = outcome.Log.Single(entry => entry.GetProperty("event").ValueEquals("applied"));
        var changes = applied.GetProperty("changes").GetInt32();
        Assert.That(changes, Is.AtLeast(lab.OurRules + lab.Groups));

        string[] events = ["started", "unchanged", "outage", "recovered", "applying", "applied", "stopped"];
        string[] lines =
        [
            "nbte_controller_up 1",
            $"nbte_rule_changes_total {changes - lab.Groups}",
            $"nbte_group_changes_total {lab.Groups}",
            "nbte_controlled_flows 80",
        ];
        Assert.That(lab.LostFlows(), Is.Zero);
        Assert.That(outcome.LoggedEvents, Is.EqualTo(events));
        Assert.That(File.ReadLines(metrics), Is.SupersetOf(lines));
    }

    [Test]
    public async Task Cycles_come_at_the_start_and_then_when_the_schedule_says()
    {
        await using var lab = await Lab.AppliedAsync();
        var clock = HoldClock(lab);
        string[] noOtherTimers = ["--watch", "1d", "--request-timeout", "1d", "--deadline", "1d"];
        await using var run = lab.Nbte.Start(["run", "--schedule", "*/10 * * * *", .. noOtherTimers]);
        await run.UntilSaysAsync("T00:00:00.000Z info    unchanged");

        await run.UntilAsync(() =>
        {
            clock.Advance(TimeSpan.FromSeconds(clock.GetUtcNow().Minute < 10 ? 30 : 1));
            return run.Error.Split("unchanged").Length > 2;
        });

        Assert.That(run.Error.Split('\n')[2], Does.Contain("T00:1").And.Contain("unchanged: scheduled run"));
    }

    [Test]
    public async Task Fifty_cycles_of_drift_and_noise_neither_flap_nor_overfill_nor_leak()
    {
        const int Cycles = 50;
        const int WarmedUp = 15;
        const int DriftEnds = 30;
        const int TableSize = 90;

        // The drift ends in a leap that every flow's reading shows. A kept rate that lagged by just under 5% would
        // otherwise catch up in whichever later cycle the noise chose.
        const int LastSteps = DriftEnds + 6;
        var networkClock = new FakeTimeProvider();
        await using var lab = await Lab.StartAsync(new() { Time = networkClock, TableSize = 1000 });
        lab.Sandbox.SetCounterNoise(0.02, seed: 1);
        var cycle = 0;
        var fullest = 0;
        var memory = new Dictionary<int, long>();
        lab.Sandbox.Faults = _ =>
        {
            lab.Sandbox.Poll();
            fullest = Math.Max(fullest, lab.Sandbox.State().Tables.Max(table => table.Count));
            return null;
        };
        lab.Nbte.UseClock(new LeapingClock(OnSample));

        string[] timing = ["--schedule", "* * * * *", "--sample", "3ms", "--watch", "1d"];
        await using var run = lab.Nbte.Start(["run", .. timing, "--table-size", TableSize, "--log-format", "json"]);
        await run.UntilAsync(() => cycle > Cycles);
        var outcome = await run.StopAsync();

        var cycleEntries = outcome.Log.Where(entry => entry.TryGetProperty("changes", out _));
        var changes = cycleEntries.Select(entry => entry.GetProperty("changes").GetInt32()).ToArray();
        var history = string.Join(' ', changes);
        Assert.That(changes, Has.Length.AtLeast(Cycles), run.Error);
        Assert.That(changes[1..DriftEnds].Count(count => count > 0), Is.InRange(1, DriftEnds / 2), history);
        Assert.That(changes[(DriftEnds + 2)..], Is.All.Zero, history);
        Assert.That(fullest, Is.InRange(1, TableSize));
        Assert.That(memory[Cycles] - memory[WarmedUp], Is.LessThan(2 << 20));

        // The network's time passes only here, so every cycle measures ten seconds however busy the machine is.
        void OnSample()
        {
            lab.Sandbox.ClearRequests();
            if (cycle is WarmedUp or Cycles)
            {
                memory[cycle] = GC.GetTotalMemory(forceFullCollection: true);
            }

            lab.Sandbox.SetDemands(Lab.Drifted(cycle < DriftEnds ? cycle : LastSteps));
            cycle++;
            networkClock.Advance(TimeSpan.FromSeconds(10));
        }
    }

    private static bool HasLine(string path, string line) => File.Exists(path) && File.ReadLines(path).Contains(line);

    private static FakeTimeProvider HoldClock(Lab lab)
    {
        var clock = lab.Nbte.UseClock(new FakeTimeProvider());
        lab.Nbte.Variables["NBTE_METRICS_FILE"] = lab.Nbte.Folder.PathOf("nbte.prom");
        return clock;
    }

    private static async Task CutAndSeeRepairedAsync(Lab lab, RunningCommand run, FakeTimeProvider clock)
    {
        // The watch has had its first look once the metrics say so.
        await run.UntilAsync(() => HasLine(lab.Nbte.Variables["NBTE_METRICS_FILE"], "nbte_controller_up 1"));
        lab.Sandbox.CutLink(Lab.DenverToChicago);
        Assert.That(lab.LostFlows(), Is.Positive);

        clock.Advance(WatchInterval);

        await run.UntilAsync(() => lab.LostFlows() == 0);

        // Stopping gives the stage in hand its time.
        var stopping = run.StopAsync();
        await run.UntilAsync(() =>
        {
            clock.Advance(WatchInterval);
            return stopping.IsCompleted;
        });
    }

    /// <summary>A repair's time limit never runs out, so it finds all backups on a busy machine too.</summary>
    private sealed class UnhurriedClock(TimeSpan repairLimit) : TimeProvider
    {
        public override ITimer CreateTimer(TimerCallback callback, object state, TimeSpan dueTime, TimeSpan period) =>
            base.CreateTimer(callback, state, dueTime == repairLimit ? Timeout.InfiniteTimeSpan : dueTime, period);
    }

    /// <summary>
    /// An hour passes between any two readings, so the schedule is always due. Timers run as usual, and one of 3 ms is
    /// a sample.
    /// </summary>
    private sealed class LeapingClock(Action onSample) : TimeProvider
    {
        private long _hours;

        public override DateTimeOffset GetUtcNow() =>
            DateTimeOffset.UnixEpoch.AddHours(Interlocked.Increment(ref _hours));

        public override ITimer CreateTimer(TimerCallback callback, object state, TimeSpan dueTime, TimeSpan period)
        {
            if (dueTime == TimeSpan.FromMilliseconds(3))
            {
                onSample();
            }

            return base.CreateTimer(callback, state, dueTime, period);
        }
    }
}
