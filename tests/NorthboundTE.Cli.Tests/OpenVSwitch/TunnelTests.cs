using NorthboundTE.Core.Networks;
using NorthboundTE.Core.Rules;
using NorthboundTE.Testing;

namespace NorthboundTE.Cli.Tests.OpenVSwitch;

[Category("OpenVSwitch")]
public sealed class TunnelTests
{
    [Test]
    public async Task Pings_cross_tunnels_with_no_loss_while_their_IDs_change()
    {
        // From s1 to s4 there is a way by s2, and a longer one by s3 and s5.
        var network = TestNetworks.Wired([(0, 1), (1, 3), (0, 2), (2, 4), (4, 3)], hostsOn: [0, 0, 3, 3]);
        await using var bed = await Testbed.StartAsync(network);
        var pings = await bed.PingAsync(0, 2);
        await bed.PingAsync(3, 1);
        string[] demands = ["h1,h3,1Mbps", "h3,h1,1Mbps", "h2,h4,1Mbps", "h4,h2,1Mbps"];
        string[] tunnelSets =
        [
            "[[s1, s2, s4], [s4, s2, s1]]",
            "[[s1, s3, s5, s4], [s4, s2, s1]]",
            "[[s1, s2, s4], [s4, s5, s3, s1]]",
        ];

        var tags = new List<MacAddress>();
        foreach (var tunnels in tunnelSets)
        {
            var file = bed.Nbte.Folder.Write("tunnels.yaml", tunnels);
            await bed.ApplyAsync(demands, "--strategy", "tunnels", "--tunnels", file);
            await pings.KeepFlowingAsync();

            var rules = bed.Route(0, 2).Hops.Select(hop => hop.Entry.Rule).ToArray();
            await Wait.UntilAsync(EveryRuleSeesPackets, () => "A rule of the tunnel sees no packets.");
            Assert.That(rules[1].Match.Mask.EthDst, Is.Not.EqualTo(MacAddress.AllOnes), "transit matches a prefix");
            tags.Add(rules[0].Treatment.Actions.OfType<SetEthDst>().Single().Mac);
        }

        Assert.That(tags.Zip(tags.Skip(1), (old, @new) => old == @new), Is.All.False, "the ID changed each time");
        await bed.AssertNothingLostAsync();

        bool EveryRuleSeesPackets() => bed.Route(0, 2).Hops.All(hop => hop.Entry.Counters.Packets > 0);
    }
}
