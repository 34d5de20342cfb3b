using NorthboundTE.Core.Networks;
using NorthboundTE.Formats.Topologies;
using static NorthboundTE.Formats.Tests.Samples;

namespace NorthboundTE.Formats.Tests.Published;

public class GraphFormatTests
{
    [Test]
    public void Node_link_json_is_both_network_and_demands([Values("edges", "links")] string key)
    {
        var text = NodeLink.Replace("edges", key, StringComparison.Ordinal);

        var network = Topology(text).Network;
        var flows = Demands(text, network).Flows;

        var cables = network.Links.Where(link => link.From.Switch < link.To.Switch);
        Assert.That(network.Switches.Select(@switch => @switch.Name), Is.EqualTo(["alice", "bob", "carol"]));
        Assert.That(
            cables.Select(link => (link.Capacity, link.Delay, link.Weight)),
            Is.EqualTo(new (double, double, double?)[] { (2.5e9, 5560e-6, 7), (1e9, 2e-3, null) })
        );
        Assert.That(flows.Select(flow => (flow.Source, flow.Destination, flow.Rate)), Is.EqualTo([(0, 2, 12.5e6)]));
    }

    [TestCase("\"directed\": true,", 2)]
    [TestCase("\"directed\": false, \"multigraph\": true,", 4)]
    [TestCase("\"directed\": false, \"multigraph\": false,", 2)]
    [TestCase("", 2)]
    public void An_edge_from_each_end_is_two_cables_only_in_a_multigraph(string kind, int links)
    {
        var text = $$"""
            { {{kind}} "nodes": [{"id": [0, 0], "pos": [0.1, 0.5]}, {"id": [0, 1], "pos": [0.9, -1]}],
              "links": [{"source": [0, 0], "target": [0, 1]}, {"source": [0, 1], "target": [0, 0]}] }
            """;

        Assert.That(Topology(text).Network.Links.Select(link => link.Delay), Is.EqualTo(new double[links]));
    }

    [Test]
    public void Graphviz_gives_hosts_in_their_order_and_each_direction_its_values()
    {
        var (network, notes) = Topology(Dot);

        var hosts = network.Hosts.Select(host => (host.Name, host.Location.Switch, $"{host.Addresses[0]}"));
        Assert.That(hosts, Is.EqualTo([("h2", 1, "10.1.0.2"), ("h1", 0, "10.1.0.1")]));
        Assert.That(network.Links.Select(link => (link.Capacity, link.Weight)), Is.EqualTo([(10e9, 5), (1e9, 6)]));
        Assert.That(notes, Has.One.Contains("valid 'mac'"));
    }

    [TestCase("graph { a -- b -- c }", "a b, b a, b c, c b")]
    [TestCase("digraph { a:e -> {b c} [label=<<b>x</b>>] }", "a b, a c")]
    [TestCase("digraph { a -> b [dir=both] }", "a b, b a")]
    [TestCase("strict graph { rankdir=LR; subgraph s { \"node\" -- é }; é -- \"node\" }", "node é, é node")]
    public void The_whole_dot_language_is_read(string text, string links)
    {
        var network = Topology(text).Network;

        var ends = network.Links.Select(link => $"{NameAt(link.From)} {NameAt(link.To)}");
        Assert.That(string.Join(", ", ends), Is.EqualTo(links));

        string NameAt(SwitchPort port) => network.Switches[port.Switch].Name;
    }

    [TestCase("digraph {\na -> ;\n}", "line 2: not valid Graphviz: expected a name, but found ';'")]
    [TestCase("digraph {\na [label=\"x]\n}", "line 2: not valid Graphviz: a quote is not closed")]
    [TestCase("digraph {\na -> b", "line 1: not valid Graphviz: the '{' is not closed")]
    [TestCase("digraph {\ns\nh [type=host] }", "line 3: no edge joins the host 'h' to a switch")]
    [TestCase("digraph {\na -> b [capacity=fast] }", "line 2: 'fast' is not a rate")]
    [TestCase("{\"nodes\": [{\"id\": 1}],\n\"links\": [{\"source\": 1, \"target\": 2}]}", "line 2: no node has the id")]
    public void Damage_is_named_with_its_line(string text, string complaint) =>
        Assert.That(() => Topology(text), Complains($"net, {complaint}"));

    [Test]
    public void A_small_dot_file_cannot_stand_for_too_much()
    {
        var group = string.Join(' ', Enumerable.Range(0, 1000));
        var defaults = string.Join(',', Enumerable.Range(0, 100).Select(number => $"a{number}=1"));
        var allPairs = $"graph {{ edge [{defaults}] {{{group}}} -- {{{group}}} }}";

        Assert.That(() => Topology(allPairs), Complains("net, line 1: the file stands for more than the limit"));
        Assert.That(
            () => Topology("graph " + new string('{', 100_000)),
            Complains("net, line 1: subgraphs are nested")
        );
    }

    [TestCase("", "capacity_mbps 2500 delay_ms 3")]
    [TestCase("", "bw \"2.5Gbps\" latency 3000 latency_unit \"us\"")]
    [TestCase("", "LinkSpeed \"2.5\" LinkSpeedUnits \"G\" delay \"3ms\"")]
    [TestCase("capacity_unit \"Gbps\" delay_unit \"ms\"", "capacity 2.5 delay 3")]
    [TestCase("unit \"Mbit/s\"", "bandwidth 2500 delay \"3ms\"")]
    public void A_unit_may_stand_apart_from_its_value(string graph, string edge)
    {
        var link = Topology(Pair(edge, graph)).Network.Links[0];

        Assert.That((link.Capacity, link.Delay), Is.EqualTo((2.5e9, 3e-3)));
    }

