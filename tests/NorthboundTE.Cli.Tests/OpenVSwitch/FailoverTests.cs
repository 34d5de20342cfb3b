using NorthboundTE.Core.Networks;
using NorthboundTE.Core.Rules;
using NorthboundTE.Core.Verification;
using NorthboundTE.Sandbox;
using NorthboundTE.Testing;

namespace NorthboundTE.Cli.Tests.OpenVSwitch;

/// <summary>One apply, and then cables are cut with no nbte running and no reactive app to help.</summary>
[Category("OpenVSwitch")]
public sealed class FailoverTests
{
    /// <summary>What a cut and its repair may cost a flow in the median.</summary>
    private const int FewPackets = 3;

    /// <summary>On a busy machine, Open vSwitch may now and then be late to see that a port is down.</summary>
    private const int MostPackets = 50;

    private const int PingsPerSecond = 100;

    /// <summary>A ring with a chord, whose longer side needs labelled bypasses and backups that turn back.</summary>
    private static readonly Network Network = TestNetworks.Wired(
        [(0, 1), (1, 2), (2, 3), (3, 4), (4, 0), (0, 2)],
        hostsOn: [0, 0, 1, 2, 3, 4]
    );

    private static readonly int[] Cables = [.. Enumerable.Range(0, Network.Links.Count).Where(IsCable)];

    /// <summary>Between them, these pairs cross every cable.</summary>
    private static readonly (int From, int To)[] Pairs = [(0, 2), (1, 3), (0, 4), (1, 5), (2, 3), (3, 4), (4, 5)];

    private readonly List<Pings> _pings = [];
    private Testbed _bed;

    [OneTimeSetUp]
    public async Task StartPingsAsync()
    {
        _bed = await Testbed.StartAsync(Network, new SandboxOptions { Reactive = false });
        await _bed.ApplyAsync(["h1,h3,1Mbps"]);
        foreach (var (from, to) in Pairs)
        {
            _pings.Add(await _bed.PingAsync(from, to, PingsPerSecond));
        }
    }

    [OneTimeTearDown]
    public async Task StopAsync()
    {
        if (_bed is not null)
        {
            await _bed.DisposeAsync();
        }
    }

    [Test]
    public async Task Each_cut_costs_a_flow_only_a_few_packets(
        [Values("hifi", "hybrid", "qos", "tunnels")] string strategy
    )
    {
        await _bed.ApplyAsync(Pairs.Select(pair => $"h{pair.From + 1},h{pair.To + 1},1Mbps"), "--strategy", strategy);

        await CutEachCableAsync();
    }

    [Test]
    public async Task So_it_does_for_flows_that_are_delegated()
    {
        var rows =
            from source in Enumerable.Range(1, 2)
            from destination in Enumerable.Range(3, 4)
            from port in Enumerable.Range(5000, 5)
            select $"h{source},h{destination},1Mbps,udp,4000,{port}";
        var folder = _bed.Nbte.Folder;
        var demands = folder.Write(
            "ports.csv",
            string.Join('\n', rows.Prepend("src,dst,rate,proto,src_port,dst_port"))
        );
        var config = folder.Write("small.yaml", "switches: { s1: { table-size: 34 } }");
        string[] delegating = ["--strategy", "exact", "--delegate", "--config", config];
        await _bed.Nbte.SucceedAsync(["apply", "--yes", "--demands", demands, .. delegating]);

        var hops = Pairs.SelectMany(pair => _bed.Route(pair.From, pair.To).Hops);
        Assert.That(hops.Select(hop => hop.Entry.Rule.Purpose()), Does.Contain(RulePurpose.Remote));
        await CutEachCableAsync();
    }

    private static bool IsCable(int link) => Network.CableOf(link) == link;

    private async Task CutEachCableAsync()
    {
        var state = _bed.Server.State();
        var dataplane = new Dataplane(state);
        var crossed = Pairs.SelectMany(pair => dataplane.Walk(state.Network.Flow(pair.From, pair.To)).Links());
        Assert.That(crossed.Select(state.Network.CableOf).Distinct().Count(), Is.EqualTo(Cables.Length));

        var worstLosses = new List<int>();
        var before = await LossesAsync();
        foreach (var cable in Cables)
        {
            // A flow with no backup would never get these replies.
            _bed.Server.CutLink(cable);
            await Task.WhenAll(_pings.Select(pings => pings.KeepFlowingAsync()));
            _bed.Server.RestoreLink(cable);

            var after = await LossesAsync();
            worstLosses.Add(after.Zip(before, (now, earlier) => now - earlier).Max());
            before = after;
        }

        var history = $"lost at each cut: {string.Join(", ", worstLosses)}";
        TestContext.Out.WriteLine(history);
        Assert.That(worstLosses.Order().ElementAt(Cables.Length / 2), Is.AtMost(FewPackets), history);
        Assert.That(worstLosses, Is.All.AtMost(MostPackets), history);
    }

    /// <summary>The number of pings of each flow so far that had no reply, or two.</summary>
    private async Task<int[]> LossesAsync()
    {
        var mishandled = await Task.WhenAll(_pings.Select(pings => pings.MishandledAsync()));
        return Array.ConvertAll(mishandled, sequences => sequences.Length);
    }
}
