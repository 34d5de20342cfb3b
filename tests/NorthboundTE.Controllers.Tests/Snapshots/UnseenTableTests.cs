using Microsoft.Extensions.Time.Testing;
using NorthboundTE.Controllers.Snapshots;
using NorthboundTE.Controllers.Tests.Support;
using NorthboundTE.Core;
using NorthboundTE.Core.Rules;
using NorthboundTE.Sandbox;
using NorthboundTE.Testing;

namespace NorthboundTE.Controllers.Tests.Snapshots;

/// <summary>
/// Switches whose rules the controller cannot show, with its real poll interval and our real patience.
/// </summary>
public sealed class UnseenTableTests
{
    private static readonly TimeSpan Poll = TimeSpan.FromSeconds(3);
    private static readonly Rule Filter = new(500, Match.Any.WithEthType(EthTypes.IPv6), Treatment.Drop);

    private FakeTimeProvider _time;

    [SetUp]
    public void ResetClock() => _time = new FakeTimeProvider();

    [Test]
    public async Task A_healthy_controller_shows_every_table([Values] Dialect dialect)
    {
        await using var rig = await StartAsync(Rig.SandboxFor(dialect));

        var first = await rig.Controller.ReadAsync();
        Pass(TimeSpan.FromMinutes(10));
        var later = await rig.Controller.ReadAsync();

        Assert.That(first.Warnings.Concat(later.Warnings), Is.Empty);
        Assert.That(first.UnseenTables.Concat(later.UnseenTables), Is.Empty);
    }

    [Test]
    public async Task A_count_that_differs_from_the_rules_listed_is_stale_live_and_in_folders()
    {
        using var saved = new TemporaryFolder();
        using var savedAfter = new TemporaryFolder();
        await using var rig = await StartAsync(Rig.SandboxFor(Dialect.OdlLegacy));
        rig.Server.FreezeRuleStatistics(2);
        rig.Server.AddForeignRule(2, Filter);
        Pass(Poll);

        var live = await rig.Controller.ReadAsync();
        await rig.Controller.SaveAsync(saved.Path);
        SnapshotFolder.Write(savedAfter.Path, live);

        foreach (var snapshot in new[] { live, SnapshotFolder.Read(saved.Path), SnapshotFolder.Read(savedAfter.Path) })
        {
            Assert.That(snapshot.UnseenTables.Keys, Is.EqualTo(new[] { 2 }));
            Assert.That(snapshot.UnseenTables[2], Does.Contain("lists 2 rules where the switch counts 3"));
            Assert.That(snapshot.Warnings.Single(), Does.StartWith("openflow:3: its rules cannot be seen"));
        }
    }

    [Test]
    public async Task A_count_that_differs_for_one_poll_is_read_again()
    {
        await using var rig = await StartAsync(Rig.SandboxFor(Dialect.OdlRests));
        await rig.Controller.ReadAsync();
        rig.Server.FreezeRuleStatistics(2);
        rig.Server.AddForeignRule(2, Filter);
        Pass(Poll);
        rig.Server.ResumeRuleStatistics(2);

        var snapshot = await rig.Controller.ReadAsync();

        Assert.That(snapshot.UnseenTables, Is.Empty);
        Assert.That(snapshot.Tables[2].Select(entry => entry.Rule), Does.Contain(Filter));
    }

    [Test]
    public async Task Durations_that_stand_still_are_stale_though_the_count_agrees(
        [Values(1, 4)] int frozen,
        [Values] bool wasReadBefore
    )
    {
        await using var rig = await StartAsync(Rig.SandboxFor(Dialect.OdlRests));
        if (wasReadBefore)
        {
            await rig.Controller.ReadAsync();
        }

        // The durations have moved since any earlier read, but by less than the time that has passed.
        Pass(2 * Poll);
        for (var @switch = 0; @switch < frozen; @switch++)
        {
            rig.Server.FreezeRuleStatistics(@switch);
        }

        Pass(4 * Poll);
        var snapshot = await rig.Controller.ReadAsync();

        Assert.That(snapshot.UnseenTables.Keys, Is.EquivalentTo(Enumerable.Range(0, frozen)));
        Assert.That(snapshot.UnseenTables.Values, Has.All.Contains("stand still"));
    }

    [Test]
    public async Task A_stale_switch_holds_up_only_one_read_and_is_seen_again_once_it_is_polled()
    {
        await using var rig = await StartAsync(Rig.SandboxFor(Dialect.OdlRests));
        rig.Server.FreezeRuleStatistics(1);
        await rig.Controller.ReadAsync();
        rig.Server.ClearRequests();

        var again = await rig.Controller.ReadAsync();
        var topologyReads = rig.Server.Requests.Count(request => request.Path.Contains("network-topology"));
        rig.Server.ResumeRuleStatistics(1);
        Pass(Poll);
        var recovered = await rig.Controller.ReadAsync();

        Assert.That(again.UnseenTables.Keys, Is.EqualTo(new[] { 1 }));
        Assert.That(topologyReads, Is.EqualTo(1));
        Assert.That(recovered.UnseenTables, Is.Empty);
    }

