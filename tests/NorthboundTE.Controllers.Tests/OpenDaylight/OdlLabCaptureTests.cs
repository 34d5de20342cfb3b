using NorthboundTE.Controllers.Snapshots;
using NorthboundTE.Controllers.Tests.Support;
using NorthboundTE.Core;
using NorthboundTE.Core.Networks;
using NorthboundTE.Core.Rules;
using NorthboundTE.Testing;

namespace NorthboundTE.Controllers.Tests.OpenDaylight;

/// <summary>Replies of a running OpenDaylight with five switches, after applies and beside other apps.</summary>
public sealed class OdlLabCaptureTests
{
    [TestCase("nitrogen-delegate", new[] { 27, 56, 38, 27, 55 })]
    [TestCase("calcium-restconf-delegate", new[] { 27, 56, 38, 27, 55 })]
    [TestCase("nitrogen-foreign", new[] { 11, 6, 9, 21, 8 })]
    [TestCase("nitrogen-l2switch", new[] { 8, 5, 8, 6, 5 })]
    public void Every_table_is_read_in_full_with_no_false_alarm(string capture, int[] rules)
    {
        var snapshot = Read(capture);

        Assert.That(snapshot.Tables.Select(table => table.Count), Is.EqualTo(rules));
        Assert.That(snapshot.UnseenTables, Is.Empty);
        Assert.That(snapshot.Warnings, Is.Empty);
        Assert.That(snapshot.Entries().Where(entry => entry.Pending || entry.Unstored), Is.Empty);
        Captures.AssertRulesSurviveSaving(snapshot);
    }

    [Test]
    public void Our_rules_read_the_same_through_both_generations_of_the_API()
    {
        var legacy = Read("nitrogen-delegate").OurRules().All.ToList();
        var rfc8040 = Read("calcium-restconf-delegate").OurRules().All;

        Assert.That(legacy, Has.Count.EqualTo(198));
        Assert.That(rfc8040, Is.EquivalentTo(legacy));
    }

    [Test]
    public void Other_apps_rules_keep_their_table_and_what_we_do_not_model()
    {
        var theirs = Read("nitrogen-foreign").Entries().FindAll(entry => entry.Owner != Owner.Ours);

        var actions = theirs.SelectMany(entry => entry.Rule.Treatment.Actions).OfType<OpaqueAction>();
        Assert.That(theirs.Select(entry => entry.Table).Distinct(), Is.EquivalentTo(new[] { 0, 3 }));
        Assert.That(actions.Select(action => action.NextTable), Has.One.EqualTo(3));
    }

    [Test]
    public void Flood_rules_are_a_last_resort_and_those_for_host_ports_copy_to_the_controller()
    {
        var snapshot = Read("nitrogen-l2switch");

        var floods = snapshot.Entries().FindAll(entry => entry.Rule.Priority == 2);
        var copying = floods.Count(entry => entry.Rule.Treatment.Outputs.Contains(ReservedPort.Controller));
        Assert.That(floods.Select(entry => entry.Owner), Has.All.EqualTo(Owner.Fallback));
        Assert.That(snapshot.Network.Hosts, Has.Count.EqualTo(6));
        Assert.That(copying, Is.EqualTo(6));
    }

    private static Snapshot Read(string capture) =>
        SnapshotFolder.Read(PublicData.Path($"controllers/opendaylight-captures/lab/{capture}"));
}
