using NorthboundTE.Core;
using NorthboundTE.Core.Networks;
using NorthboundTE.Core.Plans;
using NorthboundTE.Core.Rules;
using NorthboundTE.Core.Settings;
using NorthboundTE.Core.Traffic;
using NorthboundTE.Core.Verification;
using NorthboundTE.Strategies.Paths;
using NorthboundTE.Testing;
using static NorthboundTE.Strategies.Tests.TestPlans;

namespace NorthboundTE.Strategies.Tests.Presets;

[Parallelizable(ParallelScope.All)]
public class QosTests
{
    private const double Ms = 1e-3;

    private static readonly PlanSettings Qos = new() { Strategy = "qos", NewFlows = NewFlows.Forward };

    [Test]
    public void Flows_of_one_pair_each_take_the_path_that_their_bounds_need(
        [Values] SolverChoice solver,
        [Values(NewFlows.Report, NewFlows.Forward)] NewFlows mode
    )
    {
        var network = Ways((1 * Ms, 0.05), (9 * Ms, 0), (3 * Ms, 0.01));
        Flow[] flows =
        [
            Bounded(network, 1, delay: 2 * Ms),
            Bounded(network, 2, loss: 0.001),
            Bounded(network, 3, 4 * Ms, 0.02),
        ];

        var plan = Proven(Snapshot.Of(network), flows, Qos with { Solver = solver, NewFlows = mode });

        var middles = flows.Select(flow => new Dataplane(plan.Desired).Walk(flow).Hops[1].Switch);
        Assert.That(middles, Is.EqualTo(new[] { 2, 3, 4 }));
        Assert.That((plan.After.ControlledFlows, plan.Warnings.Count), Is.EqualTo((3, 0)));
    }

    [TestCase(SolverChoice.Paper, 1)]
    [TestCase(SolverChoice.Default, 0)]
    [TestCase(SolverChoice.Exact, 0)]
    public void Only_the_published_solver_misses_a_path_beyond_the_third(SolverChoice solver, int late)
    {
        DelayedCable[] cables = [new(0, 1, 9), new(0, 1, 9), new(0, 1, 9), new(0, 2, 1), new(2, 3, 1), new(3, 1, 1)];
        var network = Wired(tableSizes: new int?[4], cables, hostsOn: [0, 1]);
        var flow = Bounded(network, 1, delay: 4 * Ms);

        var plan = Proven(Snapshot.Of(network), [flow], Qos with { Solver = solver });

        Assert.That(plan.After.BoundsMissed, Is.EqualTo(late));
    }

    [Test]
    public void Flows_that_cannot_be_served_are_named_with_their_bound_and_still_delivered([Values] SolverChoice solver)
    {
        var network = Ways((5 * Ms, 0.02));
        Flow[] flows = [Bounded(network, 1, delay: 2 * Ms), Bounded(network, 2, loss: 0.01), network.Flow(1, 0, 1.5e9)];

        var plan = Proven(Snapshot.Of(network), flows, Qos with { Solver = solver });

        string[] expected =
        [
            "flow h1 -> h2 (ports 1 to 80) misses its delay bound of 2 ms, taking 5 ms; no path is within its bounds",
            "flow h1 -> h2 (ports 2 to 80) misses its loss bound of 1%, losing 2%; no path is within its bounds",
            "flow h2 -> h1 misses its bandwidth, as s2/1 -> s3/2 is loaded to 150%",
            "s3/1 -> s1/1 is overloaded, at 150%, as flow h2 -> h1 alone is more than it carries, and no flow is split",
            "s2/1 -> s3/2 is overloaded, at 150%, as flow h2 -> h1 alone is more than it carries, and no flow is split",
        ];
        Assert.That(plan.Warnings, Is.EqualTo(expected));
        Assert.That((plan.After.UnroutedFlows, plan.After.ControlledFlows), Is.EqualTo((0, 3)));
    }

    [Test]
    public void A_flow_without_bounds_makes_way_for_one_that_needs_its_link()
    {
        var network = Ways((1 * Ms, 0), (9 * Ms, 0));
        var large = Bounded(network, 1, delay: 2 * Ms, rate: 700e6);
        var urgent = Bounded(network, 2, delay: 2 * Ms, rate: 600e6);
        var installed = Proven(Snapshot.Of(network), [large], Qos).Desired;

        var plan = Proven(installed, [large with { Terms = FlowTerms.None }, urgent], Qos);

        Assert.That(plan.Warnings, Is.Empty);
        Assert.That(plan.After.MaxUtilization, Is.EqualTo(0.7).Within(Rounding));
    }

