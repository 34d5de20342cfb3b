using NorthboundTE.Core.Networks;
using NorthboundTE.Sandbox;
using NorthboundTE.Testing;

namespace NorthboundTE.Cli.Tests.OpenVSwitch;

/// <summary>The commands that write, under real traffic.</summary>
[Category("OpenVSwitch")]
public sealed class ReplanTests
{
    [Test]
    public async Task Taking_over_measured_flows_halves_the_load_on_the_busiest_link_and_loses_no_packet(
        [Values(SandboxApis.Onos, SandboxApis.OpenDaylight)] SandboxApis api
    )
    {
        await using var bed = await Testbed.StartAsync(TwoWays(capacity: 1e6), new SandboxOptions { Apis = api });
        await bed.SendAsync(0, 2, port: 5001, 300_000);
        await bed.SendAsync(1, 3, port: 5002, 300_000);
        await bed.PingAsync(0, 2);
        await bed.PingAsync(3, 1);
        Assert.That(await BusiestLinksShareAsync(bed), Is.GreaterThan(0.9));

        var applied = await bed.Nbte.SucceedAsync("apply", "--yes", "--sample", "2s");

        Assert.That(await BusiestLinksShareAsync(bed), Is.LessThan(0.65), applied.Output);
        await bed.AssertNothingLostAsync();
    }

    [Test]
    public async Task A_flow_sent_the_long_way_round_a_ring_and_back_again_loses_no_packet()
    {
        await using var bed = await Testbed.StartAsync(TestNetworks.Ring(6), new SandboxOptions { Reactive = false });
        await bed.ApplyAsync(["h1,h3,400Mbps"]);
        var flow = await bed.SendAsync(0, 2, port: 5001, 700_000);
        await bed.PingAsync(0, 2);

        // The long way runs against the default routes, so rules written in the wrong order would loop.
        foreach (var (rival, hops) in new[] { ("h2,h3", 5), ("h5,h4", 3), ("h1,h2", 5), ("h6,h5", 3) })
        {
            await bed.ApplyAsync(["h1,h3,400Mbps", $"{rival},500Mbps"]);
            Assert.That(bed.Route(0, 2).Hops, Has.Count.EqualTo(hops), rival);
            await flow.KeepFlowingAsync();
        }

        await bed.AssertNothingLostAsync();
    }

    [Test]
    public async Task Run_repairs_a_cut_link_that_would_otherwise_swallow_the_traffic()
    {
        await using var bed = await Testbed.StartAsync(TwoWays(capacity: 1e9), new SandboxOptions { Reactive = false });
        var demands = bed.Nbte.Folder.Write("demands.csv", "src,dst,rate\nh1,h3,1Mbps");
        string[] timing = ["--schedule", "0 0 1 1 *", "--watch", "200ms"];
        await using var run = bed.Nbte.Start(["run", "--demands", demands, "--protect", "off", .. timing]);
        var pings = await bed.PingAsync(0, 2);
        Assert.That(bed.Route(0, 2).Passes(1));

        bed.Server.CutLink(2);

        await pings.KeepFlowingAsync();
        Assert.That(bed.Route(0, 2).Hops.Select(hop => hop.Switch), Is.EqualTo(new[] { 0, 2, 4, 3 }));
    }

    /// <summary>Two hosts at either end, with a way of two links between them and one of three.</summary>
    private static Network TwoWays(double capacity)
    {
        var network = TestNetworks.Wired([(0, 1), (1, 3), (0, 2), (2, 4), (4, 3)], hostsOn: [0, 0, 3, 3]);
        var links = network.Links.Select(link => link with { KnownCapacity = capacity });
        return new Network(network.Switches, [.. links], network.Hosts);
    }

    /// <summary>
    /// The busiest link's bytes by the real port counters. They are given as a share of what the far hosts receive
    /// meanwhile, so that the machine's speed has no part in it.
    /// </summary>
    private static async Task<double> BusiestLinksShareAsync(Testbed bed)
    {
        const int EnoughBytes = 40_000;
        var before = bed.Server.State();
        var after = before;
        var receivers = before.Network.Hosts.Skip(2).Select(host => host.Location);
        await Wait.UntilAsync(HasReceivedEnough, () => "A flow has stopped.");
        return after.Network.Links.Max(link => Sent(link.From)) / receivers.Sum(Sent);

        bool HasReceivedEnough()
        {
            after = bed.Server.State();
            return receivers.Min(Sent) > EnoughBytes;
        }

        double Sent(SwitchPort port) => after.PortCounters[port].Bytes - before.PortCounters[port].Bytes;
    }
}
