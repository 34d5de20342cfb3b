using NorthboundTE.Controllers.Snapshots;
using NorthboundTE.Controllers.Tests.Support;
using NorthboundTE.Core.Rules;
using NorthboundTE.Sandbox;
using NorthboundTE.Testing;
using static NorthboundTE.Controllers.Tests.Support.Rig;
using static NorthboundTE.Controllers.Tests.Support.TestGroups;

namespace NorthboundTE.Controllers.Tests.Groups;

/// <summary>The ways in which each controller loses sight of its groups.</summary>
public sealed class GroupFailureTests
{
    [Test]
    public async Task Groups_that_ONOS_does_not_list_hide_only_the_rules_that_point_at_them([Values] bool usesGroups)
    {
        using var folder = new TemporaryFolder();
        await using var rig = await StartAsync(SandboxFor(Dialect.Onos));
        await rig.ApplyPlanAsync(await rig.StagesToAsync((0, usesGroups ? RouteThrough(Plain) : Route(1))));
        rig.Server.Faults = request => request.Path.Contains("/groups") ? new Fault.Answer(404) : null;

        var live = await rig.Controller.ReadAsync();
        await rig.Controller.SaveAsync(folder.Path);

        foreach (var snapshot in new[] { live, SnapshotFolder.Read(folder.Path) })
        {
            Assert.That(snapshot.WhyNoGroups, Does.Contain("404"));
            Assert.That(snapshot.UnseenTables.Keys, Is.EqualTo(usesGroups ? new[] { 0 } : []));
        }
    }

    [Test]
    public async Task Groups_that_OpenDaylight_has_lost_are_stored_again_or_cleared([Values] bool isWanted)
    {
        await using var rig = await StartAsync(SandboxFor(Dialect.OdlRests));
        await rig.ApplyPlanAsync(await rig.StagesToAsync((0, RouteThrough(Plain))));
        rig.Server.LoseConfigStore();
        rig.Server.ClearRequests();
        (int, Rule)[] wanted = isWanted ? [(0, RouteThrough(Plain))] : [];

        var outcome = await rig.ApplyPlanAsync(await rig.StagesToAsync(wanted));

        Assert.That(outcome.IsComplete, outcome.Message);
        Assert.That(rig.Installed(), Is.EqualTo(wanted));
        Assert.That(rig.Server.State().GroupsOn(0), Has.Count.EqualTo(wanted.Length));
        Assert.That(rig.Writes().Exists(request => request.Method == "DELETE"), Is.EqualTo(!isWanted));
        Assert.That(await rig.StagesToAsync(wanted), Is.Empty);
    }
}