    [TestCase(1, 0)]
    [TestCase(5, 4)]
    public async Task A_controller_that_polls_nothing_is_stale_only_after_minutes(int minutes, int unseen)
    {
        await using var rig = await StartAsync(Rig.SandboxFor(Dialect.OdlRests), poll: TimeSpan.FromHours(1));
        Pass(TimeSpan.FromMinutes(minutes));

        Assert.That((await rig.Controller.ReadAsync()).UnseenTables, Has.Count.EqualTo(unseen));
    }

    [Test]
    public async Task Switches_that_have_just_connected_are_waited_for(
        [Values(Dialect.Onos, Dialect.OdlRests)] Dialect dialect
    )
    {
        await using var rig = await StartAsync(Rig.SandboxFor(dialect) with { ColdStart = true });

        var snapshot = await rig.Controller.ReadAsync();

        Assert.That(snapshot.UnseenTables, Is.Empty);
        Assert.That(snapshot.Tables, Has.Exactly(4).Not.Empty);
    }

    [Test]
    public async Task Switches_without_an_inventory_are_unseen_live_and_in_a_saved_folder()
    {
        using var folder = new TemporaryFolder();
        var options = Rig.SandboxFor(Dialect.OdlRests) with { OpenDaylight = new() { Inventory = false } };
        await using var rig = await StartAsync(options);

        var live = await rig.Controller.ReadAsync();
        await rig.Controller.SaveAsync(folder.Path);

        Assert.That(live.UnseenTables.Values, Has.Exactly(4).Contains("operational inventory"));
        Assert.That(SnapshotFolder.Read(folder.Path).UnseenTables, Is.EqualTo(live.UnseenTables));
    }

    [TestCase(30, 0)]
    [TestCase(150, 1)]
    public async Task An_ONOS_switch_is_stale_only_if_it_lags_by_more_than_a_pause_in_polling(int seconds, int unseen)
    {
        using var folder = new TemporaryFolder();
        await using var rig = await StartAsync(Rig.SandboxFor(Dialect.Onos));
        rig.Server.FreezeRuleStatistics(1);
        Pass(TimeSpan.FromSeconds(seconds));

        var live = await rig.Controller.ReadAsync();
        await rig.Controller.SaveAsync(folder.Path);

        Assert.That(live.UnseenTables.Keys, Is.EqualTo(Enumerable.Repeat(1, unseen)));
        Assert.That(SnapshotFolder.Read(folder.Path).UnseenTables.Keys, Is.EqualTo(live.UnseenTables.Keys));
    }

    [TestCase(500, "no master")]
    [TestCase(404, "lists none")]
    public async Task An_ONOS_switch_whose_rules_are_not_listed_is_the_only_one_unseen(int status, string reason)
    {
        await using var rig = await StartAsync(Rig.SandboxFor(Dialect.Onos));
        rig.Server.Faults = request =>
        {
            var path = Uri.UnescapeDataString(request.Path);
            if (path.EndsWith("/flows/of:0000000000000002", StringComparison.Ordinal))
            {
                return new Fault.Answer(status);
            }

            return path == "/onos/v1/flows" ? new Fault.Answer(500) : null;
        };

        var snapshot = await rig.Controller.ReadAsync();

        Assert.That(snapshot.UnseenTables.Keys, Is.EqualTo(new[] { 1 }));
        Assert.That(snapshot.UnseenTables[1], Does.Contain(reason));
        Assert.That(snapshot.Tables.Select(table => table.Count), Is.EqualTo(new[] { 3, 0, 3, 3 }));
    }

    [Test]
    public async Task An_ONOS_that_lists_no_switchs_rules_is_an_error()
    {
        await using var rig = await Rig.StartAsync(Rig.SandboxFor(Dialect.Onos));
        rig.Server.Faults = request => request.Path.Contains("/flows") ? new Fault.Answer(500) : null;

        var error = await Assert.CatchAsync<InputException>(() => rig.Controller.ReadAsync());

        Assert.That(error.Message, Does.Contain("/onos/v1/flows was answered with 500"));
    }

    private void Pass(TimeSpan time)
    {
        for (var passed = TimeSpan.Zero; passed < time; passed += Poll)
        {
            _time.Advance(Poll);
        }
    }

    private async Task<Rig> StartAsync(SandboxOptions options, TimeSpan? poll = null)
    {
        var server = await Rig.ServeAsync(options with { Time = _time, Poll = poll ?? Poll });
        var client = new ControllerOptions(server.Url.ToString()) { RetryDelay = TimeSpan.Zero };
        return new Rig(server, await Controller.ConnectAsync(client, new SkippingTime(_time)));
    }
}
