using NorthboundTE.Core.Networks;
using NorthboundTE.Core.Scenarios;
using NorthboundTE.Formats.Topologies;
using NorthboundTE.Formats.Traffic;
using NorthboundTE.Testing;
using static NorthboundTE.Formats.Tests.Samples;

namespace NorthboundTE.Formats.Tests.Topologies;

public class TopologyFileTests
{
    private static IEnumerable<string> Shipped =>
        Directory.GetFiles(Repository.PathOf("topologies"), "*.yaml").Select(Path.GetFileName).Order();

    [Test]
    public void What_is_stated_is_kept_and_the_rest_handed_out()
    {
        var network = Samples.Network;
        var tableSizes = network.Switches.Select(@switch => (@switch.Name, @switch.KnownTableSize));
        var macs = network.Hosts.Select(host => host.Mac.Bits);
        var southToEast = new Link(new(2, 1), new(1, 2))
        {
            KnownCapacity = 2.5e9,
            Delay = 250e-6,
            Loss = 0.001,
        };

        Assert.That(tableSizes, Is.EqualTo(new (string, int?)[] { ("west", null), ("east", 50), ("south", null) }));
        Assert.That(network.Links.Select(link => link.Capacity), Is.EqualTo([10e9, 10e9, 2.5e9, 2.5e9]));
        Assert.That(network.Links[3], Is.EqualTo(southToEast));
        Assert.That(macs, Is.EqualTo(new ulong[] { 1, 0x0200_0000_000B, 3, 4, 5 }));
        Assert.That(network.Hosts.Select(host => host.Addresses.Count), Is.EqualTo([3, 2, 1, 0, 1]));
        Assert.That(network.Hosts[^1].Vlan, Is.EqualTo(20));
    }

    [Test]
    public void Without_hosts_each_switch_gets_one_and_a_note_says_so()
    {
        var (network, notes) = Topology("""{"Switches": ["a", "b"], "LINKS": [["A", "b"]]}""");

        Assert.That(
            network.Hosts.Select(host => (host.Name, host.Location)),
            Is.EqualTo([("a", new SwitchPort(0, 2)), ("b", new SwitchPort(1, 2))])
        );
        Assert.That(network.Links.Select(link => link.KnownCapacity), Is.All.Null);
        Assert.That(notes.Single(), Does.StartWith("net: names no hosts"));
    }

    [TestCase("links: [[west, esat]]", "unknown switch 'esat'; did you mean 'east'?")]
    [TestCase("links: [[west, west]]", "the link joins 'west' to itself")]
    [TestCase("links: [west]", "write a link as")]
    [TestCase("links: [{from: west, to: east, capacty: 1G}]", "unknown key 'capacty'; did you mean 'capacity'?")]
    [TestCase("links: [{from: west, to: east, capacity: 0}]", "a link's capacity must be")]
    [TestCase("links: [{from: west, to: east, delay: 5}]", "'5' is not a delay")]
    [TestCase("hosts: [a]", "host 'a' needs a switch")]
    [TestCase("hosts: {a: west, A: east}", "hosts 'a' and 'A' have the same name")]
    [TestCase("hosts: {a: west, b: {switch: east, ips: 10.0.0.1}}", "hosts 'a' and 'b' have the same address")]
    [TestCase("hosts: {a: {switch: east, ips: 10.0.0.010}}", "'10.0.0.010' is not an IP address")]
    [TestCase("version: 2", "the file is of version 2")]
    public void A_mistake_is_named_with_its_line(string line, string cause) =>
        Assert.That(() => Topology($"switches: [west, east]\n{line}"), Complains($"net, line 2: {cause}"));

    [Test]
    public void A_written_network_reads_back_the_same([Values("net.yaml", "net.json")] string name)
    {
        using var folder = new TemporaryFolder();
        var awkward = Topology("""switches: ["null", "a: b, [c]", "Zürich \U0001F600", "\"#'\\", "-", "~"]""").Network;
        Network[] networks = [Samples.Network, awkward, Fabrics.FatTree(4, tableSize: 9), Fabrics.Random(9, seed: 1)];
        foreach (var network in networks)
        {
            TopologyFile.Write(folder.PathOf(name), network);
            var read = TopologyFile.Read(folder.PathOf(name)).Network;

            Assert.That(read.Links, Is.EqualTo(network.Links));
            Assert.That(read.Switches, Is.EqualTo(network.Switches).UsingPropertiesComparer());
            Assert.That(read.Hosts, Is.EqualTo(network.Hosts).UsingPropertiesComparer());
        }
    }

    [TestCaseSource(nameof(Shipped))]
    public void Each_shipped_network_reads_with_its_demands_and_assumes_nothing(string name)
    {
        var path = Repository.PathOf($"topologies/{name}");
        var (network, notes) = TopologyFile.Read(path);
        var demands = DemandsFile.Read(Path.ChangeExtension(path, "csv"), network);

        Assert.That(demands.Flows, Is.Not.Empty);
        Assert.That(notes.Concat(demands.Warnings), Is.Empty);
    }
}
