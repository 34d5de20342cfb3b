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
    [TestCase(113, "00000001000600000000000000008100000a0800")]
    [TestCase(276, "8100000000000002000100060000000000000000000a0800")]
    [TestCase(1, "02000000000b02000000000a88470001004000020140")]
    [TestCase(1, "02000000000b02000000000a9100000a8100000b884700020140")]
    [TestCase(1, "02000000000b02000000000a886411000001058e0021")]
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

    [TestCase("00050001", 72)]
    [TestCase("00090001000000000000000000000000000000000100000c", 32)]
    [TestCase("000a00200000000000000000000000000100001000", 32)]
    public void Flow_exports_are_named_as_left_out(string start, int length)
    {
        var export = new byte[length];
        Convert.FromHexString(start).CopyTo(export, 0);
        var frame = Ethernet(Ip("192.0.2.1", "192.0.2.2", 9995, Protocols.Udp, export));
        var lookalike = Ethernet(Ip("10.0.0.1", "10.0.0.2", 9995, Protocols.Udp, export[..^1]));

        var measurement = Measure(Writer.Pcap([(0, frame), (1, frame[..^4]), (2, lookalike)]));

        Assert.That(measurement.Rows.Select(row => row.Src), Is.EqualTo(["10.0.0.1"]));
        Assert.That(measurement.Summary, Does.Contain("left out 2 NetFlow or IPFIX datagrams"));
    }

    [Test]
    public void Frames_that_are_not_ip_are_counted()
    {
        byte[] arp = [.. Convert.FromHexString("ffffffffffff02000000000a0806"), .. new byte[28]];

        var measurement = Measure(Writer.Pcap([.. Traffic, (10, arp)]));

        Assert.That(measurement.Summary, Does.EndWith("left out 1 frame without a readable IP packet"));
    }

    [Test]
    public void Each_interface_counts_time_from_its_own_origin([Values] bool bigEndian)
    {
        var capture = new CaptureWriter(bigEndian, nanoseconds: true).PcapNg(Traffic, interfaces: 2, origin: 9);

        Assert.That(Measure(capture).Period, Is.EqualTo(TimeSpan.FromSeconds(1)));
    }

    [Test]
    public void A_packed_capture_reads_like_the_plain_one([Values] bool pcapNg)
    {
        var capture = pcapNg ? Writer.PcapNg(Traffic) : Writer.Pcap(Traffic);

        Assert.That(Measure(Samples.Packed(capture)).Rows, Is.EqualTo(Measure(capture).Rows));
    }

    [Test]
    public void A_gzip_bomb_is_refused()
    {
        var bomb = Samples.Packed([.. Writer.Pcap([]), .. new byte[16 << 20]]);

        Assert.That(() => Measure(bomb), Samples.Complains("dump: the gzip file unpacks to more than the limit"));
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
    public void No_damage_upsets_the_readers([Values] bool pcapNg, [Values] bool packed)
    {
        var random = new Random(1);
        var capture = pcapNg ? Writer.PcapNg(Traffic) : Writer.Pcap(Traffic);
        capture = packed ? Samples.Packed(capture) : capture;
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

    private static Measurement Measure(byte[] capture, int top = 10)
    {
        using var stream = new CaptureStream(new MemoryStream(capture), "dump");
        return CaptureFile.Measure(stream, top, CancellationToken.None);
    }
}
