using System.Net;
using System.Net.Sockets;
using Microsoft.Extensions.Time.Testing;
using NorthboundTE.Core;
using NorthboundTE.Core.Rules;
using NorthboundTE.Core.Traffic;
using NorthboundTE.Formats.Sampling;
using NorthboundTE.Testing;
using static NorthboundTE.Testing.Wire;

namespace NorthboundTE.Formats.Tests.Sampling;

public class SflowTests
{
    private static readonly byte[] Web = Ethernet(Ip("10.0.0.1", "10.0.0.3"), from: 1, to: 3);

    private static readonly byte[] EveryKind = DatagramOfEveryKind();

    [Test]
    public void Samples_of_every_kind_become_rows_largest_first()
    {
        const string Expected = """
            src,dst,rate,proto,src_port,dst_port
            10.0.0.1,10.0.0.3,600000,tcp,4000,80
            fd00::1,fd00::2,500000,udp,4000,53
            10.0.0.5,10.0.0.6,400000,tcp,1,2
            10.0.0.1,10.0.0.2,300000,icmp,,
            10.0.0.1,10.0.0.2,200000,udp,,
            fd00::1,fd00::2,100000,udp,,

            """;

        Assert.That(Samples.Written(Measure(EveryKind).Write), Is.EqualTo(Expected));
    }

    [Test]
    public void A_flow_counts_once_however_many_switches_see_it_and_however_it_is_tagged()
    {
        var tunnelled = Ethernet(Ip("10.0.0.1", "10.0.0.3"), from: 1, to: 0x0600_0000_0000);
        var detoured = Ethernet(Ip("10.0.0.1", "10.0.0.3"), from: 1, to: 3, vlan: 3500);
        var measurement = Measure(
            Datagram(0, Sample(Web), Sample(Web), Sample(Web, input: 2), Sample(Web, input: 2)),
            Datagram(1, Sample(Web), Sample(detoured)),
            Datagram(2, Sample(tunnelled, rate: 150))
        );
        var network = TestNetworks.Ring(3);

        Assert.That(measurement.Rows.Select(row => row.Rate), Is.EqualTo([200_000]));
        Assert.That(measurement.ToDemands(network).Flows, Is.EqualTo([network.Flow(0, 2, 200_000, port: 4000)]));
    }

    [Test]
    public void Routed_traffic_belongs_to_the_router_and_strangers_are_left_out()
    {
        var routed = Ethernet(Ip("10.0.0.1", "192.0.2.1"), from: 1, to: 2);
        var betweenUnknownHosts = Ethernet(Ip("192.0.2.7", "192.0.2.1"));
        var measurement = Measure(Datagram(0, Sample(routed), Sample(betweenUnknownHosts)));

        var demands = measurement.ToDemands(TestNetworks.Ring(3));

        Assert.That(
            demands.Flows.Select(flow => (flow.Source, flow.Destination, flow.Key.Value.IpDst)),
            Is.EqualTo([(0, 1, IpBits.Of(IPAddress.Parse("192.0.2.1")))])
        );
        Assert.That(demands.Warnings.Single(), Does.Contain("1 address pair"));
    }

    [Test]
    public void Sampled_flows_come_out_of_the_counters_that_held_their_bytes()
    {
        var network = TestNetworks.Wired([(0, 1), (1, 2)]);
        var counted = new Demands([network.Flow(0, 1, 1e6), network.Flow(1, 2, 7e4, port: 4000)])
        {
            Measured = true,
            Background = [5e5, 5e5, 5e4, 5e5],
        };
        var withinCountedPair = Sample(Ethernet(Ip("10.0.0.1", "10.0.0.2")), rate: 300);
        var countedItself = Sample(Ethernet(Ip("10.0.0.2", "10.0.0.3")));
        var measurement = Measure(Datagram(0, Sample(Web), withinCountedPair, countedItself));

        var merged = measurement.AddTo(counted, Snapshot.Of(network));

        Flow[] expected =
        [
            network.Flow(0, 1, 7e5),
            counted.Flows[1],
            network.Flow(0, 1, 3e5, port: 4000),
            network.Flow(0, 2, 1e5, port: 4000),
        ];
        Assert.That(merged.Flows, Is.EqualTo(expected));
        Assert.That(merged.Background, Is.EqualTo([4e5, 5e5, 0, 5e5]));
    }

    [Test]
    public void A_datagram_cut_anywhere_is_malformed()
    {
        var beginnings = Enumerable.Range(0, EveryKind.Length).Select(length => EveryKind[..length]);

        Assert.That(beginnings.Select(bytes => SflowDatagram.Decode(bytes)), Is.All.Null);
    }

