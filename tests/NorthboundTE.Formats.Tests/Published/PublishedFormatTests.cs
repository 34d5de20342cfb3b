using NorthboundTE.Core.Networks;
using NorthboundTE.Formats.Topologies;
using NorthboundTE.Formats.Traffic;
using NorthboundTE.Testing;
using static NorthboundTE.Formats.Tests.Samples;

namespace NorthboundTE.Formats.Tests.Published;

public class PublishedFormatTests
{
    [Test]
    public void A_zoo_map_gives_names_speeds_and_delays([Values(Gml, GraphMl)] string text)
    {
        var (network, notes) = Topology(text);

        Assert.That(network.Switches.Select(@switch => @switch.Name), Is.EqualTo(["Zürich", "Paris", "Paris 2"]));
        Assert.That(CapacitiesOf(network), Is.EqualTo(new double?[] { 2.5e9, 2.5e9, 45e6, 45e6, null, null }));
        Assert.That(network.Links[0].Delay, Is.EqualTo(488e3 / 2e8).Within(1).Percent);
        Assert.That(notes, Has.One.Contains("left out 1 link from a switch to itself"));
    }

    [Test]
    public void Repetita_directions_pair_up_and_keep_their_own_capacity()
    {
        var (network, notes) = Topology(RepetitaGraph);
        var flows = Demands(RepetitaDemands, network).Flows;

        Assert.That(
            network.Links.Select((link, index) => (network.DescribeLink(index), link.Capacity, link.Delay)),
            Is.EqualTo([("a/1 -> b/1", 45e6, 863e-6), ("b/1 -> a/1", 9e6, 863e-6), ("b/2 -> c/1", 45e6, 20e-6)])
        );
        Assert.That(notes, Has.One.Contains("1 link"));
        Assert.That(flows.Select(flow => (flow.Source, flow.Destination, flow.Rate)), Is.EqualTo([(0, 1, 150e3)]));
    }

    [Test]
    public void An_sndlib_file_is_both_network_and_demands()
    {
        var network = Topology(SndLib).Network;
        var flows = Demands(SndLib, network).Flows;

        Assert.That(CapacitiesOf(network), Is.EqualTo(new double?[] { 10e9, 10e9, 40e9, 40e9, null, null }));
        Assert.That(flows.Select(flow => (flow.Source, flow.Destination, flow.Rate)), Is.EqualTo([(0, 2, 1.25e9)]));
    }

    [TestCase(RepetitaGraph, "\ne2 1 2 10 45000 20", "", "line 7: EDGES announces 3 rows, but 2 follow")]
    [TestCase(RepetitaGraph, "e2 1 2", "e2 1 3", "line 11: '3' is not a node from 0 to 2")]
    [TestCase(SndLib, "( bob carol )", "( bob carl )", "line 13: unknown switch 'carl'")]
    [TestCase(Gml, "source 1", "source 9", "line 6: no node has the id '9'")]
    [TestCase(Gml, "\n]", "", "line 2: the '[' is not closed")]
    [TestCase(GraphMl, "<node id=\"c\">", "<node id=\"a\">", "line 10: another node has the id 'a'")]
    [TestCase(GraphMl, "</graph>", "", "line 16: not valid GraphML")]
    public void Damage_is_named_with_its_line(string text, string part, string replacement, string complaint)
    {
        var damaged = text.Replace(part, replacement, StringComparison.Ordinal);

        Assert.That(() => Topology(damaged), Complains($"net, {complaint}"));
    }

    [Test]
    public void Xml_entities_are_never_expanded()
    {
        const string DocumentType = """<!DOCTYPE graphml [<!ENTITY a "x"><!ENTITY b "&a;&a;">]>""";
        const string Document = """<graphml><graph><node id="&b;"/></graph></graphml>""";

        Assert.That(
            () => Topology(DocumentType + Document),
            Complains("net, line 1: not valid GraphML: Reference to undeclared entity 'b'")
        );
    }

    [TestCase("<graphml>", "<a>")]
    [TestCase("graph [", "a [")]
    public void Nesting_is_limited(string opening, string level)
    {
        var text = opening + string.Concat(Enumerable.Repeat(level, 100_000));

        Assert.That(() => Topology(text), Throws.Exception.With.Message.Contains("nested deeper"));
    }

    [Test]
    public void Topology_zoo_files_read_to_their_counts([Values("gml", "graphml")] string format)
    {
        string[] maps = ["Epoch", "Goodnet", "AttMpls", "Geant2012"];
        var paths = maps.Select(map => PublicData.Path($"data/topology-zoo/{map}.{format}"));

        var networks = paths.Select(path => TopologyFile.Read(path).Network).ToArray();

        var switchesAndCables = networks.Select(network => (network.Switches.Count, network.Links.Count / 2));
        Assert.That(switchesAndCables, Is.EqualTo([(6, 7), (17, 31), (25, 57), (40, 61)]));
        Assert.That(networks[^1].Links.Count(link => link.KnownCapacity is not null) / 2, Is.EqualTo(39));
    }

    [TestCase("Epoch", 6, 14, 30)]
    [TestCase("Goodnet", 17, 62, 272)]
    [TestCase("AttMpls", 25, 114, 600)]
    [TestCase("rf1755", 87, 322, 7441)]
    [TestCase("rf6461", 138, 744, 18_790)]
    [TestCase("rf1239", 315, 1944, 95_750)]
    public void Repetita_files_read_to_their_counts(string name, int switches, int links, int flows)
    {
        var network = TopologyFile.Read(PublicData.Path($"data/repetita/{name}.graph")).Network;
        var demands = DemandsFile.Read(PublicData.Path($"data/repetita/{name}.demands"), network);

        Assert.That(network.Switches, Has.Exactly(switches).Items);
        Assert.That(network.Links, Has.Exactly(links).Items);
        Assert.That(demands.Flows, Has.Exactly(flows).Items);
    }

    private static IEnumerable<double?> CapacitiesOf(Network network) =>
        network.Links.Select(link => link.KnownCapacity);
}
