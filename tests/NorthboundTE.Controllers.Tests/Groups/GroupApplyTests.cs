using System.Collections.Concurrent;
using NorthboundTE.Controllers.Applying;
using NorthboundTE.Controllers.Snapshots;
using NorthboundTE.Controllers.Tests.Support;
using NorthboundTE.Core;
using NorthboundTE.Core.Groups;
using NorthboundTE.Core.Plans;
using NorthboundTE.Core.Rules;
using NorthboundTE.Sandbox;
using NorthboundTE.Testing;
using static NorthboundTE.Controllers.Tests.Support.Rig;
using static NorthboundTE.Controllers.Tests.Support.TestGroups;

namespace NorthboundTE.Controllers.Tests.Groups;

[TestFixture(Dialect.Onos)]
[TestFixture(Dialect.OdlRests)]
[TestFixture(Dialect.OdlLegacy)]
public sealed class GroupApplyTests(Dialect dialect)
{
    private static readonly Rule Guarded = RouteThrough(Plain);

    private Rig _rig;
    private string[] _ids;

    [SetUp]
    public async Task Start()
    {
        _rig = await StartAsync(SandboxFor(dialect));
        _rig.PollOnEveryRequest();
        var network = await _rig.Controller.ReadTopologyAsync();
        _ids = [.. network.Switches.Select(@switch => @switch.Id)];
    }

    [TearDown]
    public async Task Stop() => await _rig.DisposeAsync();

    [Test]
    public async Task Groups_are_added_read_saved_and_cleared([Values] bool losesReplies)
    {
        using var folder = new TemporaryFolder();
        var seen = new ConcurrentDictionary<SandboxRequest, bool>();
        _rig.Server.Faults = request =>
            losesReplies && IsGroupWrite(request) && seen.TryAdd(request, true) ? new Fault.LoseReply() : null;
        var rules = new RuleSet(_ids.Length);
        rules.Add(0, Guarded);
        rules.Add(0, Route(2) with { Treatment = Treatment.Through(Tagging, new SetEthDst(new(0x99))) });
        rules.Add(1, RouteThrough(Untagging));

        var applied = await _rig.ApplyPlanAsync(await _rig.StagesToAsync(rules.All));
        await _rig.Controller.SaveAsync(folder.Path);

        // No other app forwards, so the three rules are written twice: plain at once, and then with their groups.
        Assert.That((applied.Status, applied.ChangesMade), Is.EqualTo((ApplyStatus.Applied, 9)), applied.Message);
        Assert.That(applied.Warnings, Is.Empty);
        Assert.That(_rig.Installed(), Is.EquivalentTo(rules.All));
        Assert.That(SnapshotFolder.Read(folder.Path).OurRules().All, Is.EquivalentTo(rules.All));
        Assert.That(await _rig.StagesToAsync(rules.All), Is.Empty);

        var cleared = await _rig.ApplyPlanAsync(await _rig.StagesToAsync());

        Assert.That((cleared.Status, cleared.ChangesMade), Is.EqualTo((ApplyStatus.Applied, 6)), cleared.Message);
        Assert.That((await _rig.Controller.ReadAsync()).Groups, Is.Empty);
        Assert.That(GroupsOn(0).Concat(GroupsOn(1)), Is.Empty);
    }

    [Test]
    public async Task A_switch_that_does_not_take_all_its_groups_gets_plain_rules()
    {
        await _rig.ApplyPlanAsync([Writes(0, (null, Route(1)))]);
        _rig.Server.SetGroupTableSize(0, 1);
        var variant = new Rule(
            Priorities.OfBackupVariant(Guarded),
            Guarded.Match.WithInPort(2),
            Treatment.Through(Tagging)
        );
        Stage[] stages =
        [
            new([]) { GroupChanges = [.. Adds(0, Plain, Tagging).GroupChanges, .. Adds(1, Plain).GroupChanges] },
            Writes(0, (Route(1), Guarded), (null, variant), (null, RouteThrough(Tagging, host: 2))),
            Writes(1, (null, Guarded)),
        ];

        var outcome = await _rig.ApplyPlanAsync(stages, Impatient);

        Assert.That((outcome.Status, outcome.ChangesMade), Is.EqualTo((ApplyStatus.Applied, 3)), outcome.Message);
        Assert.That(outcome.SwitchesWithoutGroups, Is.EqualTo(_ids[..1]));
        Assert.That(outcome.Warnings.Single(), Does.Contain("did not confirm").And.Contain("group-table-size: 0"));
        Assert.That(_rig.Installed(), Is.EquivalentTo(new[] { (0, Route(1)), (0, Route(2)), (1, Guarded) }));
        Assert.That((await _rig.Controller.ReadAsync()).GroupsOn(0), Is.Empty);
    }

