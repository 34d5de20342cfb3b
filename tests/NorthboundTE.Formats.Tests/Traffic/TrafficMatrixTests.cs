using NorthboundTE.Testing;
using static NorthboundTE.Formats.Tests.Samples;

namespace NorthboundTE.Formats.Tests.Traffic;

public class TrafficMatrixTests
{
    [TestCase("0,1500000,0\n2e6,0,3e6\n0,4e6,0")]
    [TestCase("Busy hour\n\n0 1,5M 0\n2M 0 3M\n0 4M 0\n")]
    [TestCase("Busy hour\n0,1.5M,0,\n2M,0,3M,\n0,4M,0,")]
    [TestCase(";h1;h2;h3;\nh1;0;1,5M;0;\nh2;2M;0;3M;\nh3;0;4M;0;")]
    [TestCase(",1.5M,\n2M,,3M\n,4M,")]
    [TestCase("Busy hour;;;\n;;;\nMbit/s;H3;H2;H1\nh1;0;1,5;\nh2;3;;2\nh3;;4;0")]
    [TestCase("    s1   s2   s3\ns1  0    1.5M 0\ns2  2M   0    3M\ns3  0    4M   0")]
    [TestCase(",10.0.0.1,10.0.0.2,10.0.0.3\n10.0.0.1,0,1.5M,0\n10.0.0.2,2M,0,3M\n10.0.0.3,0,4M,0")]
    [TestCase("h3,h1,from,h2\n0,,h1,1.5M\n3M,2M,h2,\n,0,h3,4M")]
    [TestCase(",h1,h2,Remark,h3,Total\nh1,,1.5M,new,0,1.5M\nh2,2M,,,3M,5M\nh3,0,4M,,,4M\nTotal,2M,5.5M,,3M,10.5M")]
    [TestCase("Busy hour\nNo,host,h1,h2,h3\n1,h1,,1.5M,0\n2,h2,2M,,3M\n3,h3,0,4M,")]
    public void Rows_send_to_columns_with_or_without_labels(string text)
    {
        var flows = Demands(text, TestNetworks.Ring(3)).Flows;

        var entries = flows.Select(flow => (flow.Source, flow.Destination, flow.Rate));
        Assert.That(entries, Is.EquivalentTo([(0, 1, 1.5e6), (1, 0, 2e6), (1, 2, 3e6), (2, 1, 4e6)]));
    }

    [TestCase("0,1\n1,0", "load, line 1: expected a header")]
    [TestCase("0,1,1,1\n1,0,1,1\n1,1,0,1\n1,1,1,0", "load, line 1: expected a header")]
    [TestCase("0,1,1\n1,0\n1,1,0", "load, line 2: the row has 2 cells")]
    [TestCase(",h1,h9\nh1,0,1\nh9,1,0", "load, line 1: unknown host 'h9'")]
    [TestCase(",h1,h2\nh1,0,lots\nh2,1,0", "load, line 2: 'lots' is not a rate")]
    [TestCase(",h1,h1\nh1,0,1\nh2,1,0", "load, line 1: two columns")]
    [TestCase(",h1,h2,h33\nh1,0,1,1\nh2,1,0,1\nh3,1,1,0", "load, line 1: unknown host 'h33'")]
    [TestCase(",h1,h2\nh1,0,1,5\nh2,1,0", "load, line 2: the row has 4 cells")]
    public void A_table_that_does_not_fit_is_refused(string text, string complaint) =>
        Assert.That(() => Demands(text, TestNetworks.Ring(3)), Complains(complaint));
}
