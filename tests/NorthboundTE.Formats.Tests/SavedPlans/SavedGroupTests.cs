using System.Text;
using NorthboundTE.Core;
using NorthboundTE.Core.Groups;
using NorthboundTE.Core.Networks;
using NorthboundTE.Core.Plans;
using NorthboundTE.Core.Rules;
using NorthboundTE.Formats.SavedPlans;
using NorthboundTE.Testing;

namespace NorthboundTE.Formats.Tests.SavedPlans;

public sealed class SavedGroupTests
{
    private const string First = "of:0000000000000001";

    private static readonly Snapshot Plain = ProtectedTriangle.Plain;
    private static readonly Snapshot Protected = ProtectedTriangle.Protected;
    private static readonly SavedPlan Protecting = Saved(Plain, Protected);
    private static readonly SavedPlan Unprotecting = Saved(Protected, Plain);

    [Test]
    public void Groups_come_back_as_they_were_in_rules_and_in_stages()
    {
        var labelling = new Treatment(new PushVlan(), new SetVlan(3000), new Output(ReservedPort.InPort));
        var group = new FailoverGroup(FailoverGroup.LastId, new(1, Treatment.Forward(1)), new(2, labelling));
        var rule = new Rule(12, Match.Any.WithInPort(2), Treatment.Through(group, new SetEthDst(new(2))));
        Stage[] stages =
        [
            new([]) { GroupChanges = [new(First, ChangeKind.Add, group.Id, group)] },
            new([new(First, null, rule)]),
            new([]) { GroupChanges = [new(First, ChangeKind.Remove, FailoverGroup.FirstId, Group: null)] },
            new([]) { GroupChanges = [new(First, ChangeKind.Remove, group.Id, group)] },
        ];

        var read = Read(TextOf(Protecting with { Stages = stages })).Stages;

        Assert.That(read.Select(stage => stage.Changes), Is.EqualTo(stages.Select(stage => stage.Changes)));
        Assert.That(read.Select(stage => stage.GroupChanges), Is.EqualTo(stages.Select(stage => stage.GroupChanges)));
    }

    [Test]
    public void A_plan_that_is_read_back_leads_to_the_same_groups()
    {
        var read = Read(TextOf(Protecting));

        read.EnsureCurrent(Plain);
        var desired = read.On(Plain, ProtectedTriangle.Demands).Desired;

        Assert.That(desired.GroupsOn(0), Has.Count.EqualTo(2).And.EquivalentTo(Protected.GroupsOn(0)));
    }

    [Test]
    public void Only_a_plan_with_groups_is_of_version_2()
    {
        var sized = WithGroupTableSize(Plain, 8);
        var withoutGroups = TextOf(Saved(sized, sized));

        Assert.That(withoutGroups, Does.Contain("\"formatVersion\": 1").And.Not.Contain("group").IgnoreCase);
        Assert.That(TextOf(Protecting), Does.Contain("\"formatVersion\": 2"));
        Assert.That(TextOf(Saved(Protected, Protected)), Does.Contain("\"formatVersion\": 2"));
    }

    [TestCase("\"formatVersion\": 2", "\"formatVersion\": 1", "was saved as version 2")]
    [TestCase("\"formatVersion\": 2", "\"formatVersion\": 3", "upgrade nbte")]
    [TestCase("watch=1", "watch=3", "has been altered")]
    public void An_edited_file_is_refused(string old, string replacement, string message)
    {
        var edited = TextOf(Protecting).Replace(old, replacement, StringComparison.Ordinal);

        Assert.That(() => Read(edited), Throws.TypeOf<InputException>().With.Message.Contains(message));
    }

    [Test]
    public void A_file_cannot_remove_a_group_of_another_app()
    {
        var removal = new Stage([]) { GroupChanges = [new(First, ChangeKind.Remove, Id: 7, Group: null)] };
        var text = TextOf(Protecting with { Stages = [removal] });

        Assert.That(() => Read(text), Throws.TypeOf<InputException>().With.Message.Contains("not one of ours"));
    }

    [Test]
    public void A_change_to_our_groups_makes_it_stale()
    {
        var ours = Protected.GroupsOn(0);

        AssertStale(Unprotecting, WithGroups(Protected, ours[0]), "our groups have changed on 1 switch");
        AssertStale(Unprotecting, WithGroups(Protected, ours[0], ours[1] with { Pending = true }), "our groups");
        AssertStale(Protecting, WithGroups(Plain, ours[0]), "our groups have changed");
    }

    [Test]
    public void A_group_that_can_no_longer_be_written_makes_it_stale()
    {
        var foreign = new GroupEntry(FailoverGroup.FirstId + 1, Owner.Foreign);

        AssertStale(Protecting, WithGroups(Plain, foreign), "0x4e420001 is no longer free on s1");
        AssertStale(Protecting, WithGroupTableSize(Plain, 1), "s1 has no room for its new groups, as its limit is 1");
        AssertStale(Protecting, Plain with { WhyNoGroups = "it lists none" }, "as it lists none");
    }

    [Test]
    public void Groups_of_other_apps_and_groups_on_their_way_out_do_not_make_it_stale()
    {
        var deleting = new GroupEntry(FailoverGroup.LastId, Owner.Ours) { Deleting = true };
        var now = WithGroups(Plain, new GroupEntry(7, Owner.Foreign), deleting);

        Assert.That(() => Protecting.EnsureCurrent(now), Throws.Nothing);
    }

    private static void AssertStale(SavedPlan plan, Snapshot now, string reason) =>
        Assert.That(() => plan.EnsureCurrent(now), Throws.TypeOf<RefusalException>().With.Message.Contains(reason));

    private static SavedPlan Saved(Snapshot current, Snapshot desired) =>
        SavedPlan.Of(ProtectedTriangle.Plan(current, desired));

    private static Snapshot WithGroups(Snapshot snapshot, params GroupEntry[] onFirst)
    {
        var groups = snapshot.Groups.ToDictionary();
        groups[First] = onFirst;
        return snapshot with { Groups = groups };
    }

    private static Snapshot WithGroupTableSize(Snapshot snapshot, int size) =>
        snapshot.WithSwitches((@switch, _) => @switch with { KnownGroupTableSize = size });

    private static string TextOf(SavedPlan plan)
    {
        using var stream = new MemoryStream();
        SavedPlanFile.Write(plan, stream);
        return Encoding.UTF8.GetString(stream.ToArray());
    }

    private static SavedPlan Read(string text)
    {
        using var folder = new TemporaryFolder();
        return SavedPlanFile.Read(folder.Write("plan.json", text));
    }
}
