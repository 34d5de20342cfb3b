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
        var options = new SandboxOptions { SFlowTarget = collector, SFlowSampling = 2 };
        await using var bed = await Testbed.StartAsync(network, options);
        await bed.SendAsync(0, 2, port: 5001, 6_000_000);
        await bed.SendAsync(1, 0, port: 5002, 3_000_000);
        await bed.SendAsync(2, 1, port: 5003, 300_000);
        await bed.PingAsync(0, 1);
        var demands = bed.Nbte.Folder.PathOf("top.csv");

        await bed.Nbte.SucceedAsync("measure", "--sflow", collector, "--sample", "8s", "--top", 2, "--out", demands);

        var flows = DemandsFile.Read(demands, network).Flows;
        var ends = flows.Select(flow => (flow.Source, flow.Destination, flow.Key.Value.DstPort));
        var payloadRates = flows.Select(flow => flow.Rate / UdpFlow.Overhead).ToArray();
        Assert.That(ends, Is.EqualTo(new[] { (0, 2, 5001), (1, 0, 5002) }));
        Assert.That(payloadRates, Is.EqualTo(new[] { 6e6, 3e6 }).Within(10).Percent);
        TestContext.Out.WriteLine($"Measured {payloadRates[0]:N0} and {payloadRates[1]:N0} bit/s of payload.");
    }

    private static IPEndPoint FreeUdpEndpoint()
    {
        using var probe = new UdpClient(new IPEndPoint(IPAddress.Loopback, 0));
        return (IPEndPoint)probe.Client.LocalEndPoint;
    }
}
