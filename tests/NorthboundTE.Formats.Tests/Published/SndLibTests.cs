using static NorthboundTE.Formats.Tests.Samples;

namespace NorthboundTE.Formats.Tests.Published;

public class SndLibTests
{
    [Test]
    public void Xml_reads_like_the_native_file()
    {
        Assert.That(Topology(SndLibXml).Network.Links, Is.EqualTo(Topology(SndLib).Network.Links));
        Assert.That(Demands(SndLibXml).Flows, Is.EqualTo(Demands(SndLib).Flows));
    }

    [TestCase("A B 1, B A 2", new[] { 1, 2 })]
    [TestCase("A B 1, B A 2, B C 3", new[] { 1, 2, 3, 3 })]
    [TestCase("A B 1, A B 2", new[] { 1, 1, 2, 2 })]
    [TestCase("A B 1, B A 2, B C 3, C D 4, D A 5", new[] { 1, 1, 2, 2, 3, 3, 4, 4, 5, 5 })]
    public void Links_that_are_mostly_listed_from_both_ends_are_directions(string links, int[] megabits)
    {
        var ends = links.Split(", ").Select(link => link.Split(' '));
        var rows = ends.Select(link => $"L ( {link[0]} {link[1]} ) {link[2]} 0 0 0 ( )\n");

        var network = Topology($"NODES (\nA\nB\nC\nD\n)\nLINKS (\n{string.Concat(rows)})").Network;

        Assert.That(network.Links.Select(link => link.Capacity / 1e6), Is.EqualTo(megabits));
    }

    [TestCase("BITSPERSEC", 10)]
    [TestCase("KBITSPERSEC", 10e3)]
    [TestCase("MBYTEPERSEC", 80e6)]
    [TestCase("Gbit/s", 10e9)]
    public void The_unit_may_be_spelt_in_any_way(string unit, double capacity)
    {
        var texts = new[] { SndLib, SndLibXml }.Select(text => WithUnit(text, unit));

        Assert.That(texts.Select(text => Topology(text).Network.Links[0].Capacity), Has.All.EqualTo(capacity));
    }

    [TestCase(SndLib, 4)]
    [TestCase(SndLibXml, 3)]
    public void An_unknown_unit_is_an_error(string text, int line) =>
        Assert.That(() => Topology(WithUnit(text, "ERLANG")), Complains($"net, line {line}: the unit 'ERLANG' is not"));

    [TestCase("<target>carol</target><demandV", "<target>carl</target><demandV", "line 21: unknown host 'carl'")]
    [TestCase("<demandValue> 1.250 </demandValue>", "", "line 21: 'demandValue' is missing")]
    [TestCase("</demands>", "", "line 23: not valid SNDlib XML")]
    public void Damage_is_named_with_its_line(string part, string replacement, string complaint)
    {
        var damaged = SndLibXml.Replace(part, replacement, StringComparison.Ordinal);

        Assert.That(() => Demands(damaged), Complains($"load, {complaint}"));
    }

    [Test]
    public void A_demand_matrix_is_no_network()
    {
        const string Demand = "<demand><source>a</source><target>b</target><demandValue>5</demandValue></demand>";

        Assert.That(
            () => Topology($"<network><demands>{Demand}</demands></network>"),
            Complains("net: this SNDlib file has demands but no links")
        );
    }

    private static string WithUnit(string text, string unit) =>
        text.Replace("GBITPERSEC", unit, StringComparison.Ordinal);
}
