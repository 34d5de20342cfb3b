using NorthboundTE.Core;
using NorthboundTE.Core.Rules;
using NorthboundTE.Formats.Captures;
using NorthboundTE.Formats.Sampling;
using static NorthboundTE.Testing.Wire;

namespace NorthboundTE.Formats.Tests.Captures;

public class CaptureFileTests
{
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
        [Values] bool next,
        [Values] bool bigEndian,
        [Values] bool nanoseconds
    )
    {
        var format = new Format(bigEndian, nanoseconds);

        var measurement = Measure(next ? format.PcapNg(Traffic) : format.Pcap(Traffic));

        Assert.That(
            measurement.Rows.Select(row => (row.Src, row.Rate)),
            Is.EqualTo([("10.0.0.1", 16_000.0), ("fd00::1", 8000.0)])
        );
        Assert.That(measurement.Malformed, Is.Zero);
    }

    [TestCase(0, "02000000")]
    [TestCase(101, "")]
    [TestCase(113, "00000001000600000000000000000800")]
    [TestCase(276, "0800000000000002000100060000000000000000")]
    public void Other_framings_are_read(int link, string prefix)
    {
        byte[] frame = [.. Convert.FromHexString(prefix), .. Large];

        Assert.That(Measure(new Format().Pcap([(0, frame), (1, frame)], link)).Rows.Single().Rate, Is.EqualTo(16_000));
    }

    [Test]
    public void A_packet_captured_at_two_interfaces_counts_once() =>
        Assert.That(
            Measure(new Format().PcapNg(Traffic, interfaces: 2), top: 1).Rows.Single().Rate,
            Is.EqualTo(16_000)
        );

    [Test]
    public void Captured_sflow_stands_for_the_traffic_that_it_samples()
    {
        var datagram = Datagram(0, Sample(Ethernet(Large)));
        var measurement = Measure(
            new Format().Pcap([
                (0, Carrying(datagram, 6343)),
                (1, Carrying(datagram, 9999)),
                (2, Carrying(datagram[..40], 6343)),
            ])
        );

        Assert.That(measurement.Rows.Select(row => (row.Src, row.Rate)), Is.EqualTo([("10.0.0.1", 800_000.0)]));
        Assert.That((measurement.Datagrams, measurement.Malformed), Is.EqualTo((2, 1)));

        static byte[] Carrying(byte[] payload, int port) =>
            Ethernet(Ip("192.0.2.1", "192.0.2.2", port, Protocols.Udp, payload));
    }

    [Test]
    public void A_capture_that_breaks_off_is_read_as_far_as_it_goes()
    {
        var measurement = Measure(new Format().Pcap(Traffic)[..^5]);

        Assert.That((measurement.Samples, measurement.Malformed), Is.EqualTo((2, 1)));
    }

    [Test]
    public void What_gives_no_rates_is_refused()
    {
        Assert.That(() => Measure("src,dst,rate"u8.ToArray()), Samples.Complains("dump: not a pcap or pcapng file"));
        Assert.That(
            () => Measure(new Format().Pcap(Traffic[..1])),
            Samples.Complains("dump: the capture's packets span no usable time")
        );
        Assert.That(
            () => Measure(new Format().Pcap(Traffic, link: 127)),
            Samples.Complains("dump: link type 127 is not supported")
        );
    }

    [Test]
    public void No_damage_upsets_the_readers([Values] bool next)
    {
        var (random, capture) = (new Random(1), next ? new Format().PcapNg(Traffic) : new Format().Pcap(Traffic));
        for (var round = 0; round < FuzzTests.Rounds; round++)
        {
            try
            {
                Assert.That(
                    Measure(Damaged(capture, random)).Rows.All(row => row.Rate >= 0 && double.IsFinite(row.Rate))
                );
            }
            catch (InputException error)
            {
                Assert.That(error.Message, Does.StartWith("dump: "));
            }
        }
    }

    private static Measurement Measure(byte[] capture, int top = 10) =>
        CaptureFile.Measure(new CaptureStream(new MemoryStream(capture), "dump"), top, CancellationToken.None);

    private sealed record Format(bool BigEndian = false, bool Nanoseconds = false)
    {
        private double Ticks => Nanoseconds ? 1e9 : 1e6;

        public byte[] Pcap((double Time, byte[] Frame)[] packets, int link = 1) =>
            [
                .. Ints(Nanoseconds ? 0xA1B2_3C4D : 0xA1B2_C3D4),
                .. Shorts(2, 4),
                .. Ints(0, 0, 128, (uint)link),
                .. packets.SelectMany(packet =>
                    Ints((uint)packet.Time, (uint)(packet.Time % 1 * Ticks), (uint)packet.Frame.Length, 1000)
                        .Concat(packet.Frame)
                ),
            ];

        public byte[] PcapNg((double Time, byte[] Frame)[] packets, int interfaces = 1)
        {
            byte[] resolution = Nanoseconds
                ? [.. Shorts(2, 3), .. Padded([.. "en0"u8]), .. Shorts(9, 1), .. Padded([9]), .. Shorts(0, 0)]
                : [];
            var blocks = Enumerable
                .Range(0, interfaces)
                .SelectMany(id =>
                    packets
                        .Select(packet => (Ticks: (ulong)(packet.Time * Ticks), packet.Frame))
                        .Select(packet =>
                            Block(
                                6,
                                [
                                    .. Ints(
                                        (uint)id,
                                        (uint)(packet.Ticks >> 32),
                                        (uint)packet.Ticks,
                                        (uint)packet.Frame.Length,
                                        1000
                                    ),
                                    .. Padded(packet.Frame),
                                ]
                            )
                        )
                        .Prepend(Block(1, [.. Shorts(1, 0), .. Ints(128), .. resolution]))
                );
            return
            [
                .. Block(0x0A0D_0D0A, [.. Ints(0x1A2B_3C4D), .. Shorts(1, 0), .. Ints(~0u, ~0u)]),
                .. blocks.SelectMany(block => block),
                .. Block(5, Ints(0, 0, 0)),
            ];
        }

        private byte[] Block(uint type, byte[] body) =>
            [.. Ints(type, (uint)body.Length + 12), .. body, .. Ints((uint)body.Length + 12)];

        private byte[] Ints(params uint[] values) => [.. values.SelectMany(value => Ordered(Words(value)))];

        private byte[] Shorts(params int[] values) => [.. values.SelectMany(value => Ordered(HalfWord(value)))];

        private IEnumerable<byte> Ordered(IEnumerable<byte> bigEndian) => BigEndian ? bigEndian : bigEndian.Reverse();
    }
}
