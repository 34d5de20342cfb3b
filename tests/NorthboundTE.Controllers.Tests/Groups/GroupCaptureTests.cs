using System.Text.Json.Nodes;
using System.Text.RegularExpressions;
using NorthboundTE.Controllers.Snapshots;
using NorthboundTE.Controllers.Tests.Support;
using NorthboundTE.Core;
using NorthboundTE.Core.Groups;
using NorthboundTE.Core.Networks;
using NorthboundTE.Core.Rules;
using NorthboundTE.Testing;

namespace NorthboundTE.Controllers.Tests.Groups;

/// <summary>The captured groups have ids outside our range, so some tests move them into it.</summary>
public sealed partial class GroupCaptureTests
{
    private const string FirstSwitch = "of:0000000000000001";

    [Test]
    public void Groups_outside_our_range_are_another_apps_whatever_their_cookie()
    {
        var snapshot = Captures.Onos(("groups.json", "groups/get-all.reply.json"));

        var groups = snapshot.Groups.Values.SelectMany(table => table).Select(entry => (entry.Owner, entry.Group));
        Assert.That(groups.ToList(), Has.Count.EqualTo(15).And.All.EqualTo((Owner.Foreign, (FailoverGroup)null)));
    }

    [Test]
    public void A_group_in_our_range_is_another_apps_without_our_cookie()
    {
        var snapshot = ReadAsOurs("get-added", "get-flows-with-group", withOurCookies: false);

        Assert.That(snapshot.Groups[FirstSwitch].Single().Owner, Is.EqualTo(Owner.Foreign));
        Assert.That(snapshot.Entries().Select(entry => entry.Rule.Treatment.Group), Has.All.Null);
    }

    [Test]
    public void Our_buckets_are_read_and_a_group_of_three_is_not_one_that_we_write()
    {
        var snapshot = ReadAsOurs("get-all", "get-flows-with-group");

        var groups = snapshot.Groups.Values.SelectMany(table => table).ToDictionary(entry => entry.Id);
        var bypass = new Treatment(new PushVlan(), new SetVlan(3501), new Output(ReservedPort.InPort));
        var expected = new FailoverGroup(IdOf(1052), new Bucket(3, Treatment.Forward(3)), new Bucket(2, bypass));
        Assert.That(groups[IdOf(1052)].Group, Is.EqualTo(expected));
        Assert.That(groups[IdOf(1001)], Is.EqualTo(new GroupEntry(IdOf(1001), Owner.Ours)));
    }

    [TestCase("get-added", false)]
    [TestCase("get-just-posted", true)]
    public void Our_rule_is_joined_to_its_group_and_is_pending_while_that_is(string groups, bool isPending)
    {
        var snapshot = ReadAsOurs(groups, "get-flows-with-group");

        var group = snapshot.Groups[FirstSwitch].Single();
        var entry = snapshot.Entries().Single(entry => entry.Rule.Treatment.Group is not null);
        Assert.That(entry.Rule.Treatment, Is.EqualTo(Treatment.Through(group.Group)));
        Assert.That(entry.Rule.Treatment.PlainOutput, Is.EqualTo(4));
        Assert.That((group.Pending, entry.Pending), Is.EqualTo((isPending, isPending)));
    }

    [Test]
    public void A_rule_whose_group_was_deleted_is_pending_although_it_is_listed_as_added()
    {
        var snapshot = ReadAsOurs("get-after-delete", "get-flows-group-deleted");

        var deleted = snapshot.Groups[FirstSwitch].Single(entry => entry.Deleting);
        var orphan = snapshot.Entries().Single(entry => entry.Rule.Treatment.Group?.Id == deleted.Id);
        Assert.That(orphan.Pending);
    }

    [Test]
    public void OpenDaylight_tells_of_other_apps_groups_and_of_its_switches_room()
    {
        var snapshot = SnapshotFolder.Read(PublicData.Path("controllers/opendaylight-captures/lab/nitrogen-foreign"));

        var groups = snapshot.Groups.Values.SelectMany(table => table);
        Assert.That(groups, Does.Contain(new GroupEntry(7, Owner.Foreign)));
        Assert.That(snapshot.Network.Switches.Select(@switch => @switch.GroupTableSize), Has.All.EqualTo(int.MaxValue));
    }

    private static uint IdOf(uint captured) => FailoverGroup.FirstId + captured;

    private static Snapshot ReadAsOurs(string groups, string flows, bool withOurCookies = true)
    {
        using var folder = new TemporaryFolder();
        SnapshotFolder.Write(folder.Path, Captures.Onos());
        var reply = JsonNode.Parse(Capture(groups));
        foreach (var group in reply["groups"].AsArray())
        {
            var id = IdOf((uint)group["id"]);
            group["id"] = id;
            group["appCookie"] = withOurCookies ? $"0x4E425445{id:X8}" : "0x1234";
        }

        folder.Write("groups.json", reply.ToJsonString());
        folder.Write("flows.json", GroupId().Replace(Capture(flows), id => $"{IdOf(uint.Parse(id.Value, null))}"));
        return SnapshotFolder.Read(folder.Path);
    }

    private static string Capture(string name) =>
        File.ReadAllText(Path.Combine(Captures.OnosFolder, "groups", $"{name}.reply.json"));

    [GeneratedRegex("(?<=\"GROUP\",\"groupId\":)[0-9]+")]
    private static partial Regex GroupId();
}
