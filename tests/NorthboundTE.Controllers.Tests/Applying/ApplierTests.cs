using NorthboundTE.Controllers.Applying;
using NorthboundTE.Controllers.Tests.Support;
using NorthboundTE.Core;
using NorthboundTE.Core.Rules;
using NorthboundTE.Sandbox;
using static NorthboundTE.Controllers.Tests.Support.Change;
using static NorthboundTE.Controllers.Tests.Support.Rig;

namespace NorthboundTE.Controllers.Tests.Applying;

[TestFixture(Dialect.Onos)]
[TestFixture(Dialect.OdlRests)]
[TestFixture(Dialect.OdlLegacy)]
public sealed class ApplierTests(Dialect dialect)
{
    private static readonly Change[][] TwoStages =
    [
        [Add(0, Route(1))],
        [Add(1, Route(2))],
    ];

    private Rig _rig;

    [SetUp]
    public async Task Start() => _rig = await StartAsync(SandboxFor(dialect));

    [TearDown]
    public async Task Stop() => await _rig.DisposeAsync();

    [Test]
    public async Task A_stage_starts_only_when_the_last_is_on_the_switches_and_confirmed()
    {
        await using var rig = await StartAsync(SandboxFor(dialect) with { Poll = TimeSpan.FromHours(1) });
        var looks = 0;
        var early = new List<Rule>();
        Change[][] stages =
        [
            [Add(0, Route(1))],
            [Replace(0, Route(1), Route(1, port: 2))],
            [Add(1, Route(2))],
        ];

        var outcome = await rig.ApplyAsync(stages, onProgress: PollAfterThreeLooksInVain);

        Assert.That(outcome.Status, Is.EqualTo(ApplyStatus.Applied));
        Assert.That(early, Is.EqualTo(new[] { Route(1), Route(1, port: 2), Route(2) }));

        void PollAfterThreeLooksInVain(ApplyProgress progress)
        {
            if (progress.Confirmed > 0)
            {
                return;
            }

            looks++;
            if (looks % 4 == 0)
            {
                early.Add(rig.Installed()[^1].Rule);
                rig.Server.Poll();
            }
        }
    }

    [Test]
    public async Task Refused_requests_and_lost_replies_change_nothing_but_the_retry_count()
    {
        var random = new Random(1);
        _rig.Server.Faults = _ =>
        {
            lock (random)
            {
                return random.NextDouble() switch
                {
                    < 0.15 => new Fault.Answer(503),
                    < 0.3 => new Fault.LoseReply(),
                    _ => null,
                };
            }
        };
        var hosts = Enumerable.Range(0, 12).ToArray();
        var additions = hosts.Select(host => Add(host % 4, Route(host)));
        var moves = hosts[..6].Select(host => Replace(host % 4, Route(host), Route(host, port: 2)));
        var removals = hosts[6..].Select(host => Remove(host % 4, Route(host)));

        var outcome = await _rig.ApplyAsync([InOneStage(additions), InOneStage(moves.Concat(removals))]);

        Assert.That((outcome.Status, outcome.ChangesMade), Is.EqualTo((ApplyStatus.Applied, 24)), outcome.Message);
        Assert.That(_rig.Installed(), Is.EquivalentTo(hosts[..6].Select(host => (host % 4, Route(host, port: 2)))));
        Assert.That(_rig.Controller.Retries, Is.Positive);
    }

    [Test]
    public async Task A_full_table_undoes_the_apply_last_stage_first_and_is_named()
    {
        await _rig.ApplyAsync([InOneStage(Add(0, Route(1)), Add(0, Route(2)))]);
        var before = _rig.Installed();
        _rig.Server.SetTableSize(2, _rig.Server.State().Tables[2].Count + 1);
        var reports = new List<ApplyProgress>();
        Change[][] stages =
        [
            [Replace(0, Route(1), Route(1, port: 2))],
            [Remove(0, Route(2)), Add(1, Route(3))],
            [Add(2, Route(4)), Add(2, Route(5))],
            [Add(3, Route(6))],
        ];

        var outcome = await _rig.ApplyAsync(stages, Impatient, reports.Add);

        var after = await _rig.Controller.ReadAsync();
        var full = after.Network.Switches[2];
        var undone = reports.Where(report => report.Undoing).Select(report => report.Stage);
        Assert.That((outcome.Status, outcome.ChangesMade), Is.EqualTo((ApplyStatus.Undone, 0)), outcome.Message);
        Assert.That(outcome.Switches, Is.EqualTo(new[] { full.Id }));
        Assert.That(outcome.Message, Does.Contain($"{full.Name} did not confirm 1 of its changes"));
        Assert.That(undone.Distinct(), Is.EqualTo(new[] { 3, 2, 1 }));
        Assert.That(_rig.Installed(), Is.EquivalentTo(before));
        Assert.That(after.OurRules().All, Is.EquivalentTo(before), "nothing may be left waiting for room");
    }

    [Test]
    public async Task Several_full_tables_get_one_hint()
    {
        var tables = _rig.Server.State().Tables;
        _rig.Server.SetTableSize(0, tables[0].Count + 1);
        _rig.Server.SetTableSize(1, tables[1].Count + 1);

        var outcome = await _rig.ApplyAsync(
            [InOneStage(Add(0, Route(1)), Add(0, Route(2)), Add(1, Route(1)), Add(1, Route(2)))],
            Impatient
        );

        Assert.That(outcome.Switches, Has.Exactly(2).Items);
        Assert.That(outcome.Message.AsSpan().Count("--table-size"), Is.EqualTo(1), outcome.Message);
    }

