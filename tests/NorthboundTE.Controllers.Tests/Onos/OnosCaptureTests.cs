using System.Text.Json;
using NorthboundTE.Controllers.Measuring;
using NorthboundTE.Controllers.Snapshots;
using NorthboundTE.Controllers.Tests.Support;
using NorthboundTE.Core.Rules;
using NorthboundTE.Core.Traffic;
using NorthboundTE.Testing;

namespace NorthboundTE.Controllers.Tests.Onos;

public sealed class OnosCaptureTests
{
    [TestCase("controllers/onos-captures/snapshot", 5, 10, 4, 32)]
    [TestCase("data/onos-public/three-switches", 3, 4, 4, 12)]
    public void A_consistent_snapshot_reads_whole(string folder, int switches, int links, int hosts, int rules)
    {
        var snapshot = SnapshotFolder.Read(PublicData.Path(folder));
        var network = snapshot.Network;

        Assert.That(
            (network.Switches.Count, network.Links.Count, network.Hosts.Count, snapshot.Entries().Count),
            Is.EqualTo((switches, links, hosts, rules))
        );
        Assert.That(network.Hosts[0].Name, Is.EqualTo("10.0.0.1"));
        Assert.That(snapshot.Reactive);
        Assert.That(snapshot.Warnings, Is.Empty);
    }

    [Test]
    public void Replies_saved_at_different_times_read_with_a_few_warnings()
    {
        var snapshot = SnapshotFolder.Read(PublicData.Path("data/onos-public/mismatched"));

        Assert.That(snapshot.Network.Switches, Has.Count.EqualTo(6));
        Assert.That(
            snapshot.Warnings,
            Has.Count.InRange(2, 5).And.Some.Contains("links to switches").And.Some.Contains("hosts")
        );
    }

    [Test]
    public void Every_list_of_rules_reads_whole_and_survives_saving()
    {
        var replies = Directory.GetFiles(Captures.OnosFolder, "get-flow*.json");
        var lists = replies.Where(IsListOfRules).ToList();

        Assert.That(lists, Has.Count.GreaterThan(20));
        foreach (var path in lists)
        {
            var snapshot = Captures.Onos(("flows.json", path));
            var flows = JsonElement.Parse(File.ReadAllText(path)).GetProperty("flows");
            var ids = flows.EnumerateArray().Select(flow => flow.GetProperty("id").GetString());
            Assert.That(snapshot.Entries().Select(entry => entry.Id), Is.EquivalentTo(ids), path);
            Captures.AssertRulesSurviveSaving(snapshot);
        }

        static bool IsListOfRules(string path) =>
            File.ReadAllText(path).StartsWith("{\"flows\"", StringComparison.Ordinal);
    }

    [Test]
    public void Owners_are_told_apart()
    {
        var owners = Captures.Onos().Entries().CountBy(entry => entry.Owner).ToDictionary();
        var pending = Captures.Onos(("flows.json", "get-flows-application-pending-add.json")).Entries();

        Assert.That(owners.Keys, Is.EquivalentTo(new[] { Owner.Reactive, Owner.Fallback, Owner.Foreign }));
        Assert.That((owners[Owner.Reactive], owners[Owner.Fallback], owners[Owner.Foreign]), Is.EqualTo((12, 5, 15)));
        Assert.That(
            pending.Select(entry => (entry.Owner, entry.Pending)).Distinct(),
            Is.EqualTo(new[] { (Owner.Ours, true) })
        );
    }

    [Test]
    public void A_bandwidth_annotation_beats_the_port_speed()
    {
        var links = Captures.Onos(("links.json", "get-links-after-netcfg.json")).Network.Links;

        Assert.That(links.Select(link => link.KnownCapacity).Distinct(), Is.EquivalentTo(new[] { 1e8, 1e10 }));
    }

    [Test]
    public void A_disconnected_switch_is_left_out_and_its_rules_kept_aside()
    {
        var snapshot = Captures.Onos(
            ("devices.json", "get-devices-one-disconnected.json"),
            ("links.json", "get-links-one-disconnected.json")
        );

        Assert.That(snapshot.Network.Switches, Has.Count.EqualTo(4));
        Assert.That(snapshot.OfflineTables.Keys, Is.EqualTo(new[] { "of:0000000000000005" }));
    }

    [Test]
    public void The_snapshot_holds_four_flows()
    {
        var flows = TrafficMeter.Measure(Captures.Onos()).Flows;

        Assert.That(
            flows.Select(flow => (flow.Source, flow.Destination)),
            Is.EqualTo(new[] { (0, 2), (1, 3), (2, 0), (3, 1) })
        );
        Assert.That(flows.Select(flow => flow.Rate), Has.All.Positive);
    }

    [Test]
    public void Two_polls_give_rates_that_explain_the_port_counters()
    {
        var earlier = Captures.Onos(
            ("flows.json", "get-flows-fwd-default.json"),
            ("statistics.json", "get-statistics-ports.json")
        );
        var later = Captures.Onos(
            ("flows.json", "get-flows-fwd-default-next-poll.json"),
            ("statistics.json", "get-statistics-ports-next-poll.json")
        );

        var demands = TrafficMeter.Measure(earlier, later);

        var udp = demands.Flows.Single(flow => flow is { Source: 1, Destination: 3 });
        Assert.That(udp.Activity, Is.EqualTo(Activity.Active));
        Assert.That(udp.Rate, Is.EqualTo(2e6 * 1490 / 1448).Within(5).Percent, "2 Mbit/s of payload, and its headers");
        Assert.That(demands.Background, Has.Count.EqualTo(10).And.All.Zero);
    }
}