    [Test]
    public void A_full_table_gives_up_one_counter_to_a_switch_with_room([Values] SolverChoice solver)
    {
        var network = TestNetworks.Wired([(0, 1)], [0, 0, 1], tableSize: 5);
        Flow[] across = [network.Flow(0, 2, port: 1), network.Flow(0, 2, port: 2)];
        var local = network.Flow(0, 1, port: 3);
        var rules = Planner.Plan(Snapshot.Of(network), new Demands([]), Qos).Desired.OurRules();
        foreach (var flow in across)
        {
            rules.Add(0, flow.Rule(Treatment.Forward(network.PortTowards(0, 1))));
        }

        var plan = Proven(Snapshot.Of(network).With(rules), [.. across, local], Qos with { Solver = solver });

        Assert.That((plan.After.ControlledFlows, plan.ChangeCount), Is.EqualTo((3, 3)));
    }

    [Test]
    public void A_flow_takes_another_path_to_free_an_entry_that_no_counter_can()
    {
        // The urgent flow leaves its tree at switch 1 or at switch 0. The local one passes switch 1 alone.
        DelayedCable[] cables = [new(0, 1, 1), new(1, 2, 9), new(1, 3, 1), new(3, 2, 1), new(0, 4, 2), new(4, 3, 1)];
        var network = Wired(tableSizes: [9, 5, 9, 9, 9], cables, hostsOn: [0, 2, 1, 1]);
        var urgent = Bounded(network, 1, delay: 5 * Ms);
        var local = network.Flow(2, 3, port: 2);
        var shortest = Planner.Plan(Snapshot.Of(network), new Demands([]), Qos with { Strategy = "shortest" });
        var rules = shortest.Desired.OurRules();
        rules.Add(1, urgent.Rule(Treatment.Forward(network.PortTowards(1, 3))));
        rules.Add(3, urgent.Rule(Treatment.Forward(network.PortTowards(3, 2))));

        var plan = Proven(Snapshot.Of(network).With(rules), [urgent, local], Qos);

        Assert.That(plan.Before.BoundsMissed, Is.Zero);
        Assert.That(new Dataplane(plan.Desired).Walk(urgent).Passes(4));
        Assert.That((plan.After.ControlledFlows, plan.After.BoundsMissed), Is.EqualTo((2, 0)));
        Assert.That(plan.Changes().Select(change => change.Rule.Priority), Is.All.EqualTo(Priorities.FiveTuple));
    }

    [Test]
    public void A_pair_route_keeps_more_flows_in_bounds_than_the_tables_could_name()
    {
        DelayedCable[] cables = [new(0, 1, 1, Loss: 0.1), new(0, 2, 5), new(2, 1, 5)];
        var network = Wired(tableSizes: [6, 6, 6], cables, hostsOn: [0, 1, 0]);
        var flows = new List<Flow>();
        for (var port = 1; port <= 10; port++)
        {
            flows.Add(Bounded(network, port, delay: 2 * Ms));
            flows.Add(network.Flow(2, 1, port: port) with { Terms = new FlowTerms(MaxLoss: 0.01) });
        }

        var plan = Proven(Snapshot.Of(network), flows, Qos);

        Assert.That(plan.After.BoundsMissed, Is.Zero);
        Assert.That(plan.Warnings, Has.One.Contains("have no rule of their own"));
    }

    [Test]
    public void New_flows_of_known_pairs_are_reported([Values] SolverChoice solver) => Seeds.Each(2, random =>
        {
            var network = RandomNetwork(random, tableSize: null);
            var flows = RandomFlows(network, random, 20, 1000);

            var plan = Proven(Snapshot.Of(network), flows, Qos with { Solver = solver, NewFlows = NewFlows.Report });

            var newFlows = flows.Select(flow => network.Flow(flow.Source, flow.Destination));
            Assert.That(plan.FatesOf(newFlows), Is.All.EqualTo(Fate.Unrouted));
        });

    [Test]
    public void With_room_every_bound_that_some_path_meets_is_met(
        [Values(NewFlows.Report, NewFlows.Forward)] NewFlows mode
    ) => Seeds.Each(5, random =>
        {
            var network = RandomNetwork(random, null);
            var flows = RandomFlows(network, random, 30, 1000).Select(flow => flow with { Rate = 1e5 }).ToArray();
            var wide = flows
                .Take(4)
                .DistinctBy(flow => (flow.Source, flow.Destination))
                .Select(flow => network.Flow(flow.Source, flow.Destination) with { Terms = flow.Terms })
                .ToArray();

            var plan = Proven(Snapshot.Of(network), [.. flows, .. wide], Qos with { NewFlows = mode });

            Assert.That((plan.After.BoundsMissed, plan.After.ControlledFlows), Is.EqualTo((0, plan.After.Flows)));
        });