    [Test]
    public void Small_bare_capacities_get_a_note() =>
        Assert.That(Topology(Pair("capacity 10000")).Notes, Has.One.Contains("the largest is 10 kbit/s"));

    [Test]
    public void Coordinates_may_have_short_names()
    {
        const string Text = "graph [ node [ id 0 lon 0 lat 0 ] node [ id 1 lng 10 lat 0 ] edge [ source 0 target 1 ] ]";

        Assert.That(Topology(Text).Network.Links[0].Delay, Is.EqualTo(5560e-6));
    }

    [Test]
    public void A_graphml_key_gives_its_default_to_items_of_its_kind()
    {
        const string Text = """
            <graphml>
              <key id="c" for="edge" attr.name="capacity"><default>1e10</default></key>
              <key id="w" for="node" attr.name="weight"><default>3</default></key>
              <graph edgedefault="undirected"><node id="a"/><node id="b"/><edge source="a" target="b"/>
                <edge source="a" target="b" directed="true"><data key="c">1e9</data></edge></graph>
            </graphml>
            """;

        var links = Topology(Text).Network.Links;

        Assert.That(links.Select(link => link.Capacity), Is.EqualTo([1e10, 1e10, 1e9]));
        Assert.That(links.Select(link => link.Weight), Has.All.Null);
    }

    [Test]
    public void Weights_are_read_and_written()
    {
        var network = Topology(Pair("weight 2.5")).Network;

        var reread = Topology(Written(writer => TopologyFile.Write(writer, network))).Network;

        Assert.That(reread.Links.Select(link => link.Weight), Is.EqualTo([2.5, 2.5]));
        Assert.That(Topology(RepetitaGraph).Network.Links.Select(link => link.Weight), Has.All.EqualTo(10));
        Assert.That(Topology(Pair("cost 0")).Notes, Has.One.Contains("left out the weight of 1 link"));
    }

    [TestCase("2,5", 2.5)]
    [TestCase("1.500", 1.5)]
    [TestCase("1 000", 1000)]
    [TestCase("1,000,000", 1e6)]
    [TestCase("1,000.5", 1000.5)]
    public void A_weight_is_read_as_other_numbers_are(string written, double weight)
    {
        var network = Topology(Pair($"weight \"{written}\"")).Network;

        Assert.That(network.Links.Select(link => link.Weight), Is.EqualTo([weight, weight]));
    }

    [Test]
    public void A_weight_that_could_be_one_or_a_thousand_is_left_out_with_a_note()
    {
        var topology = Topology(Pair("weight \"1,000\""));

        Assert.That(topology.Network.Links.Select(link => link.Weight), Has.All.Null);
        Assert.That(topology.Notes, Has.One.Contains("left out the weight of 1 link"));
    }

    [TestCase("8,5", "8.5")]
    [TestCase("2,350", "2.35")]
    public void A_comma_in_degrees_is_a_decimal_mark(string withComma, string withPoint)
    {
        Assert.That(DelayTo(withComma), Is.EqualTo(DelayTo(withPoint)).And.Positive);

        static double? DelayTo(string longitude)
        {
            var nodes = $"node [ id 0 lon 0 lat 0 ] node [ id 1 lon \"{longitude}\" lat 0 ]";
            return Topology($"graph [ {nodes} edge [ source 0 target 1 ] ]").Network.Links[0].Delay;
        }
    }

    [Test]
    public void Json_may_have_comments()
    {
        const string Text = """
            // The lab's
            { /* "switches": [],
              */ "switches": ["a//b", "/*c*/"], // two
              "links": [["a//b", "d"]] }
            """;

        Assert.That(() => Topology(Text), Complains("net, line 4: unknown switch 'd'"));
        Assert.That(
            Topology(Text.Replace("\"d\"", "\"/*c*/\"", StringComparison.Ordinal)).Network.Links,
            Has.Count.EqualTo(2)
        );
    }

    [TestCase("""{"application": {}, "hosts": [], "links": [], "switches": [], "version": "2"}""", "a MiniEdit file")]
    [TestCase("""{"ports": {}, "devices": {}}""", "ONOS's network configuration")]
    [TestCase("""<domain ASID="1"><topology/></domain>""", "a TOTEM topology")]
    [TestCase("""<TrafficMatrixFile><IntraTM/></TrafficMatrixFile>""", "a TOTEM traffic matrix")]
    [TestCase("mininet> net\nh1 h1-eth0:s1-eth1\ns1 lo:  s1-eth1:h1-eth0\nc0", "the output of Mininet's 'net'")]
    public void A_format_that_is_not_read_is_refused_by_its_name(string text, string name)
    {
        Assert.That(() => Topology(text), Complains($"net: this is {name}, which").And.Message.Contains("GraphML"));
        Assert.That(() => Demands(text), Complains($"load: this is {name}, which").And.Message.Contains("CSV"));
    }

    private static string Pair(string edge, string graph = "") =>
        $"graph [ {graph} node [ id 0 ] node [ id 1 ] edge [ source 0 target 1 {edge} ] ]";
}
