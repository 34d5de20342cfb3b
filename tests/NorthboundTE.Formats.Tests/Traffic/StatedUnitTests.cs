using static NorthboundTE.Formats.Tests.Samples;

namespace NorthboundTE.Formats.Tests.Traffic;

/// <summary>A unit that a file states anywhere is honoured, or it is an error.</summary>
public class StatedUnitTests
{
    private const string List = "src,dst,rate\nalice,bob,800\n";
    private const string Square = ",alice,bob\nalice,,800\nbob,0,\n";
    private const string Flat = "0 800 0 0 0 0 0 0 0 0 0 0 0 0 0 0 0 0 0 0 0 0 0 0 0\n";

    [TestCase("Demands in Mbps", 800e6)]
    [TestCase("Week 12 (Mbit/s)", 800e6)]
    [TestCase("需求（Ｍｂｐｓ）", 800e6)]
    [TestCase("# unit: MBITPERSEC", 800e6)]
    [TestCase("Megabits per second on the 10 Gbps backbone", 800e6)]
    [TestCase("Traffic [kB/s]", 6.4e6)]
    [TestCase("Traffic in Mibit/s", 800.0 * 1024 * 1024)]
    [TestCase("In units of 100 bytes/5min", 800 * 800 / 300.0)]
    [TestCase("Rates x1000 bps", 800e3)]
    [TestCase("The 10 Gbps backbone of GB, a bit later", 800)]
    [TestCase("Business unit: Sales", 800)]
    [TestCase("# alice,bob,5Mbps", 800)]
    public void A_title_gives_the_unit_in_every_format(string title, double rate)
    {
        var rates = new[] { List, Square, Flat }.Select(table => RateIn($"{title}\n{table}"));

        Assert.That(rates, Has.All.EqualTo(rate).Within(1e-9).Percent);
    }

    [TestCase("from-to （Mbps）,alice,bob\nalice,,800\nbob,0,")]
    [TestCase("src/dst/Mbps,alice,bob\nalice,,800\nbob,0,")]
    [TestCase("rate_mbps,alice,bob\nalice,,800\nbob,0,")]
    [TestCase("rateMbps,alice,bob\nalice,,800\nbob,0,")]
    [TestCase(",alice,bob,Unit\nalice,,800,Mbps\nbob,0,,Mbps")]
    [TestCase(",alice,bob,Total (Mbps)\nalice,,800,800\nbob,0,,0")]
    [TestCase(Square + "All values in Mbps")]
    [TestCase(Flat + "All values in Mbps")]
    [TestCase(List + "# rates in Mbps")]
    [TestCase("src,dst,rate/Mbps\nalice,bob,800")]
    [TestCase("src,dst,Rate in megabits per second\nalice,bob,800")]
    [TestCase("src,dst,rate（Mbps）\nalice,bob,800")]
    [TestCase("src,dst,rate,unit\nalice,bob,0.5,Gbps\nalice,bob,300,Mbps")]
    [TestCase("In Gbps\nsrc,dst,rate (Mbps)\nalice,bob,800")]
    [TestCase("In Gbps or kbps\nsrc,dst,rate\nalice,bob,800Mbps")]
    [TestCase("Demands in Mbps\nDEMANDS 1\nd0 0 1 800")]
    public void So_do_other_places(string text) => Assert.That(RateIn(text), Is.EqualTo(800e6));

    [TestCase("Traffic (MB)\n" + List, "line 1: the unit 'MB' is not understood")]
    [TestCase("Traffic in kpps\n" + Square, "line 1: the unit 'kpps' is not understood")]
    [TestCase("# unit = furlongs\n" + Flat, "line 1: the unit 'furlongs' is not understood")]
    [TestCase("In thousands of bps\n" + List, "line 1: the unit 'thousands of bps' is not understood")]
    [TestCase("In Gbps\nMbps" + Square, "line 2: the unit 'Mbps' differs from 'Gbps' on line 1")]
    [TestCase("src,dst,rate,unit\nalice,bob,800,calls", "line 2: the unit 'calls' is not understood")]
    public void A_unit_that_cannot_be_honoured_is_an_error(string text, string complaint) =>
        Assert.That(() => Demands(text), Complains($"load, {complaint}"));

    [Test]
    public void The_setting_holds_where_the_file_states_no_unit([Values(List, Square, Flat)] string table)
    {
        Assert.That(RateIn(table, unit: 1e6), Is.EqualTo(800e6));
        Assert.That(RateIn($"In kbps\n{table}", unit: 1e6), Is.EqualTo(800e3));
    }

    [Test]
    public void Bare_rates_that_load_nothing_get_a_warning([Values(List, Square, Flat)] string table)
    {
        Assert.That(Demands(table).Warnings, Has.One.Contains("set 'demands-unit'"));
        Assert.That(Demands(table, unit: 1).Warnings, Is.Empty);
        Assert.That(Demands($"In bit/s\n{table}").Warnings, Is.Empty);
        Assert.That(Demands(table.Replace("800", "800000000", StringComparison.Ordinal)).Warnings, Is.Empty);
    }

    private static double RateIn(string text, double? unit = null) => Demands(text, unit: unit).Flows.Single().Rate;
}
