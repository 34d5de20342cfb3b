using System.Net;
using System.Net.Sockets;
using NorthboundTE.Formats.Traffic;
using NorthboundTE.Sandbox;
using NorthboundTE.Testing;

namespace NorthboundTE.Cli.Tests.OpenVSwitch;

[Category("OpenVSwitch")]
public sealed class SFlowTests
{
    [Test]
    public async Task Measure_names_the_large_flows_within_a_tenth_though_every_switch_on_their_way_samples_them()
    {
        var network = TestNetworks.Wired([(0, 1), (1, 2)]);
        var collector = FreeUdpEndpoint();
        await using var bed = await Testbed.StartAsync(
            network,
            new SandboxOptions { SFlowTarget = collector, SFlowSampling = 2 }
        );
        await bed.SendAsync(0, 2, port: 5001, 6_000_000);
        await bed.SendAsync(1, 0, port: 5002, 3_000_000);
        await bed.SendAsync(2, 1, port: 5003, 300_000);
        await bed.PingAsync(0, 1);

        await bed.Nbte.SucceedAsync(
            "measure",
            "--sflow",
            collector,
            "--sample",
            "8s",
            "--top",
            2,
            "--out",
            bed.Nbte.Folder.PathOf("top.csv")
        );

        var flows = DemandsFile.Read(bed.Nbte.Folder.PathOf("top.csv"), network).Flows;
        Assert.That(
            flows.Select(flow => (flow.Source, flow.Destination, flow.Key.Value.DstPort)),
            Is.EqualTo(new[] { (0, 2, 5001), (1, 0, 5002) })
        );
        Assert.That(
            flows.Select(flow => flow.Rate / UdpFlow.Overhead),
            Is.EqualTo(new[] { 6e6, 3e6 }).Within(10).Percent
        );
        TestContext.Out.WriteLine(
            $"Measured {string.Join(" and ", flows.Select(flow => $"{flow.Rate / UdpFlow.Overhead:N0}"))} bit/s of payload."
        );
    }

    private static IPEndPoint FreeUdpEndpoint()
    {
        using var probe = new UdpClient(new IPEndPoint(IPAddress.Loopback, 0));
        return (IPEndPoint)probe.Client.LocalEndPoint;
    }
}
