using System.Net;
using NorthboundTE.Core.Networks;
using NorthboundTE.Core.Rules;
using NorthboundTE.Core.Scenarios;
using NorthboundTE.Core.Traffic;
using NorthboundTE.Formats.Traffic;
using static NorthboundTE.Formats.Tests.Samples;

namespace NorthboundTE.Formats.Tests.Traffic;

public class DemandsFileTests
{
    private static readonly HostMatches Hosts = new(Samples.Network);

    [TestCase("alice,bob", "10.0.0.1", "10.0.0.2")]
    [TestCase("ALICE,east", "10.0.0.1", "10.0.0.2")]
    [TestCase("FD00:0::1,bob", "fd00::1", "fd00::2")]
    [TestCase("alice,carol", "fd00::1", "fd00::3")]
    [TestCase("alice,printer", null, null)]
    [TestCase("00-00-00-00-00-01,02:00:00:00:00:0b", null, null)]
    public void A_flow_keeps_the_key_that_its_ends_were_named_with(string ends, string? from, string? to)
    {
        var flow = Demands($"src,dst,rate\n{ends},1").Flows.Single();

        var expected = from is null
            ? Hosts.Between(0, flow.Destination)
            : Hosts.Key(0, flow.Destination, IPAddress.Parse(from), IPAddress.Parse(to));
        Assert.That(flow.Key, Is.EqualTo(expected));
    }

    [Test]
    public void Protocol_ports_bounds_and_times_are_read()
    {
        var flows = Demands(Csv).Flows;

        Assert.That(
            flows.Select(flow => Transport.Of(flow.Key)),
            Is.EqualTo([new Transport(Protocols.Tcp, 4000, 80), new(Protocols.Udp, null, 53), new()])
        );
        Assert.That(
            flows.Select(flow => flow.Terms),
            Is.EqualTo([new FlowTerms(0.00025, 0.001), new(Start: 10, End: 60), FlowTerms.None])
        );
        Assert.That(flows.Select(flow => flow.Rate), Is.EqualTo([1.5e6, 2000, 3000]));
    }

    [TestCase("src;dst;rate\r\nalice;bob;1,5Mbps\r\n;;\r\nbob;alice;1.250\r\n")]
    [TestCase("sep=;\nSRC;DST;RATE\nalice;bob;1.500.000\nbob;alice;1.250")]
    [TestCase(
        "Traffic, \"March\n\n,Source,Destination,Rate (Mbps),remark\n"
            + ",alice,bob,1.5,\"two\nlines\"\n\n# quiet\n,bob , alice,1.25k"
    )]
    [TestCase("rate_kbps\tdst\tsrc\r1500\tbob\talice\r1.250\talice\tbob")]
    [TestCase("\"src\",\"dst\",\"rate\"\n\"alice\",\"bob\",\"1,500,000\",,\nsrc,dst,rate\nbob,alice,\"1,250\"")]
    [TestCase("src,dst,rate\nalice,bob,1M\nbob,alice,1250\n10.0.0.1,10.0.0.2,500k\nbob,bob,9")]
    public void Files_as_people_save_them_give_the_same_flows(string text) =>
        Assert.That(Demands(text).Flows, Is.EqualTo(Demands("src,dst,rate\nalice,bob,1500000\nbob,alice,1250").Flows));

    [Test]
    public void Rows_that_overlap_in_time_add_up_while_they_do()
    {
        const string Text = """
            src,dst,rate,start,end,max_delay
            alice,bob,1,,20,9ms
            alice,bob,2,10,30,5ms
            alice,bob,4,40,,
            """;

        var flows = Demands(Text).Flows;

        (double Rate, FlowTerms Terms)[] expected =
        [
            (1, new(0.009, End: 10)),
            (3, new(0.005, Start: 10, End: 20)),
            (2, new(0.005, Start: 20, End: 30)),
            (4, new(Start: 40)),
        ];
        Assert.That(flows.Select(flow => (flow.Rate, flow.Terms)), Is.EqualTo(expected));
    }

    [TestCase("alise,bob,1", "unknown host 'alise'; did you mean 'alice'?")]
    [TestCase("10.0.0.101,bob,1", "'10.0.0.101' could be any of 2 hosts")]
    [TestCase("south,bob,1", "switch 'south' has 3 hosts")]
    [TestCase("guest,bob,1", "'guest' and 'bob' are on different VLANs")]
    [TestCase("10.0.0.1,fd00::2,1", "'alice' and 'bob' are not given addresses of the same IP version")]
    [TestCase("alice,bob", "the rate is missing")]
    [TestCase("alice,bob,\"1,500\"", "'1,500' could be 1500 or a fraction")]
    [TestCase("alice,bob,1,tpc", "'tpc' is not a protocol")]
    [TestCase("alice,bob,1,,80", "a port needs the proto")]
    [TestCase("alice,bob,1,tcp,70000", "'70000' is not a port")]
    [TestCase("alice,bob,1,tcp,80,0", "the flow must end after it starts")]
    [TestCase("alice,bob,1,tcp,80,9,,5", "the row has 8 cells")]
    [TestCase("alice,bob,1,tcp,80,9,19\" rack\nbob,alice,1", "a quote is not closed")]
    public void A_bad_row_is_named_with_its_line(string row, string cause) =>
        Assert.That(
            () => Demands($"Title\n\nsrc,dst,rate,proto,dst_port,end,remark\nbob,alice,1\n\n{row}"),
            Complains($"load, line 6: {cause}")
        );

    [TestCase("src,dst,rate,max_dealy", "load, line 1: unknown column 'max_dealy'; did you mean 'max_delay'?")]
    [TestCase("src,dst,rate (pps)", "load, line 1: the unit in the heading 'rate (pps)' is not understood")]
    [TestCase("src,dst,rate,bandwidth", "load, line 1: 'rate' and 'bandwidth' are both")]
    [TestCase("src,dst", "load, line 1: the column 'rate' is missing")]
    [TestCase("src;dst;rate\nalice;bob;1.500", "load, line 2: '1.500' could be 1500 or a fraction")]
    [TestCase("alice,bob,1\nbob,alice,2", "load, line 1: expected a header with src, dst and rate")]
    [TestCase(" \n", "load: the file is empty")]
    public void A_bad_file_is_refused(string text, string complaint) =>
        Assert.That(() => Demands(text), Complains(complaint));

    [Test]
    public void What_is_left_out_is_said()
    {
        var demands = Demands("src,dst,rate,owner,date\nbob,bob,1");

        string[] expected =
        [
            "load: ignored the columns 'owner', 'date'",
            "load: left out 1 demand from a host to itself",
            "load: lists no flows",
        ];
        Assert.That(demands.Warnings, Is.EqualTo(expected));
    }

    [Test]
    public void Written_flows_read_back_the_same()
    {
        var fabric = Fabrics.FatTree(4);

        AssertReadsBack(Demands(Csv), Samples.Network);
        AssertReadsBack(Workloads.Connections(fabric, 500, 1), fabric);
        AssertReadsBack(Workloads.HostPairs(fabric, 50, 1), fabric);
    }

    private static void AssertReadsBack(Demands demands, Network network)
    {
        var text = Written(writer => DemandsFile.Write(writer, demands, network));

        Assert.That(Demands(text, network).Flows, Is.EqualTo(demands.Flows));
    }
}
