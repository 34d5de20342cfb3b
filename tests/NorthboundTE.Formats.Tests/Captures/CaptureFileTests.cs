using NorthboundTE.Core;
using NorthboundTE.Core.Rules;
using NorthboundTE.Formats.Captures;
using NorthboundTE.Formats.Sampling;
using static NorthboundTE.Testing.Wire;

namespace NorthboundTE.Formats.Tests.Captures;

public class CaptureFileTests
{
    private static readonly CaptureWriter Writer = new();
    private static readonly byte[] Large = Ip("10.0.0.1", "10.0.0.2");
    private static readonly byte[] Small = Ip("fd00::1", "fd00::2");

    /// <summary>Three packets of 1,000 bytes on the wire, over one second.</summary>
    private static readonly (double Time, byte[] Frame)[] Traffic =
    [
        (9.5, Ethernet(Large)),
        (10, Ethernet(Small)),
        (10.5, Ethernet(Large)),
    ];

    [Test]
    public void Both_formats_give_the_same_rates_in_any_byte_order_and_resolution(
        [Values] bool pcapNg,
        [Values] bool bigEndian,
        [Values] bool nanoseconds
    )
    {
        var writer = new CaptureWriter(bigEndian, nanoseconds);

        var measurement = Measure(pcapNg ? writer.PcapNg(Traffic) : writer.Pcap(Traffic));

        var rates = measurement.Rows.Select(row => (row.Src, row.Rate));
        Assert.That(rates, Is.EqualTo([("10.0.0.1", 16_000.0), ("fd00::1", 8000.0)]));
        Assert.That(measurement.Malformed, Is.Zero);
    }

    [TestCase(0, "02000000")]
    [TestCase(101, "")]
    [TestCase(113, "00000001000600000000000000000800")]
    [TestCase(276, "0800000000000002000100060000000000000000")]
    public void Other_framings_are_read(int link, string prefix)
    {
        byte[] frame = [.. Convert.FromHexString(prefix), .. Large];

        var measurement = Measure(Writer.Pcap([(0, frame), (1, frame)], link));

        Assert.That(measurement.Rows.Single().Rate, Is.EqualTo(16_000));
    }

    [Test]
    public void A_packet_captured_at_two_interfaces_counts_once()
    {
        var measurement = Measure(Writer.PcapNg(Traffic, interfaces: 2), top: 1);

        Assert.That(measurement.Rows.Single().Rate, Is.EqualTo(16_000));
    }

    [Test]
    public void Captured_sflow_stands_for_the_traffic_that_it_samples()
    {
        var datagram = Datagram(0, Sample(Ethernet(Large)));
        var toUsualPort = Carrying(datagram, 6343);
        var toOtherPort = Carrying(datagram, 9999);
        var cutShort = Carrying(datagram[..40], 6343);

        var measurement = Measure(Writer.Pcap([(0, toUsualPort), (1, toOtherPort), (2, cutShort)]));

        Assert.That(measurement.Rows.Select(row => (row.Src, row.Rate)), Is.EqualTo([("10.0.0.1", 800_000.0)]));
        Assert.That((measurement.Datagrams, measurement.Malformed), Is.EqualTo((2, 1)));

        static byte[] Carrying(byte[] payload, int port) =>
            Ethernet(Ip("192.0.2.1", "192.0.2.2", port, Protocols.Udp, payload));
    }

    [Test]
    public void A_capture_that_breaks_off_is_read_as_far_as_it_goes()
    {
        var measurement = Measure(Writer.Pcap(Traffic)[..^5]);

        Assert.That((measurement.Samples, measurement.Malformed), Is.EqualTo((2, 1)));
    }

    [Test]
    public void What_gives_no_rates_is_refused()
    {
        var text = "src,dst,rate"u8.ToArray();
        var onePacket = Writer.Pcap(Traffic[..1]);
        var wireless = Writer.Pcap(Traffic, link: 127);

        Assert.That(() => Measure(text), Samples.Complains("dump: not a pcap or pcapng file"));
        Assert.That(() => Measure(onePacket), Samples.Complains("dump: the capture's packets span no usable time"));
        Assert.That(() => Measure(wireless), Samples.Complains("dump: link type 127 is not supported"));
    }

    [Test]
    public void No_damage_upsets_the_readers([Values] bool pcapNg)
    {
        var random = new Random(1);
        var capture = pcapNg ? Writer.PcapNg(Traffic) : Writer.Pcap(Traffic);
        for (var round = 0; round < FuzzTests.Rounds; round++)
        {
            try
            {
                var measurement = Measure(Damaged(capture, random));
                Assert.That(measurement.Rows.All(row => row.Rate >= 0 && double.IsFinite(row.Rate)));
            }
            catch (InputException error)
            {
                Assert.That(error.Message, Does.StartWith("dump: "));
            }
        }
    }

    private static Measurement Measure(byte[] capture, int top = 10) =>
        CaptureFile.Measure(new CaptureStream(new MemoryStream(capture), "dump"), top, CancellationToken.None);
}
