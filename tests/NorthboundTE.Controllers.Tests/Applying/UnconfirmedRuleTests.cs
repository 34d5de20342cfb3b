using NorthboundTE.Controllers.Applying;
using NorthboundTE.Controllers.Tests.Support;
using NorthboundTE.Core;
using NorthboundTE.Core.Rules;
using static NorthboundTE.Controllers.Tests.Support.Change;
using static NorthboundTE.Controllers.Tests.Support.Rig;

namespace NorthboundTE.Controllers.Tests.Applying;

/// <summary>Rules that reach their switch, but that the controller does not list as they were written.</summary>
[TestFixture(Dialect.Onos)]
[TestFixture(Dialect.OdlRests)]
public sealed class UnconfirmedRuleTests(Dialect dialect)
{
    private static readonly Dictionary<string, Func<Rule, Rule>> Alterations = new()
    {
        ["criterion"] = rule => rule with { Match = rule.Match.WithVlan(null) },
        ["unknown criterion"] = rule => rule with { Match = new Match(rule.Match.Value, rule.Match.Mask, "metadata") },
        ["priority"] = rule => rule with { Priority = rule.Priority + 1 },
        ["action"] = rule => rule with { Treatment = new Treatment([new PopVlan(), .. rule.Treatment.Actions]) },
    };

    private Rig _rig;

    private static IEnumerable<string> AlterationNames => Alterations.Keys;

    [SetUp]
    public async Task Start() => _rig = await StartAsync(SandboxFor(dialect));

    [TearDown]
    public async Task Stop() => await _rig.DisposeAsync();

    [Test]
    public async Task An_undo_removes_rules_that_are_listed_altered([ValueSource(nameof(AlterationNames))] string part)
    {
        _rig.Server.ListOurRulesAs = Alterations[part];

        var outcome = await _rig.ApplyAsync([InOneStage(Add(0, Route(1)), Add(1, Route(2)))], Impatient);

        Assert.That(outcome.Status, Is.EqualTo(ApplyStatus.Undone), outcome.Message);
        Assert.That(_rig.Installed(), Is.Empty);
        Assert.That(outcome.Message, Does.Not.Contain("--table-size"));
    }

    [Test]
    public async Task An_altered_rule_of_an_earlier_run_is_not_doubled_and_the_outcome_is_true()
    {
        await _rig.ApplyAsync([InOneStage(Add(0, Route(1)))]);
        _rig.Server.ListOurRulesAs = Alterations["criterion"];

        var outcome = await _rig.ApplyAsync([InOneStage(Add(0, Route(1, port: 2)))], Impatient);

        // ONOS lists the rule only as altered, so we cannot restore it. OpenDaylight's config store has it as written.
        var remains = dialect == Dialect.Onos;
        Assert.That(_rig.Installed(), Is.EqualTo(remains ? new[] { (0, Route(1, port: 2)) } : []));
        Assert.That(outcome.Status, Is.EqualTo(remains ? ApplyStatus.Failed : ApplyStatus.Undone), outcome.Message);
        Assert.That(outcome.Message, Does.Contain(remains ? "remain changed" : "undone"));
    }

    [Test]
    public async Task A_switch_that_goes_stale_is_blamed_for_that_and_not_for_its_table_size()
    {
        _rig.Server.FreezeRuleStatistics(1);

        Change[][] stages =
        [
            [Add(0, Route(1))],
            [Add(1, Route(2))],
        ];

        var outcome = await _rig.ApplyAsync(stages, Impatient);

        Assert.That(outcome.IsComplete, Is.False);
        Assert.That(outcome.Message, Does.Contain("stale").And.Not.Contain("--table-size"));
        Assert.That(_rig.Installed(), Is.Empty);
    }

    [Test]
    public async Task Nothing_is_written_if_a_switch_to_change_cannot_be_seen()
    {
        var snapshot = await _rig.Controller.ReadAsync();
        var planned = snapshot with { UnseenTables = new Dictionary<int, string> { [1] = "it is stale" } };
        Change[][] stages = [InOneStage(Add(0, Route(1))), InOneStage(Add(1, Route(2)))];

        var refusal = await Assert.CatchAsync<RefusalException>(() => _rig.ApplyAsync(stages, planned: planned));

        Assert.That(refusal.Message, Does.Contain(snapshot.Network.Switches[1].Name).And.Contain("it is stale"));
        Assert.That(_rig.Writes(), Is.Empty);
    }
}
