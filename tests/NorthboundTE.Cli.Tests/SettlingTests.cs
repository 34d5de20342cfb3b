using NorthboundTE.Cli.Settling;
using NorthboundTE.Core;
using NorthboundTE.Core.Networks;
using NorthboundTE.Sandbox;

namespace NorthboundTE.Cli.Tests;

public sealed class SettlingTests
{
    private static readonly TimeSpan EachStage = TimeSpan.FromSeconds(6);
    private static readonly Network Whole = Lab.Network;

    [Test]
    public async Task An_apply_writes_nothing_until_the_controller_has_found_the_network([Values] bool rulesSurvive)
    {
        await using var lab = rulesSurvive ? await Lab.AppliedAsync() : await Lab.StartAsync();
        var clock = lab.Nbte.UseClock(new FastClock());
        var early = Rediscover(lab, clock);

        await lab.Nbte.SucceedAsync("apply", "--yes", "--allow-partition", "--max-vanished", "100%");

        Assert.That(early, Is.Empty);
        Assert.That(clock.Waited, Is.GreaterThanOrEqualTo(3 * EachStage));
        Assert.That(lab.LostFlows(), Is.Zero);
    }

    [Test]
    public async Task Nor_does_a_run()
    {
        await using var lab = await Lab.AppliedAsync();
        var clock = lab.Nbte.UseClock(new FastClock());
        await using var run = lab.Nbte.Start("run", "--watch", "50ms");
        await run.UntilSaysAsync("unchanged:");

        var early = Rediscover(lab, clock);
        lab.Sandbox.Restart();
        await run.UntilSaysAsync("applied:");

        Assert.That(early, Is.Empty);
        Assert.That(run.Error, Does.Contain("settling:"));
        Assert.That(lab.LostFlows(), Is.Zero);
    }

    [Test]
    public async Task A_plain_cut_is_repaired_without_a_wait([Values("auto", "off")] string protect)
    {
        await using var lab = await Lab.AppliedAsync(protect: protect);
        var clock = lab.Nbte.UseClock(new FastClock());
        lab.Sandbox.CutLink(Lab.DenverToChicago);

        await lab.Nbte.SucceedAsync("apply", "--yes");

        Assert.That(clock.Waited, Is.EqualTo(TimeSpan.Zero));
        Assert.That(lab.LostFlows(), Is.Zero);
    }

    [Test]
    public async Task A_link_that_is_really_one_way_costs_one_wait()
    {
        var oneWay = new Network(Whole.Switches, [.. Whole.Links.Skip(1)], Whole.Hosts);
        await using var lab = await Lab.StartAsync(start: Snapshot.Of(oneWay));
        var clock = lab.Nbte.UseClock(new FastClock());

        await lab.Nbte.SucceedAsync("apply", "--yes");
        var firstWait = clock.Waited;
        await lab.Nbte.SucceedAsync("apply", "--yes");

        Assert.That(firstWait, Is.EqualTo(SettlingSign.SeveralDiscoveryRounds));
        Assert.That(clock.Waited, Is.EqualTo(firstWait));
    }

    [TestCase(14, 12, ExpectedResult = 0, Description = "A cable fails with its ports up")]
    [TestCase(14, 10, ExpectedResult = 4, Description = "Two do")]
    [TestCase(14, 13, ExpectedResult = 4, Description = "One direction does")]
    [TestCase(12, 14, ExpectedResult = 4, Description = "A cable is found")]
    [TestCase(12, 13, ExpectedResult = 10, Description = "One direction is found")]
    public async Task<double> The_seconds_waited_depend_on_how_the_links_have_changed(int before, int after)
    {
        var clock = new FastClock();
        var steady = new SteadyTopology(clock, _ => { });
        await WaitAsync(steady, () => WithLinks(before));
        var start = clock.Waited;

        await WaitAsync(steady, () => WithLinks(after));

        return (clock.Waited - start).TotalSeconds;
    }

    [Test]
    public async Task A_cable_that_is_mended_is_used_at_once()
    {
        var clock = new FastClock();
        var steady = new SteadyTopology(clock, _ => { });

        foreach (var links in new[] { 14, 12, 14 })
        {
            await WaitAsync(steady, () => WithLinks(links));
        }

        Assert.That(clock.Waited, Is.EqualTo(TimeSpan.Zero));
    }

    [Test]
    public async Task A_topology_that_keeps_growing_is_taken_when_it_has_stopped()
    {
        var clock = new FastClock();
        var steady = new SteadyTopology(clock, _ => { });

        var taken = await WaitAsync(steady, () => WithLinks(2 * CablesFound()));

        Assert.That(taken.Network.Links, Has.Count.EqualTo(Whole.Links.Count));

        int CablesFound() => 1 + (int)(clock.Waited.TotalSeconds / 3);
    }

    [Test]
    public void One_that_never_stops_changing_is_refused()
    {
        var clock = new FastClock();
        var steady = new SteadyTopology(clock, _ => { });

        Assert.That(
            () => WaitAsync(steady, () => WithLinks(clock.Waited.Seconds % 2 == 0 ? 10 : 12)),
            Throws.TypeOf<RefusalException>().With.Message.Contains("kept changing for 45 s")
        );
    }

    private static Snapshot WithLinks(int count) =>
        Snapshot.Of(new Network(Whole.Switches, [.. Whole.Links.Take(count)], Whole.Hosts));

    private static Task<Snapshot> WaitAsync(SteadyTopology steady, Func<Snapshot> read) =>
        steady.WaitAsync(read(), _ => Task.FromResult(read()), CancellationToken.None);

    /// <summary>Moves discovery on as nbte waits. Collects the writes that come before it is complete.</summary>
    private static List<SandboxRequest> Rediscover(Lab lab, FastClock clock)
    {
        var early = new List<SandboxRequest>();
        lab.Sandbox.Faults = request =>
        {
            if (request.IsWrite && Stage() != DiscoveryStage.Complete)
            {
                early.Add(request);
            }

            return null;
        };
        clock.OnPause = _ => lab.Sandbox.SetDiscovery(Stage());
        lab.Sandbox.SetDiscovery(Stage());
        return early;

        DiscoveryStage Stage() => (DiscoveryStage)Math.Min(clock.Waited / EachStage, (int)DiscoveryStage.Complete);
    }
}
