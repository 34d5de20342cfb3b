using NorthboundTE.Controllers.Applying;
using NorthboundTE.Controllers.Tests.Support;
using NorthboundTE.Sandbox;
using static NorthboundTE.Controllers.Tests.Support.Change;
using static NorthboundTE.Controllers.Tests.Support.Rig;

namespace NorthboundTE.Controllers.Tests.Applying;

/// <summary>Controllers and proxies that turn a batch down.</summary>
public sealed class RequestLimitTests
{
    private const int Rules = 120;

    [Test]
    public async Task Patches_fit_the_cap_of_OpenDaylights_own_server()
    {
        const int Cap = 16 * 1024;
        await using var rig = await StartAsync(SandboxFor(Dialect.OdlRestconf) with { MaxRequestBytes = Cap });

        await AddAndRemoveAsync(rig);

        var writes = rig.Writes();
        Assert.That(writes.Select(write => write.Body.Length), Has.All.AtMost(Cap));
        Assert.That(writes.Select(write => write.Method), Has.All.EqualTo("PATCH"));
    }

    [TestCase(Dialect.Onos, 2000, "POST")]
    [TestCase(Dialect.OdlRests, 3000, "PATCH")]
    [TestCase(Dialect.OdlRests, 520, "PUT")]
    public async Task A_batch_that_is_too_large_is_split(Dialect dialect, int cap, string method)
    {
        await using var rig = await StartAsync(SandboxFor(dialect) with { MaxRequestBytes = cap });

        await AddAndRemoveAsync(rig);

        var accepted = rig.Server.Requests.Where(request =>
            request.Body.Length <= cap && request.Body.Contains("priority")
        );
        Assert.That(accepted.Select(request => request.Method).Distinct(), Is.EqualTo(new[] { method }));
    }

    [Test]
    public async Task A_cap_that_no_rule_fits_ends_the_apply([Values(Dialect.Onos, Dialect.OdlRests)] Dialect dialect)
    {
        await using var rig = await StartAsync(SandboxFor(dialect) with { MaxRequestBytes = 10 });

        var outcome = await rig.ApplyAsync([InOneStage(Add(0, Route(1)), Add(0, Route(2)))]);

        Assert.That(outcome.Status, Is.EqualTo(ApplyStatus.Failed));
        Assert.That(outcome.Message, Does.Contain("413"));
    }

    [Test]
    public async Task The_older_form_of_patch_is_tried_once()
    {
        var options = SandboxFor(Dialect.OdlRests) with { OpenDaylight = new() { OldPatchTargets = true } };
        await using var rig = await StartAsync(options);

        Change[][] stages =
        [
            [Add(0, Route(1)), Add(0, Route(2))],
            [Remove(0, Route(1))],
        ];

        await rig.ApplyAsync(stages);

        var methods = rig.Writes().Select(request => request.Method);
        Assert.That(methods, Is.EqualTo(new[] { "PATCH", "PUT", "PUT", "DELETE" }));
        Assert.That(rig.Installed(), Is.EqualTo(new[] { (0, Route(2)) }));
    }

    [TestCase(400, "")]
    [TestCase(409, "")]
    [TestCase(422, "")]
    [TestCase(500, "")]
    [TestCase(204, "")]
    [TestCase(200, """{"ietf-yang-patch:yang-patch-status":{"errors":{}}}""")]
    public async Task A_patch_that_is_turned_down_is_sent_rule_by_rule(int status, string body)
    {
        await using var rig = await StartAsync(SandboxFor(Dialect.OdlRests));
        var refusal = new Fault.Answer(status, body, "application/json");
        rig.Server.Faults = request => request.Method == "PATCH" ? refusal : null;

        await AddAndRemoveAsync(rig);

        Assert.That(rig.Server.Requests.Count(request => request.Method == "PUT"), Is.EqualTo(Rules));
    }

    private static async Task AddAndRemoveAsync(Rig rig)
    {
        var rules = Enumerable.Range(0, Rules).Select(host => Route(host)).ToList();

        var added = await rig.ApplyAsync([InOneStage(rules.Select(rule => Add(0, rule)))]);
        Assert.That(added.Status, Is.EqualTo(ApplyStatus.Applied), added.Message);
        Assert.That(rig.Installed().Select(installed => installed.Rule), Is.EquivalentTo(rules));

        var removed = await rig.ApplyAsync([InOneStage(rules.Select(rule => Remove(0, rule)))]);
        Assert.That(removed.Status, Is.EqualTo(ApplyStatus.Applied), removed.Message);
        Assert.That(rig.Installed(), Is.Empty);
    }
}
