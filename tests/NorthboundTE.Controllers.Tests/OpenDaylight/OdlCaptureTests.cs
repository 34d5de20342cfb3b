using NorthboundTE.Controllers.Measuring;
using NorthboundTE.Controllers.Tests.Support;
using NorthboundTE.Core.Networks;
using NorthboundTE.Core.Rules;

namespace NorthboundTE.Controllers.Tests.OpenDaylight;

/// <summary>The counts are those published with the captures, less each switch's LOCAL port.</summary>
public sealed class OdlCaptureTests
{
    [TestCase("opennms-topology", 7, 27 - 7, 8, 12)]
    [TestCase("pair-topology", 2, 9 - 2, 5, 1)]
    [TestCase("mesh-topology", 10, 56 - 10, 10, 36)]
    [TestCase("cisco-topology", 7, 27 - 7, 0, 12)]
    public void Topologies_read_to_their_counts(string capture, int switches, int ports, int hosts, int links)
    {
        var network = Captures.OpenDaylight(capture).Network;

        var portsRead = network.Switches.Sum(@switch => @switch.Ports.Count);
        var counts = (network.Switches.Count, portsRead, network.Hosts.Count, network.Links.Count);
        Assert.That(counts, Is.EqualTo((switches, ports, hosts, links)));
    }

    [TestCase("opennms-topology", "10.0.0.1", "openflow:3/1")]
    [TestCase("opennms-topology", "10.0.0.8", "openflow:7/2")]
    [TestCase("pair-topology", "10.0.0.5", "openflow:2/3")]
    [TestCase("mesh-topology", "10.0.0.10", "openflow:10/2")]
    public void Hosts_are_on_their_ports(string capture, string host, string port)
    {
        var network = Captures.OpenDaylight(capture).Network;

        Assert.That(network.Describe(network.Hosts[network.FindHosts(host).Single()].Location), Is.EqualTo(port));
    }

    [TestCase("opennms-node", 1, 5 - 1, "100:1 2:4 0:1", 2, 1055656020L)]
    [TestCase("pair-inventory", 2, 9 - 2, "100:2 10:8 2:7 0:2", 19, 3921430538L)]
    [TestCase("odltools-inventory", 3, 24 - 3, "", 0, 0L)]
    [TestCase("rfc8040-table", 1, 0, "4:2 0:1", 1, 10880L)]
    public void Inventories_read_to_their_counts(
        string capture,
        int switches,
        int ports,
        string priorities,
        int alienIds,
        long bytes
    )
    {
        var snapshot = Captures.OpenDaylight(capture);
        var entries = snapshot.Entries();

        var byPriority = entries.CountBy(entry => entry.Rule.Priority).OrderByDescending(count => count.Key);
        Assert.That(snapshot.Network.Switches, Has.Count.EqualTo(switches));
        Assert.That(snapshot.Network.Switches.Sum(@switch => @switch.Ports.Count), Is.EqualTo(ports));
        Assert.That(string.Join(' ', byPriority.Select(count => $"{count.Key}:{count.Value}")), Is.EqualTo(priorities));
        Assert.That(entries.Count(entry => entry.Id.StartsWith('#')), Is.EqualTo(alienIds));
        Assert.That(entries.Sum(entry => (long)entry.Counters.Bytes), Is.EqualTo(bytes));
        Assert.That(entries.Select(entry => entry.Rule.Match.Opaque), Has.All.Null);
        Captures.AssertRulesSurviveSaving(snapshot);
    }

    [Test]
    public void Actions_are_put_in_order()
    {
        var flood = Captures.OpenDaylight("opennms-node").Entries().Single(entry => entry.Rule.Match.InPort == 1);

        Assert.That(flood.Rule.Treatment.Outputs, Is.EqualTo(new uint[] { 2, 3, 4, ReservedPort.Controller }));
    }

    [Test]
    public void A_topology_and_its_inventory_make_one_network()
    {
        var snapshot = Captures.OpenDaylight("pair-inventory", "pair-topology");

        Assert.That(
            snapshot.Network.Links.Single().KnownCapacity,
            Is.EqualTo(1e10),
            "from the port's features, as it states no speed"
        );
        Assert.That(snapshot.Warnings.Single(), Does.Contain("one direction"));
        var owners = snapshot.Entries().CountBy(entry => entry.Owner).ToDictionary();
        Assert.That(owners.Keys, Is.EquivalentTo(new[] { Owner.Foreign, Owner.Reactive, Owner.Fallback }));
        Assert.That((owners[Owner.Foreign], owners[Owner.Reactive], owners[Owner.Fallback]), Is.EqualTo((2, 8, 9)));
        Assert.That(snapshot.PortCounters, Has.Count.EqualTo(7));
        Assert.That(snapshot.Reactive, Is.False);
        Assert.That(TrafficMeter.Measure(snapshot).Flows, Has.Count.EqualTo(8));
    }
}
