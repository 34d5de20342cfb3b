using NorthboundTE.Controllers.Applying;
using NorthboundTE.Controllers.Tests.Support;
using NorthboundTE.Core.Rules;
using static NorthboundTE.Controllers.Tests.Support.Rig;

namespace NorthboundTE.Controllers.Tests.Applying;

public sealed class IdCollisionTests
{
    [Test]
    public async Task A_rule_that_shares_its_id_with_a_deleted_one_never_stops_forwarding()
    {
        await using var rig = await StartAsync(SandboxFor(Dialect.Onos) with { RuleIdBits = 7 });
        var routes = Enumerable.Range(0, 30).Select(host => Route(host)).ToList();
        await rig.ApplyAsync([
            [.. routes.Select(route => (0, (Rule)null, route))],
        ]);
        var twins = (await rig.Controller.ReadAsync())
            .Tables[0]
            .Where(entry => entry.Owner == Owner.Ours)
            .GroupBy(entry => entry.Id)
            .First(same => same.Count() > 1);
        var doomed = twins.First().Rule;
        routes.Remove(doomed);
        var gaps = 0;
        rig.Server.Faults = _ =>
        {
            var installed = rig.Installed();
            Interlocked.Add(
                ref gaps,
                routes.Count(route => !installed.Exists(on => on.Rule.Match.Equals(route.Match)))
            );
            return null;
        };

        var outcome = await rig.ApplyAsync([
            [(0, doomed, null)],
        ]);

        Assert.That(outcome.Status, Is.EqualTo(ApplyStatus.Applied), outcome.Message);
        Assert.That(gaps, Is.Zero);
        Assert.That(rig.Installed().Select(on => on.Rule), Is.EquivalentTo(routes));
    }
}
