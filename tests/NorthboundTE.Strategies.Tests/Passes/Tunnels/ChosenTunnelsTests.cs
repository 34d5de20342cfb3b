using NorthboundTE.Core;
using NorthboundTE.Core.Networks;
using NorthboundTE.Core.Rules;
using NorthboundTE.Core.Settings;
using NorthboundTE.Core.Traffic;
using NorthboundTE.Core.Verification;
using NorthboundTE.Strategies.Codec.Tunnels;
using NorthboundTE.Testing;
using static NorthboundTE.Strategies.Tests.Passes.Tunnels.TunnelPlans;
using static NorthboundTE.Strategies.Tests.TestPlans;

namespace NorthboundTE.Strategies.Tests.Passes.Tunnels;

[Parallelizable(ParallelScope.All)]
public class ChosenTunnelsTests
{
    // The switches of the paper's figure 3, each with a host.
    private const int A = 0,
        B = 1,
        D = 2,
        L = 3,
        R = 4,
        S = 5,
        X = 6,
        Y = 7,
        C = 8,
        H = 9;

    private static readonly Network Figure3 = TestNetworks.Wired([
        (A, D),
        (B, D),
        (D, L),
        (D, R),
        (L, S),
        (R, X),
        (R, Y),
        (C, H),
        (H, X),
    ]);
    private static readonly ChosenTunnel[] Simple =
    [
        Chosen("t1", [A, D, L, S]),
        Chosen("t2", [A, D, R, Y]),
        Chosen("t3", [B, D, R, X]),
    ];
    private static readonly Demands Traffic = new([Figure3.Flow(A, S), Figure3.Flow(A, Y), Figure3.Flow(B, X)]);

    [Test]
    public void The_papers_simple_structure_gets_the_papers_ids(
        [Values] SolverChoice solver,
        [Values(NewFlows.Report, NewFlows.Forward)] NewFlows mode
    )
    {
        var plan = ProvenWithTags(
            Snapshot.Of(Figure3),
            Traffic,
            Choosing(Simple) with
            {
                Solver = solver,
                NewFlows = mode,
            }
        );

        Assert.That(
            plan.Tunnels.Select(tunnel => (tunnel.Name, tunnel.Id)),
            Is.EqualTo(new[] { ("t1", "00"), ("t2", "011"), ("t3", "010") })
        );
        Assert.That(plan.Tunnels.Select(tunnel => tunnel.Flows.Single()), Is.EqualTo(Traffic.Flows));
    }

    [Test]
    public void The_papers_complex_structure_splits_in_two_with_a_rule_for_each_port()
    {
        var demands = new Demands([.. Traffic.Flows, Figure3.Flow(C, X)]);

        var plan = ProvenWithTags(Snapshot.Of(Figure3), demands, Choosing([.. Simple, Chosen("t4", [C, H, X])]));

        var ruleCounts = new[] { D, L, R, H, X }.Select(@switch => plan.After.RuleCounts[@switch]);
        Assert.That(plan.Tunnels.Select(tunnel => tunnel.Id), Is.EqualTo(new[] { "00", "011", "010", "1" }));
        Assert.That(ruleCounts, Is.EqualTo(new[] { 2, 1, 2, 1, 1 }));
    }

    [Test]
    public void A_tunnel_that_stood_empty_keeps_its_id_when_a_flow_takes_it()
    {
        var first = ProvenWithTags(Snapshot.Of(Figure3), new Demands([Traffic.Flows[0]]), Choosing(Simple));

        var second = ProvenWithTags(first.Desired, Traffic, Choosing(Simple));

        Assert.That(second.Tunnels.Select(tunnel => tunnel.Id), Is.EqualTo(first.Tunnels.Select(tunnel => tunnel.Id)));
    }

