using Microsoft.Extensions.Time.Testing;
using NorthboundTE.Controllers.Tests.Support;
using NorthboundTE.Core;
using NorthboundTE.Core.Rules;
using NorthboundTE.Sandbox;

namespace NorthboundTE.Controllers.Tests.Http;

[TestFixture(Dialect.Onos)]
[TestFixture(Dialect.OdlRests)]
public sealed class LongLivedConnectionTests(Dialect dialect)
{
    private static readonly Fault Hang = new Fault.Stall(new TaskCompletionSource().Task);

    private ControllerApi Api => dialect == Dialect.Onos ? ControllerApi.Onos : ControllerApi.Odl;

    [Test]
    public async Task A_hung_node_is_passed_over_without_waiting_for_the_timeout()
    {
        await using var hung = await Rig.ServeAsync(Rig.SandboxFor(dialect));
        await using var spare = await Rig.ServeAsync(Rig.SandboxFor(dialect));
        hung.Faults = _ => Hang;
        var client = ClientOf(hung, spare) with { HedgeDelay = TimeSpan.FromMilliseconds(50) };

        using var controller = await Controller.ConnectAsync(client);

        Assert.That(controller.Address, Is.EqualTo(spare.Url));
        Assert.That(controller.Retries, Is.Zero);
    }

    [Test]
    public async Task A_cancelled_call_does_not_leave_the_working_node()
    {
        await using var working = await Rig.ServeAsync(Rig.SandboxFor(dialect));
        await using var other = await Rig.ServeAsync(Rig.SandboxFor(dialect));
        var client = ClientOf(working, other) with { HedgeDelay = TimeSpan.FromHours(1) };
        using var controller = await Controller.ConnectAsync(client);
        using var cancellation = new CancellationTokenSource();
        working.Faults = _ =>
        {
            cancellation.Cancel();
            return Hang;
        };

        await Assert.CatchAsync<OperationCanceledException>(() => controller.ReadTopologyAsync(cancellation.Token));

        Assert.That(controller.Address, Is.EqualTo(working.Url));
    }

    [Test]
    public async Task A_later_read_shows_what_changed_and_decodes_no_known_treatment_again()
    {
        await using var rig = await Rig.StartAsync(Rig.SandboxFor(dialect));
        var kept = Rig.Route(host: 1, port: 1);
        var removed = Rig.Route(host: 2, port: 1);
        var added = Rig.Route(host: 3, port: 2);
        await rig.ApplyAsync([
            [Change.Add(0, kept), Change.Add(0, removed)],
        ]);

        var before = await ReadOurRulesAsync();
        await rig.ApplyAsync([
            [Change.Remove(0, removed), Change.Add(0, added)],
        ]);
        var after = await ReadOurRulesAsync();

        Assert.That(before, Is.EquivalentTo(new[] { kept, removed }));
        Assert.That(after, Is.EquivalentTo(new[] { kept, added }));
        Assert.That(after.Find(kept.Equals).Treatment, Is.SameAs(before.Find(kept.Equals).Treatment));

        // One switch's replies are read one after another, and so by the same reader.
        async Task<List<Rule>> ReadOurRulesAsync()
        {
            var id = (await rig.Controller.ReadTopologyAsync()).Switches[0].Id;
            var tables = await rig.Controller.ReadOwnRulesAsync([id]);
            return [.. tables[id].Entries.Values.Select(entry => entry.Rule)];
        }
    }

    [Test]
    public async Task A_password_that_is_turned_down_is_read_again()
    {
        await using var server = await Rig.ServeAsync(Rig.SandboxFor(dialect));
        var passwords = new Queue<string>(["outdated", dialect == Dialect.Onos ? "rocks" : "admin"]);
        var client = ClientOf(server) with { ReadPassword = passwords.Dequeue };

        using var controller = await Controller.ConnectAsync(client);
        var network = await controller.ReadTopologyAsync();

        Assert.That(network.Switches, Has.Count.EqualTo(4));
    }

    [Test]
    public async Task A_deadline_ends_one_job_and_leaves_the_connection_open()
    {
        await using var rig = await Rig.StartAsync(Rig.SandboxFor(dialect));
        var time = new FakeTimeProvider();
        using (var job = rig.Controller.WithDeadline(TimeSpan.FromSeconds(30), time))
        {
            await job.ReadTopologyAsync();
            time.Advance(TimeSpan.FromSeconds(30));

            var error = await Assert.CatchAsync<InputException>(() => job.ReadTopologyAsync());
            Assert.That(error.Message, Does.Contain("deadline of 30 s"));
        }

        Assert.That((await rig.Controller.ReadTopologyAsync()).Switches, Has.Count.EqualTo(4));
    }

    private ControllerOptions ClientOf(params SandboxServer[] nodes) =>
        Rig.ClientOf([.. nodes.Select(node => node.Url.ToString())]) with
        {
            Api = Api,
        };
}