    [Test]
    public void Tight_tables_stay_safe_through_changes_and_every_late_flow_is_named(
        [Values] SolverChoice solver,
        [Values(NewFlows.Report, NewFlows.Forward)] NewFlows mode
    ) => Seeds.Each(3, random =>
        {
            var tableSize = solver == SolverChoice.Paper && mode == NewFlows.Report ? 40 : random.Next(9, 16);
            var network = RandomNetwork(random, tableSize);
            var snapshot = Snapshot.Of(network);
            var flows = RandomFlows(network, random, 24, 1000);
            for (var round = 1; round <= 3; round++)
            {
                var plan = Proven(snapshot, flows, Qos with { Solver = solver, NewFlows = mode });

                var named = plan.Warnings.Count(warning => warning.Contains(" bound of ", StringComparison.Ordinal));
                Assert.That(named, Is.EqualTo(plan.After.BoundsMissed));
                snapshot = round == 2 ? plan.Desired.WithoutCable(0) : plan.Desired;
                flows = [.. flows.Skip(8), .. RandomFlows(network, random, 8, 1000 * (round + 1))];
            }
        });

    [Test]
    public void ReWiFlow_counts_no_connection_and_ignores_bounds()
    {
        var network = Ways((9 * Ms, 0), (1 * Ms, 0));
        var demands = new Demands([Bounded(network, 1, delay: 2 * Ms), Bounded(network, 2, delay: 2 * Ms)]);
        var settings = Qos with { NewFlows = NewFlows.Report };

        var rows = Comparison.Run(Snapshot.Of(network), demands, settings, TimeProvider.System, ["rewiflow", "qos"]);

        Assert.That(
            rows.Select(row => (row.Obstacle, row.Figures.ControlledFlows, row.Figures.BoundsMissed)),
            Is.EqualTo(new (string, int, int)[] { (null, 0, 2), (null, 2, 0) })
        );
        Assert.That(rows[0].Figures.TotalRules, Is.EqualTo(3));
    }

    /// <summary>A ring with chords, so that one cut leaves it whole.</summary>
    private static Network RandomNetwork(Random random, int? tableSize)
    {
        const int Switches = 8;
        var cables = Enumerable.Range(0, Switches).Select(@switch => (@switch, (@switch + 1) % Switches)).ToList();
        for (var chord = 0; chord < 5; chord++)
        {
            var start = random.Next(Switches);
            cables.Add((start, (start + random.Next(2, Switches - 1)) % Switches));
        }

        var hostsOn = Enumerable.Range(0, 6).Select(_ => random.Next(Switches)).ToArray();
        return TestNetworks.Wired([.. cables], hostsOn, tableSize).WithRandomQuality(random);
    }

    /// <summary>Each with the delay, the loss or both of one of its paths as bounds.</summary>
    private static Flow[] RandomFlows(Network network, Random random, int count, int firstPort)
    {
        return [.. network.RandomDemands(random, count, firstPort).Flows.Select(WithBounds)];

        Flow WithBounds(Flow flow)
        {
            var finder = new PathFinder(new Graph(network));
            var inOrder = finder.InOrder(network.SwitchOf(flow.Source), network.SwitchOf(flow.Destination), _ => 1);
            var paths = inOrder.Take(6).ToArray();
            var path = paths[random.Next(paths.Length)];
            double? delay = random.Next(4) == 0 ? null : network.DelayOf(path);
            double? loss = random.Next(2) == 0 ? null : network.LossOf(path);
            return flow with { Terms = new FlowTerms(delay, loss) };
        }
    }

    private static Plan Proven(Snapshot snapshot, IEnumerable<Flow> flows, PlanSettings settings) =>
        TestPlans.Proven(snapshot, new Demands([.. flows]), settings);

    private static Flow Bounded(
        Network network,
        int port,
        double? delay = null,
        double? loss = null,
        double rate = 1e6
    ) => network.Flow(0, 1, rate, port) with { Terms = new FlowTerms(delay, loss) };

    /// <summary>
    /// Hosts 0 and 1 on switches 0 and 1. Each way between them has a switch of its own, and this delay and loss on its
    /// first link.
    /// </summary>
    private static Network Ways(params (double Delay, double Loss)[] ways)
    {
        var builder = new NetworkBuilder();
        var from = builder.AddSwitch();
        var to = builder.AddSwitch();
        foreach (var (delay, loss) in ways)
        {
            var middle = builder.AddSwitch();
            builder.AddCable(from, middle, 1e9, delay, loss);
            builder.AddCable(middle, to, 1e9);
        }

        builder.AddHost(from);
        builder.AddHost(to);
        return builder.Build();
    }

    private static Network Wired(int?[] tableSizes, DelayedCable[] cables, int[] hostsOn)
    {
        var builder = new NetworkBuilder();
        foreach (var size in tableSizes)
        {
            builder.AddSwitch(tableSize: size);
        }

        foreach (var cable in cables)
        {
            builder.AddCable(cable.A, cable.B, 1e9, cable.Milliseconds * Ms, cable.Loss);
        }

        foreach (var @switch in hostsOn)
        {
            builder.AddHost(@switch);
        }

        return builder.Build();
    }

    private sealed record DelayedCable(int A, int B, int Milliseconds, double Loss = 0);
}