    // Random walks on a small grid part before any common switch, and meet again after it, all the time.
    [Test]
    public void Random_tunnels_carry_every_flow_along_its_own_path_and_keep_their_ids([Range(1, 8)] int seed)
    {
        var random = new Random(seed);
        var network = Grid(3 + (seed % 2));
        var mode = seed % 4 < 2 ? NewFlows.Report : NewFlows.Forward;
        var all = Enumerable
            .Range(0, 30)
            .Select(number => new WalkedTunnel(number, RandomWalk(network, random)))
            .ToArray();
        var snapshot = Snapshot.Of(network);
        var firstIds = new Dictionary<string, string>();
        foreach (var tunnels in new[] { all[..20], all[10..] })
        {
            var flows = Array.ConvertAll(tunnels, tunnel => tunnel.FlowOn(network));
            var settings = Choosing(tunnels.Select(tunnel => tunnel.AsChosen())) with { NewFlows = mode };

            var plan = ProvenWithTags(snapshot, new Demands(flows), settings);

            snapshot = plan.Desired;
            var paths = flows.Select(new Dataplane(snapshot).SwitchesPassed);
            Assert.That(paths, Is.EqualTo(tunnels.Select(tunnel => tunnel.Path)));
            foreach (var tunnel in plan.Tunnels)
            {
                firstIds.TryAdd(tunnel.Name, tunnel.Id);
                Assert.That(tunnel.Id, Is.EqualTo(firstIds[tunnel.Name]), tunnel.Name);
            }
        }
    }

    [Test]
    public void A_structure_whose_ids_would_not_fit_is_split()
    {
        var line = TestNetworks.Wired([.. Enumerable.Range(0, 30).Select(@switch => (@switch, @switch + 1))]);
        var ends = Enumerable.Range(1, 30).ToArray();

        var plan = Planner.Plan(
            Snapshot.Of(line),
            new Demands([.. ends.Select(end => line.Flow(0, end))]),
            Choosing(ends.Select(end => Chosen($"t{end}", [.. Enumerable.Range(0, end + 1)])))
        );

        Assert.That(plan.Tunnels.Select(tunnel => tunnel.Id.Length), Is.All.AtMost(TunnelTag.LongestId));
        Assert.That(plan.Tunnels.Select(tunnel => tunnel.Flows.Count), Is.All.EqualTo(1));
        Assert.That(plan.After.RuleCounts[1], Is.EqualTo(3), "an exit, and one rule for each half");
    }

    [Test]
    public void A_path_that_does_not_exist_is_refused_by_its_missing_link() =>
        Assert.That(
            () => Planner.Plan(Snapshot.Of(Figure3), Traffic, Choosing(Chosen("t1", [A, D, S]))),
            IsRefused("tunnels.yaml:1: tunnel t1").And.Message.Contains("from s3 to s6")
        );

    [TestCase(new[] { A, 40 }, "'s41'")]
    [TestCase(new[] { A, D, A }, "only once")]
    public void A_path_that_makes_no_sense_is_an_input_error(int[] path, string complaint) =>
        Assert.That(
            () => Planner.Plan(Snapshot.Of(Figure3), Traffic, Choosing(Chosen("t1", path))),
            Throws.TypeOf<InputException>().With.Message.Contains(complaint)
        );

    [Test]
    public void Named_traffic_that_enters_elsewhere_stays_plain_with_a_warning()
    {
        var settings = Choosing(Chosen("t1", [A, D, L, S], new TrafficSelector(From: "h1")));

        var plan = ProvenWithTags(Snapshot.Of(Figure3), Traffic, settings);

        Assert.That(plan.Tunnels.Single().Flows, Is.EqualTo(Traffic.Flows.Take(1)));
        Assert.That(plan.Warnings, Has.One.Contains("tunnel t1 is not taken by 1 of the flows"));
    }

    private static int[] RandomWalk(Network network, Random random)
    {
        List<int> path = [random.Next(network.Switches.Count)];
        for (var hops = random.Next(1, 9); hops > 0; hops--)
        {
            var neighbours = network.LinksFrom(path[^1]).ToArray().Select(link => network.Links[link].To.Switch);
            var onward = neighbours.Except(path).ToArray();
            if (onward.Length == 0)
            {
                break;
            }

            path.Add(onward[random.Next(onward.Length)]);
        }

        return [.. path];
    }

    /// <summary>A tunnel for the one flow whose source port is its own.</summary>
    private sealed record WalkedTunnel(int Number, int[] Path)
    {
        private ushort SrcPort => (ushort)(1000 + Number);

        public Flow FlowOn(Network network) => network.Flow(Path[0], Path[^1], port: SrcPort);

        public ChosenTunnel AsChosen() =>
            Chosen($"t{Number}", Path, new TrafficSelector(Protocol: Protocols.Tcp, SrcPort: SrcPort));
    }
}