    [Test]
    public async Task A_switch_that_has_gone_undoes_the_apply([Values] bool duringItsStage)
    {
        var planned = await _rig.Controller.ReadAsync();

        var outcome = await _rig.ApplyAsync(TwoStages, Impatient, DisconnectIn(duringItsStage ? 2 : 1), planned);
        _rig.Server.ReconnectSwitch(1);

        Assert.That(outcome.Status, Is.EqualTo(ApplyStatus.Undone), outcome.Message);
        Assert.That(outcome.Message, Does.Contain($"{planned.Network.Switches[1].Name} is offline"));
        Assert.That(_rig.Installed(), Is.Empty);
    }

    [Test]
    public async Task An_undo_goes_no_further_than_a_switch_that_cannot_follow()
    {
        var outcome = await _rig.ApplyAsync([.. TwoStages, [Add(1, Route(3))]], Impatient, DisconnectIn(stage: 3));

        Assert.That(outcome.Status, Is.EqualTo(ApplyStatus.Failed), outcome.Message);
        Assert.That(
            _rig.Installed(),
            Does.Contain((0, Route(1))),
            "switch 1 may still be sending traffic to this rule"
        );
    }

    [Test]
    public async Task Stopping_finishes_the_stage_in_hand_and_starts_no_other()
    {
        using var stop = new CancellationTokenSource();

        var outcome = await _rig.ApplyAsync(TwoStages, onProgress: _ => stop.Cancel(), stop: stop.Token);

        Assert.That((outcome.Status, outcome.StagesDone), Is.EqualTo((ApplyStatus.Stopped, 1)));
        Assert.That(_rig.Installed(), Is.EqualTo(new[] { (0, Route(1)) }));
    }

    [Test]
    public async Task What_an_abandoned_apply_leaves_pending_is_finished_or_removed_by_the_next()
    {
        await using var rig = await StartAsync(SandboxFor(dialect) with { Poll = TimeSpan.FromHours(1) });
        using var abandon = new CancellationTokenSource();
        var looks = 0;
        var first = InOneStage(Add(0, Route(1)), Add(0, Route(2)));
        var second = InOneStage(Add(0, Route(1)), Remove(0, Route(2)));

        var abandoned = await rig.ApplyAsync([first], onProgress: AbandonAtSecondLook, abandon: abandon.Token);
        var left = await rig.Controller.ReadAsync();
        var next = await rig.ApplyAsync([second], onProgress: PollFromFourthLook);

        var leftOfOurs = left.Tables[0].Where(entry => entry.Owner == Owner.Ours);
        Assert.That((abandoned.Status, next.Status), Is.EqualTo((ApplyStatus.Abandoned, ApplyStatus.Applied)));
        Assert.That(leftOfOurs.Select(entry => entry.Pending), Is.EqualTo(new[] { true, true }));
        Assert.That(rig.Installed(), Is.EqualTo(new[] { (0, Route(1)) }));

        void AbandonAtSecondLook(ApplyProgress progress)
        {
            looks++;
            if (looks == 2)
            {
                abandon.Cancel();
            }
        }

        void PollFromFourthLook(ApplyProgress progress)
        {
            looks++;
            if (looks >= 4)
            {
                rig.Server.Poll();
            }
        }
    }

    [Test]
    public async Task A_rule_that_was_refused_in_a_killed_run_is_sent_again()
    {
        var snapshot = await _rig.Controller.ReadAsync();
        var id = snapshot.Network.Switches[0].Id;
        await _rig.ApplyAsync([InOneStage(Add(0, Route(9)))]);
        _rig.Server.SetTableSize(0, 1);
        await _rig.Controller.WriteAsync([new RuleWrite(id, Route(1), Listed: null)]);
        _rig.Server.Poll();
        _rig.Server.SetTableSize(0, 100);
        var options = Patient with { ConfirmTimeout = TimeSpan.FromSeconds(5) };

        var outcome = await _rig.ApplyAsync([InOneStage(Add(0, Route(1)))], options);

        Assert.That(outcome.Status, Is.EqualTo(ApplyStatus.Applied), outcome.Message);
    }

    [Test]
    public async Task A_controller_that_fails_part_way_leaves_the_stages_before()
    {
        var failure = new Fault.Answer(400, """{"message":"no good"}""", "application/json");

        var outcome = await _rig.ApplyAsync(TwoStages, onProgress: FailInSecondStage);

        Assert.That((outcome.Status, outcome.StagesDone), Is.EqualTo((ApplyStatus.Failed, 1)));
        Assert.That(outcome.Message, Does.Contain("no good"));

        void FailInSecondStage(ApplyProgress progress)
        {
            _rig.Server.Faults = _ => progress.Stage == 2 ? failure : null;
        }
    }

    [Test]
    public async Task An_account_that_may_not_write_is_an_error_and_no_partial_apply()
    {
        _rig.Server.Faults = request => request.IsWrite ? new Fault.Answer(403) : null;

        await Assert.ThatAsync(
            () => _rig.ApplyAsync(TwoStages),
            Throws.InstanceOf<InputException>().With.Message.Contains("may not")
        );
        Assert.That(_rig.Writes(), Has.Count.EqualTo(1));
    }

    [Test]
    public async Task A_rule_that_would_replace_another_apps_is_refused()
    {
        _rig.Server.AddForeignRule(1, Route(2, port: 2));
        _rig.Server.Poll();

        await Assert.ThatAsync(() => _rig.ApplyAsync(TwoStages), Throws.InstanceOf<RefusalException>());
        Assert.That(_rig.Writes(), Is.Empty);
    }

    /// <summary>Takes switch 1 offline once the apply reports on this stage.</summary>
    private Action<ApplyProgress> DisconnectIn(int stage) =>
        progress =>
        {
            if (progress.Stage == stage)
            {
                _rig.Server.DisconnectSwitch(1);
            }
        };
}
