using NorthboundTE.Formats.Topologies;
using NorthboundTE.Formats.Traffic;
using NorthboundTE.Testing;
using static NorthboundTE.Formats.Tests.Samples;

namespace NorthboundTE.Formats.Tests.Traffic;

public class DemandSeriesTests
{
    private static readonly Core.Networks.Network Pair = Topology("{switches: [a, b], links: [[a, b]]}").Network;

    [TestCase("0 1.5 2 0\n0 3 0 0\n", "1", "2")]
    [TestCase("Busy hour\r\n\r\n0\t1.5\t2\t0\t\r\n0\t3\t\t0\t\r\n", "1", "2")]
    [TestCase("[0.0, 1.5e0, 2.0, 0.0]\n[0.0, 3.0, 0.0, 0.0]", "1", "2")]
    [TestCase("14:00;0;1,5;2;0\n14:05;0;3;0;0", "14:00", "14:05")]
    [TestCase("2004-03-02 14:00,0,1.5,2,0\n2004-03-02 14:05,0,3,0,0", "2004-03-02 14:00", "2004-03-02 14:05")]
    public void Each_line_of_a_flattened_file_is_an_interval(string text, string firstLabel, string secondLabel)
    {
        using var folder = new TemporaryFolder();

        var series = DemandSeries.Open(folder.Write("week", text), Pair, unit: 1e6);

        var flows =
            from interval in series.Intervals
            from flow in interval.Demands.Flows
            select (interval.Label, flow.Source, flow.Rate);
        Assert.That(flows, Is.EqualTo([(firstLabel, 0, 1.5e6), (firstLabel, 1, 2e6), (secondLabel, 0, 3e6)]));
        Assert.That(series.Count, Is.EqualTo(2));
    }

    [Test]
    public void A_single_plan_takes_the_first_line_and_says_so()
    {
        var demands = Demands("0 1G 0 0\n0 2G 0 0", Pair);

        Assert.That(demands.Flows.Single().Rate, Is.EqualTo(1e9));
        Assert.That(demands.Warnings, Has.One.Contains("holds 2 matrices; took the first"));
    }

    [TestCase("0 1 2 3 4 5 6 7 8")]
    [TestCase("b-a,a-b,a-a,b-b\n1,2,0,0")]
    [TestCase("b-a a-b a-a b-b\n1 2 0 0")]
    public void Lines_of_another_size_or_order_are_refused(string text) =>
        Assert.That(() => Demands(text, Pair), Complains("load, line 1: expected a header"));

    [TestCase("0 NaN 1 0\n0 1 1 0", "'NaN' is not a rate")]
    [TestCase("0 1 1\n0 1 1 0", "the line has 3 values")]
    public void A_damaged_first_line_is_no_title(string text, string complaint) =>
        Assert.That(() => Demands(text, Pair), Complains($"load, line 1: {complaint}"));

    [Test]
    public void A_bad_line_is_found_only_when_it_is_reached()
    {
        using var folder = new TemporaryFolder();
        var path = folder.Write("week", "0 1M 0 0\n0 1M 0");

        var intervals = DemandSeries.Open(path, Pair).Intervals;

        Assert.That(intervals.First().Demands.Flows, Has.One.Items);
        Assert.That(
            intervals.ToList,
            Complains($"{path}, line 2: the line has 3 values, and a matrix of 2 hosts has 4")
        );
    }

    [Test]
    public void A_folder_is_read_in_natural_order_without_its_other_files()
    {
        using var folder = new TemporaryFolder();
        folder.Write("tm10.xml", SndLibXml);
        folder.Write("tm2.csv", Matrix);
        folder.Write("TM1.csv", Csv);
        folder.Write("README.md", "Measured in March");
        folder.Write(".DS_Store", "\0");

        var series = DemandSeries.Open(folder.Path, Network);

        Assert.That(series.Intervals.Select(interval => interval.Label), Is.EqualTo(["TM1", "tm2", "20040302-1400"]));
        Assert.That(series.Count, Is.EqualTo(3));
    }

    [Test]
    public void An_empty_folder_is_refused()
    {
        using var folder = new TemporaryFolder();

        Assert.That(() => DemandSeries.Open(folder.Path, Pair), Complains($"{folder.Path}: the folder holds no"));
    }

    [Test]
    public void Six_hours_of_abilene_are_read()
    {
        var network = TopologyFile.Read(PublicData.Path("data/sndlib/abilene.xml")).Network;

        var intervals = DemandSeries.Open(PublicData.Path("data/sndlib/abilene-5min"), network).Intervals.ToList();

        Assert.That((network.Switches.Count, network.Links.Count, intervals.Count), Is.EqualTo((12, 30, 72)));
        Assert.That(intervals[0].Label, Is.EqualTo("20040302-1400"));
        Assert.That(intervals[0].Demands.Flows[^1].Rate, Is.EqualTo(30_259_421).Within(1e-3));
    }
}
