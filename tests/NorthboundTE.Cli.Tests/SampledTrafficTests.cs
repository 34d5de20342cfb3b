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

        Assert.That(
            outcome.Output,
            Does.Match($@"^src,dst,rate.*\s+{Lab.AddressOf(0)},{Lab.AddressOf(4)},[1-9][^,]*,tcp,4000,80\s+$")
        );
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
        var (capture, demands) = (nbte.Folder.PathOf("traffic.pcap"), nbte.Folder.PathOf("demands.csv"));
        await File.WriteAllBytesAsync(
            capture,
            [.. Wire.Words(0xA1B2_C3D4, 0x0002_0004, 0, 0, 65_535, 1), .. Record(second: 10), .. Record(second: 11)]
        );

        await nbte.SucceedAsync("measure", "--pcap", capture, "--out", demands);
        var plan = await nbte.SucceedAsync(
            "plan",
            "--topology",
            Lab.TopologyPath,
            "--demands",
            demands,
            "--format",
            "json"
        );

        // Two frames of 125,000 bytes in a second, on links of 1 Gbit/s.
        Assert.That(plan.Json.GetProperty("after").GetProperty("maxUtilization").GetDouble(), Is.EqualTo(0.002));

        static byte[] Record(uint second) => [.. Wire.Words(second, 0, (uint)Frame.Length, 125_000), .. Frame];
    }

    [Test]
    public async Task A_capture_that_is_missing_or_is_none_is_named()
    {
        using var nbte = new CommandLine();

        (await nbte.RunAsync("measure", "--pcap", nbte.Folder.PathOf("absent.pcap"))).AssertFailed(
            ExitCode.Error,
            "absent.pcap"
        );
        (await nbte.RunAsync("measure", "--pcap", Lab.DemandsPath)).AssertFailed(ExitCode.Error, "demo.csv", "pcap");
    }

    /// <summary>Sends a good datagram and a cut one, over and over, to the port that the command says it listens on.</summary>
    private static async Task<Outcome> UnderSflowAsync(params string[] args)
    {
        var time = new FakeTimeProvider();
        using var nbte = new CommandLine { Adjust = context => context with { Time = time } };
        using var agent = new UdpClient(new IPEndPoint(IPAddress.Loopback, 0));
        await using var command = nbte.Start([.. args, "--sflow", "127.0.0.1:0", "--sample", "10s"]);
        await command.UntilAsync(() =>
        {
            time.Advance(TimeSpan.FromMilliseconds(100));
            if (Listening().Match(command.Error) is { Success: true } said)
            {
                var (datagram, collector) = (
                    Wire.Datagram(0, Wire.Sample(Frame)),
                    IPEndPoint.Parse(said.Groups[1].Value)
                );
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
