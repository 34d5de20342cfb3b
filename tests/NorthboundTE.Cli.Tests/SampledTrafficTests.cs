using System.Net;
using System.Net.Sockets;
using System.Text.RegularExpressions;
using Microsoft.Extensions.Time.Testing;
using NorthboundTE.Testing;

namespace NorthboundTE.Cli.Tests;

public sealed partial class SampledTrafficTests
{
    private static readonly byte[] Frame = Wire.Ethernet(
        Wire.Ip(Lab.AddressOf(0), Lab.AddressOf(4)),
        Lab.Network.Hosts[0].Mac.Bits,
        Lab.Network.Hosts[4].Mac.Bits
    );

    [Test]
    public async Task Measure_names_the_flow_that_sflow_samples_and_skips_what_is_malformed()
    {
        var outcome = await UnderSflowAsync("measure");

        var row = $"{Lab.AddressOf(0)},{Lab.AddressOf(4)},[1-9][^,]*,tcp,4000,80";
        Assert.That(outcome.Output, Does.Match($@"^src,dst,rate.*\s+{row}\s+$"));
        Assert.That(outcome.Error, Does.Match(@"1 flow from .* [1-9]\d* malformed and skipped"));
    }

    [Test]
    public async Task Plan_counts_the_flow_that_sflow_samples()
    {
        var outcome = await UnderSflowAsync("plan", "--topology", Lab.TopologyPath);

        Assert.That(outcome.Output, Does.Contain("12 hosts, 1 flow").And.Contain("web1 -> db2 tcp 4000 -> 80"));
    }

    [Test]
    public async Task A_capture_becomes_demands_that_plan_reads()
    {
        using var nbte = new CommandLine();
        var capture = nbte.Folder.PathOf("traffic.pcap");
        var demands = nbte.Folder.PathOf("demands.csv");
        var pcapHeader = Wire.Words(0xA1B2_C3D4, 0x0002_0004, 0, 0, 65_535, 1);
        await File.WriteAllBytesAsync(capture, [.. pcapHeader, .. Record(second: 10), .. Record(second: 11)]);

        await nbte.SucceedAsync("measure", "--pcap", capture, "--out", demands);
        var plan = await nbte.JsonAsync("plan", "--topology", Lab.TopologyPath, "--demands", demands);

        // Two frames of 125,000 bytes in a second, on links of 1 Gbit/s.
        Assert.That(plan.GetProperty("after").GetProperty("maxUtilization").GetDouble(), Is.EqualTo(0.002));

        static byte[] Record(uint second) => [.. Wire.Words(second, 0, (uint)Frame.Length, 125_000), .. Frame];
    }

    [Test]
    public async Task A_capture_that_is_missing_or_is_none_is_named()
    {
        using var nbte = new CommandLine();

        var missing = await nbte.RunAsync("measure", "--pcap", nbte.Folder.PathOf("absent.pcap"));
        var noCapture = await nbte.RunAsync("measure", "--pcap", Lab.DemandsPath);

        missing.AssertFailed(ExitCode.Error, "absent.pcap");
        noCapture.AssertFailed(ExitCode.Error, "demo.csv", "pcap");
    }

    /// <summary>Keeps sending a good datagram and a truncated one to the port that the command names.</summary>
    private static async Task<Outcome> UnderSflowAsync(params string[] args)
    {
        using var nbte = new CommandLine();
        var time = nbte.UseClock(new FakeTimeProvider());
        using var agent = new UdpClient(new IPEndPoint(IPAddress.Loopback, 0));
        await using var command = nbte.Start([.. args, "--sflow", "127.0.0.1:0", "--sample", "10s"]);
        await command.UntilAsync(() =>
        {
            time.Advance(TimeSpan.FromMilliseconds(100));
            if (Listening().Match(command.Error) is { Success: true } said)
            {
                var datagram = Wire.Datagram(0, Wire.Sample(Frame));
                var collector = IPEndPoint.Parse(said.Groups[1].Value);
                agent.Send(datagram, collector);
                agent.Send(datagram.AsSpan(0, 40), collector);
            }

            return command.Finished.IsCompleted;
        });

        var outcome = await command.Finished;
        Assert.That(outcome.Code, Is.EqualTo(ExitCode.Done), outcome.Error);
        return outcome;
    }

    [GeneratedRegex(@"Listening for sFlow on (\S+) for")]
    private static partial Regex Listening();
}