    [Test]
    public async Task Groups_that_the_controller_refuses_are_not_waited_for([Values(400, 403, 501)] int status)
    {
        _rig.Server.Faults = request => IsGroupWrite(request) ? new Fault.Answer(status) : null;

        var outcome = await _rig.ApplyPlanAsync([Adds(0, Plain), Writes(0, (null, Guarded))]);

        Assert.That(outcome.IsComplete, outcome.Message);
        Assert.That(outcome.Warnings.Single(), Does.Contain("refused").And.Contain($"{status}"));
        Assert.That(_rig.Installed(), Is.EqualTo(new[] { (0, Route(1)) }));
    }

    [Test]
    public async Task An_account_that_may_not_write_is_told_so()
    {
        _rig.Server.Faults = request => request.IsWrite ? new Fault.Answer(403) : null;

        var error = await Assert.CatchAsync<InputException>(() =>
            _rig.ApplyPlanAsync([Adds(0, Plain), Writes(0, (null, Guarded))])
        );

        Assert.That(error.Message, Does.Contain("may not"));
    }

    [Test]
    public async Task An_undo_restores_old_groups_before_their_rules_and_deletes_new_ones_after_theirs()
    {
        await ProtectAsync();
        _rig.Server.SetTableSize(1, 1);
        var sawRuleMissing = false;
        _rig.Server.Faults = _ =>
        {
            _rig.Server.Poll();
            sawRuleMissing |= !_rig.Installed().Exists(held => held.Switch == 0);
            return null;
        };
        Stage[] stages =
        [
            Adds(0, Tagging),
            Writes(0, (Guarded, RouteThrough(Tagging))),
            Removes(0, Plain),
            Writes(1, (null, Route(1)), (null, Route(2))),
        ];

        var outcome = await _rig.ApplyPlanAsync(stages, Impatient);

        Assert.That((outcome.Status, outcome.StagesDone), Is.EqualTo((ApplyStatus.Undone, 0)), outcome.Message);
        Assert.That(_rig.Installed(), Is.EqualTo(new[] { (0, Guarded) }));
        Assert.That(GroupsOn(0), Is.EqualTo(new[] { Plain }));
        Assert.That(sawRuleMissing, Is.False);
    }

    [Test]
    public async Task A_switch_that_is_offline_fails_the_apply_and_is_sent_no_group()
    {
        _rig.Server.DisconnectSwitch(1);

        var outcome = await _rig.ApplyPlanAsync([Adds(0, Plain), Adds(1, Plain)]);

        Assert.That(outcome.Status, Is.EqualTo(ApplyStatus.Undone), outcome.Message);
        Assert.That(outcome.Message, Does.Contain("is offline"));
        Assert.That(outcome.SwitchesWithoutGroups, Is.Empty);
        _rig.Server.ReconnectSwitch(1);
        Assert.That(GroupsOn(0).Concat(GroupsOn(1)), Is.Empty);
    }

    [Test]
    public async Task A_group_stays_while_a_rule_points_at_it([Values] bool isOurs)
    {
        var rule = isOurs ? Guarded : Guarded with { Priority = 40000 };
        await _rig.ApplyPlanAsync(isOurs ? [Adds(0, Plain), Writes(0, (null, rule))] : [Adds(0, Plain)]);
        if (!isOurs)
        {
            _rig.Server.AddForeignRule(0, rule);
        }

        var outcome = await _rig.ApplyPlanAsync([Removes(0, Plain)]);

        Assert.That(outcome.Warnings.Single(), Does.Contain("points at one"));
        Assert.That(outcome.ChangesMade, Is.Zero);
        Assert.That(GroupsOn(0), Is.EqualTo(new[] { Plain }));
    }

    [Test]
    public async Task A_rule_whose_group_was_deleted_is_pending_and_the_next_plan_mends_it([Values] bool isWanted)
    {
        await ProtectAsync();
        var delete = new GroupWrite(_ids[0], Plain.Id, Group: null, Listed: null);
        await _rig.Controller.WriteGroupsAsync([delete]);
        var rules = new RuleSet(_ids.Length);
        if (isWanted)
        {
            rules.Add(0, Guarded);
        }

        var broken = await _rig.Controller.ReadAsync();
        var outcome = await _rig.ApplyPlanAsync(await _rig.StagesToAsync(rules.All));

        Assert.That(broken.Entries().Single(entry => entry.Owner == Owner.Ours).Pending);
        Assert.That(outcome.IsComplete, outcome.Message);
        Assert.That(_rig.Installed(), Is.EqualTo(rules.All));
        Assert.That(await _rig.StagesToAsync(rules.All), Is.Empty);
    }

