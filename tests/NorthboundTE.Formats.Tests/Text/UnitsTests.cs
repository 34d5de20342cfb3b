using NorthboundTE.Formats.Text;
using static NorthboundTE.Formats.Tests.Samples;

namespace NorthboundTE.Formats.Tests.Text;

public class UnitsTests
{
    [TestCase("1500", 1500)]
    [TestCase("4Mbps", 4e6)]
    [TestCase("4 MBPS", 4e6)]
    [TestCase("2.5 Gbit/s", 2.5e9)]
    [TestCase("2,5G", 2.5e9)]
    [TestCase("1.250kb/s", 1250)]
    [TestCase("1MB/s", 8e6)]
    [TestCase("4.00E+06", 4e6)]
    [TestCase("1,500,000", 1.5e6)]
    [TestCase("1.500.000,5", 1_500_000.5)]
    [TestCase("1\u00a0500", 1500)]
    [TestCase("0,125k", 125)]
    public void Rates_are_read_as_people_write_them(string text, double rate) =>
        Assert.That(Units.ParseRate(text), Is.EqualTo(rate));

    [Test]
    public void Anything_else_is_no_rate(
        [Values("", "fast", "-1", "NaN", "1e999", "4MB", "4MB/S", "4ms", "1,2,3", "4 5")] string text
    ) => Assert.That(() => Units.ParseRate(text), Complains($"'{text}' is not a rate; write 4Mbps"));

    [Test]
    public void A_comma_before_three_digits_is_refused_with_both_readings() =>
        Assert.That(
            () => Units.ParseRate("1,500Mbps"),
            Complains("'1,500' could be 1500 or a fraction; write 1500 or 1.5000")
        );

    [TestCase("250us", 0.00025)]
    [TestCase("250 µs", 0.00025)]
    [TestCase("100MS", 0.1)]
    [TestCase("10", 10)]
    [TestCase("5min", 300)]
    public void Durations_are_seconds(string text, double seconds) =>
        Assert.That(Units.ParseDuration(text), Is.EqualTo(seconds));

    [Test]
    public void A_delay_needs_its_unit_unless_it_is_zero()
    {
        Assert.That(() => Units.ParseDelay("5"), Complains("'5' is not a delay"));
        Assert.That(Units.ParseDelay("0"), Is.Zero);
    }

    [Test]
    public void Shares_run_from_none_to_all()
    {
        Assert.That(Units.ParseShare("0.1%"), Is.EqualTo(Units.ParseShare("0.001")));
        Assert.That(() => Units.ParseShare("5"), Complains("'5' is not a share"));
    }

    [Test]
    public void Figures_are_printed_in_the_nearest_unit()
    {
        Assert.That(Units.Rate(1.254e9), Is.EqualTo("1.25 Gbit/s"));
        Assert.That(Units.Rate(999_900), Is.EqualTo("1 Mbit/s"));
        Assert.That(Units.Rate(0), Is.EqualTo("0 bit/s"));
        Assert.That(Units.Duration(0.00025), Is.EqualTo("250 us"));
        Assert.That(Units.Duration(90), Is.EqualTo("1.5 min"));
        Assert.That(Units.Percent(0.7607), Is.EqualTo("76.1%"));
        Assert.That(Units.Percent(0.0001), Is.EqualTo("0.01%"));
        Assert.That(Units.Count(1200, "switch"), Is.EqualTo("1,200 switches"));
    }
}
