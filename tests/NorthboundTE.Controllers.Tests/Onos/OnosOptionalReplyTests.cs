using Microsoft.Extensions.Time.Testing;
using NorthboundTE.Controllers.Snapshots;
using NorthboundTE.Controllers.Tests.Support;
using NorthboundTE.Core;
using NorthboundTE.Sandbox;
using NorthboundTE.Testing;

namespace NorthboundTE.Controllers.Tests.Onos;

public sealed class OnosOptionalReplyTests
{
    [Test]
    public async Task Ports_are_read_and_saved_device_by_device_before_release_2_3()
    {
        using var folder = new TemporaryFolder();
        await using var rig = await Rig.StartAsync(Rig.SandboxFor(Dialect.Onos) with { OnosVersion = "2.2.2" });

        var live = await rig.Controller.ReadAsync();
        await rig.Controller.SaveAsync(folder.Path);

        foreach (var snapshot in new[] { live, SnapshotFolder.Read(folder.Path) })
        {
            Assert.That(snapshot.Network.Links.Select(link => link.KnownCapacity), Has.Exactly(8).EqualTo(1e9));
            Assert.That(snapshot.Warnings, Is.Empty);
        }
    }

    [TestCase("/statistics/ports", 500, "Port counters")]
    [TestCase("/statistics/ports", 403, "Port counters")]
    [TestCase("/statistics/ports", 200, "Port counters")]
    [TestCase("/devices/", 503, "ports of 4 of 4 switches")]
    [TestCase("/applications/", 500, "org.onosproject.fwd")]
    [TestCase("/system", 502, "version")]
    public async Task An_optional_reply_that_fails_is_a_warning(string path, int status, string warning)
    {
        await using var server = await Rig.ServeAsync(Rig.SandboxFor(Dialect.Onos));
        server.Faults = request => request.Path.Contains(path) ? new Fault.Answer(status) : null;
        using var controller = await Controller.ConnectAsync(Rig.ClientOf(server.Url.ToString()));

        var snapshot = await controller.ReadAsync();

        var tries = server.Requests.CountBy(request => request.Path).Select(requests => requests.Value);
        Assert.That(snapshot.Warnings.Single(), Does.Contain(warning));
        Assert.That(snapshot.Network.Links, Has.Count.EqualTo(8));
        Assert.That(tries, Has.All.AtMost(10));
    }

    [Test]
    public async Task A_folder_keeps_the_warning_until_it_is_saved_again()
    {
        using var folder = new TemporaryFolder();
        await using var rig = await Rig.StartAsync(Rig.SandboxFor(Dialect.Onos));
        rig.Server.Faults = request => request.Path.Contains("/statistics") ? new Fault.Answer(500) : null;

        await rig.Controller.SaveAsync(folder.Path);
        var without = SnapshotFolder.Read(folder.Path);
        rig.Server.Faults = null;
        await rig.Controller.SaveAsync(folder.Path);

        Assert.That(without.Warnings.Single(), Does.Contain("Port counters"));
        Assert.That(SnapshotFolder.Read(folder.Path).Warnings, Is.Empty);
    }

    [Test]
    public async Task A_flaky_controller_still_gives_every_reply()
    {
        const int FailuresInARow = 5;
        await using var rig = await Rig.StartAsync(Rig.SandboxFor(Dialect.Onos));
        rig.Server.ClearRequests();
        rig.Server.Faults = request =>
        {
            var tries = rig.Server.Requests.Count(earlier => earlier.Path == request.Path);
            return tries <= FailuresInARow ? new Fault.Answer(503) : null;
        };
        await rig.Controller.ReadTopologyAsync();

        var snapshot = await rig.Controller.ReadAsync();

        Assert.That(snapshot.Warnings, Is.Empty);
        Assert.That(snapshot.PortCounters, Is.Not.Empty);
    }

    [Test]
    public async Task A_deadline_that_passes_during_an_optional_reply_is_still_an_error()
    {
        var time = new FakeTimeProvider();
        await using var server = await Rig.ServeAsync(Rig.SandboxFor(Dialect.Onos));
        var client = Rig.ClientOf(server.Url.ToString()) with { Deadline = TimeSpan.FromSeconds(1) };
        using var controller = await Controller.ConnectAsync(client, time);
        server.Faults = request =>
        {
            if (!request.Path.Contains("/statistics"))
            {
                return null;
            }

            time.Advance(TimeSpan.FromSeconds(1));
            return new Fault.Stall(new TaskCompletionSource().Task);
        };

        var error = await Assert.CatchAsync<InputException>(() => controller.ReadAsync());

        Assert.That(error.Message, Does.Contain("deadline"));
    }
}