    [Test]
    public async Task A_group_that_an_earlier_run_left_pending_is_added()
    {
        _rig.Server.SetGroupTableSize(0, 0);
        await _rig.Controller.WriteGroupsAsync([new GroupWrite(_ids[0], Plain.Id, Plain, Listed: null)]);
        _rig.Server.SetGroupTableSize(0, 1);

        await ProtectAsync();

        Assert.That(_rig.Installed(), Is.EqualTo(new[] { (0, Guarded) }));
    }

    [Test]
    public async Task A_group_is_added_although_the_controller_has_not_seen_the_last_of_its_id_go()
    {
        await using var rig = await StartAsync(SandboxFor(dialect) with { Poll = TimeSpan.FromHours(1) });
        rig.PollOnEveryRequest();
        await rig.ApplyPlanAsync([Adds(0, Plain)]);
        rig.Server.Faults = null;
        await rig.Controller.WriteGroupsAsync([new GroupWrite(_ids[0], Plain.Id, Group: null, Listed: null)]);
        var looks = 0;

        var applier = new Applier(rig.Controller, Patient, TimeProvider.System);
        var progress = new SynchronousProgress(_ => PollFromTheThirdLook());
        var outcome = await applier.ApplyAsync(await rig.Controller.ReadAsync(), [Adds(0, Plain)], progress);

        Assert.That(outcome.Warnings, Is.Empty);
        Assert.That(rig.Server.State().GroupsOn(0).Single().Group, Is.EqualTo(Plain));
        Assert.That(rig.Writes(), Has.Count.EqualTo(3));

        void PollFromTheThirdLook()
        {
            looks++;
            if (looks >= 3)
            {
                rig.Server.Poll();
            }
        }
    }

    [Test]
    public async Task Nothing_is_written_for_a_plan_that_no_longer_fits_the_groups()
    {
        var snapshot = await _rig.Controller.ReadAsync();
        var taken = WithGroup(new GroupEntry(Plain.Id, Owner.Foreign));
        var changed = WithGroup(new GroupEntry(Plain.Id, Owner.Ours, Tagging with { Id = Plain.Id }));

        Assert.That(await RefusalOf(taken, Adds(0, Plain)), Does.Contain("not ours"));
        Assert.That(await RefusalOf(taken, Removes(0, Plain)), Does.Contain("not ours"));
        Assert.That(await RefusalOf(snapshot, Removes(0, Plain with { Id = 7 })), Does.Contain("not ours"));
        Assert.That(await RefusalOf(changed, Adds(0, Plain)), Does.Contain("other buckets"));
        Assert.That(await RefusalOf(snapshot, Writes(0, (null, Guarded))), Does.Contain("is gone"));
        Assert.That(
            await RefusalOf(snapshot with { WhyNoGroups = "it fails" }, Adds(0, Plain)),
            Does.Contain("it fails")
        );
        Assert.That(_rig.Writes(), Is.Empty);

        Snapshot WithGroup(GroupEntry entry) =>
            snapshot with
            {
                Groups = new Dictionary<string, IReadOnlyList<GroupEntry>> { [_ids[0]] = [entry] },
            };
    }

    private static bool IsGroupWrite(SandboxRequest request) => request.IsWrite && request.Path.Contains("group");

    private Stage Adds(int @switch, params FailoverGroup[] groups) => GroupStage(@switch, ChangeKind.Add, groups);

    private Stage Removes(int @switch, params FailoverGroup[] groups) => GroupStage(@switch, ChangeKind.Remove, groups);

    private Stage GroupStage(int @switch, ChangeKind kind, FailoverGroup[] groups) =>
        new([]) { GroupChanges = [.. groups.Select(group => new GroupChange(_ids[@switch], kind, group.Id, group))] };

    private Stage Writes(int @switch, params (Rule Old, Rule New)[] changes) =>
        new([.. changes.Select(change => new RuleChange(_ids[@switch], change.Old, change.New))]);

    private List<FailoverGroup> GroupsOn(int @switch) =>
        [.. _rig.Server.State().GroupsOn(@switch).Select(entry => entry.Group)];

    private Task<ApplyOutcome> ProtectAsync() => _rig.ApplyPlanAsync([Adds(0, Plain), Writes(0, (null, Guarded))]);

    private async Task<string> RefusalOf(Snapshot planned, Stage stage)
    {
        var applier = new Applier(_rig.Controller, Patient, TimeProvider.System);
        var refusal = await Assert.CatchAsync<RefusalException>(() => applier.ApplyAsync(planned, [stage]));
        return refusal.Message;
    }
}
