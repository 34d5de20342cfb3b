using NorthboundTE.Controllers.Snapshots;
using NorthboundTE.Controllers.Tests.Support;
using NorthboundTE.Core;
using NorthboundTE.Core.Groups;
using NorthboundTE.Core.Rules;
using NorthboundTE.Testing;
using static NorthboundTE.Controllers.Tests.Support.TestGroups;

namespace NorthboundTE.Controllers.Tests.Groups;

public sealed class GroupFolderTests
{
    private TemporaryFolder _folder;

    [SetUp]
    public void Create() => _folder = new TemporaryFolder();

    [TearDown]
    public void Delete() => _folder.Dispose();

    [Test]
    public void Groups_of_every_kind_survive_saving()
    {
        var planned = Protected();
        GroupEntry[] others =
        [
            new(7, Owner.Foreign),
            new(Plain.Id, Owner.Ours, Plain) { Pending = true },
            new(Tagging.Id, Owner.Ours) { Deleting = true },
            new(Untagging.Id, Owner.Foreign),
        ];
        var groups = planned.Groups.ToDictionary();
        groups[planned.Network.Switches[1].Id] = others;

        SnapshotFolder.Write(_folder.Path, planned with { Groups = groups });
        var saved = SnapshotFolder.Read(_folder.Path);

        Assert.That(saved.OurRules().All, Is.EqualTo(planned.OurRules().All));
        Assert.That(saved.Entries().Select(entry => entry.Pending), Has.All.False);
        Assert.That(saved.GroupsOn(0), Is.EquivalentTo(planned.GroupsOn(0)));
        Assert.That(saved.GroupsOn(1), Is.EqualTo(others));
    }

    [Test]
    public void Without_the_file_only_switches_whose_rules_point_at_groups_are_unseen()
    {
        SnapshotFolder.Write(_folder.Path, Protected());
        File.Delete(_folder.PathOf("groups.json"));

        var saved = SnapshotFolder.Read(_folder.Path);

        Assert.That(saved.UnseenTables.Keys.Single(), Is.Zero);
        Assert.That(saved.Warnings.Single(), Does.Contain("groups.json is missing"));
        Assert.That(saved.WhyNoGroups, Is.Null);
    }

    [Test]
    public void A_rule_whose_group_is_not_listed_is_pending()
    {
        SnapshotFolder.Write(_folder.Path, Protected());
        _folder.Write("groups.json", """{"groups":[]}""");

        var saved = SnapshotFolder.Read(_folder.Path);

        Assert.That(saved.Tables[0].Select(entry => entry.Pending), Is.EqualTo(new[] { true, true }));
        Captures.AssertRulesSurviveSaving(saved);
    }

    [TestCase("{\"groups\":[\n{\"id\":\"x\"}]}", "groups.json, line 2: expected a group id")]
    [TestCase("{\"groups\":[\n{\"id\":1}]}", "groups.json, line 2: \"deviceId\" is missing")]
    [TestCase("{\"code\":503}", "groups.json, line 1: expected a list named \"groups\"")]
    public void A_bad_file_is_named_with_line_and_cause(string text, string message)
    {
        SnapshotFolder.Write(_folder.Path, Protected());
        _folder.Write("groups.json", text);

        var error = Assert.Catch<InputException>(() => SnapshotFolder.Read(_folder.Path));

        Assert.That(error.Message, Does.Contain(message));
    }

    [TestCase("\"types:group-all\"", "9", 0)]
    [TestCase("\"types:group-all\",\"types:group-ff\"", "512,0,32", 32)]
    [TestCase("\"group-ff\"", "", null)]
    public void OpenDaylights_features_give_the_group_table_size(string types, string limits, int? size)
    {
        var features = $$"""{"group-types-supported":[{{types}}],"max-groups":[{{limits}}]}""";
        var node = $$"""{"id":"openflow:1","node-connector":[{"id":"openflow:1:1"}],"a:group-features":{{features}}}""";
        _folder.Write("node.json", $$"""{"node":[{{node}}]}""");

        var read = SnapshotFolder.Read(_folder.Path);
        SnapshotFolder.Write(_folder.Path, read);
        var saved = SnapshotFolder.Read(_folder.Path);

        Assert.That(read.Network.Switches[0].KnownGroupTableSize, Is.EqualTo(size));
        Assert.That(saved.Network.Switches[0].KnownGroupTableSize, Is.EqualTo(size));
    }

    private static Snapshot Protected()
    {
        var rules = new RuleSet(4);
        rules.Add(0, RouteThrough(Plain));
        rules.Add(0, Rig.Route(2) with { Treatment = Treatment.Through(Tagging, new PopVlan()) });
        rules.Add(1, Rig.Route(1));
        return Snapshot.Of(TestNetworks.Ring(4)).With(rules);
    }
}
