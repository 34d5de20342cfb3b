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
        var largest = await bed.SendAsync(0, 2, port: 5001, 6_000_000);
        var second = await bed.SendAsync(1, 0, port: 5002, 3_000_000);
        await bed.SendAsync(2, 1, port: 5003, 300_000);
        await bed.PingAsync(0, 1);
        var demands = bed.Nbte.Folder.PathOf("top.csv");
        var largestBefore = largest.Counts;
        var secondBefore = second.Counts;

        await bed.Nbte.SucceedAsync("measure", "--sflow", collector, "--sample", "8s", "--top", 2, "--out", demands);

        var flows = DemandsFile.Read(demands, network).Flows;
        var ends = flows.Select(flow => (flow.Source, flow.Destination, flow.Key.Value.DstPort));
        var payloadRates = flows.Select(flow => flow.Rate / UdpFlow.Overhead).ToArray();
        Assert.That(ends, Is.EqualTo(new[] { (0, 2, 5001), (1, 0, 5002) }));
        AssertWithinATenth(payloadRates[0], offered: 6e6, largest.ShareDeliveredSince(largestBefore));
        AssertWithinATenth(payloadRates[1], offered: 3e6, second.ShareDeliveredSince(secondBefore));
        TestContext.Out.WriteLine($"Measured {payloadRates[0]:N0} and {payloadRates[1]:N0} bit/s of payload.");
    }

    /// <summary>On a busy machine the switches drop frames, so the rate that they sample is truly lower.</summary>
    private static void AssertWithinATenth(double measured, double offered, double shareDelivered) =>
        Assert.That(measured, Is.InRange(0.9 * offered * shareDelivered, 1.1 * offered));

    private static IPEndPoint FreeUdpEndpoint()
    {
        using var probe = new UdpClient(new IPEndPoint(IPAddress.Loopback, 0));
        return (IPEndPoint)probe.Client.LocalEndPoint;
    }
}
