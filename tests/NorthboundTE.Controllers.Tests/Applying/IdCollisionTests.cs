using NorthboundTE.Controllers.Applying;
using NorthboundTE.Controllers.Tests.Support;
using NorthboundTE.Core.Rules;
using static NorthboundTE.Controllers.Tests.Support.Change;
using static NorthboundTE.Controllers.Tests.Support.Rig;

namespace NorthboundTE.Controllers.Tests.Applying;

public sealed class IdCollisionTests
{
    [Test]
    public async Task A_rule_that_shares_its_id_with_a_deleted_one_never_stops_forwarding()
    {
        await using var rig = await StartAsync(SandboxFor(Dialect.Onos) with { RuleIdBits = 7 });
        var routes = Enumerable.Range(0, 30).Select(host => Route(host)).ToList();
        await rig.ApplyAsync([InOneStage(routes.Select(route => Add(0, route)))]);
        var snapshot = await rig.Controller.ReadAsync();
        var ours = snapshot.Tables[0].Where(entry => entry.Owner == Owner.Ours);
        var sharingAnId = ours.GroupBy(entry => entry.Id).First(same => same.Count() > 1);
        var doomed = sharingAnId.First().Rule;
        routes.Remove(doomed);
        var gaps = 0;
        rig.Server.Faults = _ =>
        {
            var matches = rig.Installed().Select(on => on.Rule.Match).ToHashSet();
            var unrouted = routes.Count(route => !matches.Contains(route.Match));
            Interlocked.Add(ref gaps, unrouted);
            return null;
        };

        var outcome = await rig.ApplyAsync([InOneStage(Remove(0, doomed))]);

        Assert.That(outcome.Status, Is.EqualTo(ApplyStatus.Applied), outcome.Message);
        Assert.That(gaps, Is.Zero);
        Assert.That(rig.Installed().Select(on => on.Rule), Is.EquivalentTo(routes));
    }
}