    [Test]
    public void No_damage_upsets_the_decoder()
    {
        var random = new Random(1);
        var decoded = new List<List<FlowSample>>();
        for (var round = 0; round < 20 * FuzzTests.Rounds; round++)
        {
            decoded.Add(SflowDatagram.Decode(Damaged(EveryKind, random)));
        }

        var samples = decoded.SelectMany(datagram => datagram ?? []);
        Assert.That(decoded, Has.Some.Null.And.Some.Not.Null);
        Assert.That(samples.All(sample => sample is { Bytes: > 0, Flow.EthType: EthTypes.IPv4 or EthTypes.IPv6 }));
    }

    [Test]
    public async Task The_collector_counts_one_period_and_skips_what_is_malformed()
    {
        using var collector = new SflowCollector(new IPEndPoint(IPAddress.Loopback, 0));
        using var agent = new UdpClient(new IPEndPoint(IPAddress.Loopback, 0));
        agent.Send(EveryKind, collector.Address);

        var period = TimeSpan.FromSeconds(1);
        var time = new FakeTimeProvider();
        var measuring = collector.MeasureAsync(period, top: 10, time, CancellationToken.None);
        agent.Send("hello"u8, collector.Address);
        agent.Send(Datagram(0, Sample(Web)), collector.Address);
        time.Advance(period);
        var measurement = await measuring;

        Assert.That(
            measurement.Summary,
            Is.EqualTo("1 flow from 1 packet in 1 s (1 sFlow datagram, 1 malformed and skipped)")
        );
        Assert.That(measurement.Rows.Single().Rate, Is.EqualTo(800_000));
    }

    [Test]
    public async Task A_collector_that_falls_behind_and_stops_late_still_gives_the_true_rate()
    {
        using var collector = new SflowCollector(new IPEndPoint(IPAddress.Loopback, 0));
        using var agent = new UdpClient(new IPEndPoint(IPAddress.Loopback, 0));
        var time = new FakeTimeProvider();
        var measuring = collector.MeasureAsync(TimeSpan.FromSeconds(30), top: 10, time, CancellationToken.None);

        // A datagram for each of 40 seconds, sent faster than they can be read.
        var datagram = Datagram(0, Sample(Web));
        for (var second = 0; second < 40; second++)
        {
            agent.Send(datagram, collector.Address);
        }

        time.Advance(TimeSpan.FromSeconds(40));
        var measurement = await measuring;

        Assert.That(measurement.Rows.Single().Rate, Is.EqualTo(800_000));
    }

    [Test]
    public async Task The_collector_can_be_cancelled_and_holds_its_port()
    {
        using var collector = new SflowCollector(new IPEndPoint(IPAddress.Loopback, 0));

        await Assert.ThatAsync(
            () => collector.MeasureAsync(TimeSpan.FromHours(1), 1, TimeProvider.System, new CancellationToken(true)),
            Throws.InstanceOf<OperationCanceledException>()
        );
        Assert.That(
            () => new SflowCollector(collector.Address),
            Samples.Complains("cannot listen for sFlow on 127.0.0.1:")
        );
    }

    /// <summary>Over eight seconds, so that a rate in bit/s is the number of bytes.</summary>
    private static Measurement Measure(params byte[][] datagrams)
    {
        var meter = new FlowMeter(top: 10);
        foreach (var datagram in datagrams)
        {
            var isSflow = meter.TryAddDatagram(datagram);
            Assert.That(isSflow);
        }

        return meter.Finish(TimeSpan.FromSeconds(8));
    }

    private static byte[] DatagramOfEveryKind()
    {
        var counters = Structure(2, Words(1, 1, 0));
        var taggedIPv6 = Ethernet(Ip("fd00::1", "fd00::2", 53, Protocols.Udp), vlan: 20);
        var expanded = Structure(3, [.. Words(7, 0, 5, 500, 0, 0, 0, 5, 0, 6), .. Records(taggedIPv6)]);
        var ipv4Record = Structure(3, Words(1000, 6, 0x0A00_0005, 0x0A00_0006, 1, 2, 0, 0));
        var withoutRawHeader = Structure(1, [.. Words(7, 1, 400, 0, 0, 1, 2, 1), .. ipv4Record]);
        var icmp = Ethernet(Ip("10.0.0.1", "10.0.0.2", protocol: Protocols.Icmp));
        var ipv4Fragment = Ethernet(Ip("10.0.0.1", "10.0.0.2", protocol: Protocols.Udp, fragment: 185));
        var ipv6Fragment = Ethernet(Ip("fd00::1", "fd00::2", protocol: Protocols.Udp, fragment: 185));
        var multicast = Ethernet(Ip("10.0.0.1", "224.0.0.5"));
        byte[] arp = [.. Web[..12], 0x08, 0x06, .. new byte[28]];
        return Datagram(
            0,
            Sample(Web, rate: 600),
            counters,
            expanded,
            withoutRawHeader,
            Sample(icmp, rate: 300),
            Sample(ipv4Fragment, rate: 200),
            Sample(ipv6Fragment),
            Sample(multicast),
            Sample(arp)
        );
    }
}
