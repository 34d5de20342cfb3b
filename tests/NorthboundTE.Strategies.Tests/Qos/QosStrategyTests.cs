using NorthboundTE.Core;
using NorthboundTE.Core.Networks;
using NorthboundTE.Core.Plans;
using NorthboundTE.Core.Rules;
using NorthboundTE.Core.Settings;
using NorthboundTE.Core.Traffic;
using NorthboundTE.Core.Verification;
using NorthboundTE.Testing;

namespace NorthboundTE.Strategies.Tests.Qos;

[Parallelizable(ParallelScope.All)]
public class QosStrategyTests
{
    private const double Ms = 1e-3;

    private static readonly PlanSettings Forwarding = new() { Strategy = "qos", NewFlows = NewFlows.Forward };

    private static Plan Proven(Snapshot snapshot, IEnumerable<Flow> flows, PlanSettings settings)
    {
        var plan = Planner.Plan(snapshot, new Demands([.. flows]), settings);
        PlanAssert.Hitless(plan, new Random(1));
        Assert.That(Planner.Plan(plan.Desired, plan.Demands, settings).ChangeCount, Is.Zero, "a second plan");
        return plan;
    }

    /// <summary>Hosts 0 and 1 on switches 0 and 1, between which each way has a switch of its own, and this delay and loss on its first link.</summary>
    private static Network Ways(int? tableSize, params (double Delay, double Loss)[] ways)
    {
        var builder = new NetworkBuilder();
        var (from, to) = (builder.AddSwitch(tableSize: tableSize), builder.AddSwitch(tableSize: tableSize));
        foreach (var (delay, loss) in ways)
        {
            var middle = builder.AddSwitch(tableSize: tableSize);
            builder.AddCable(from, middle, 1e9, delay, loss);
            builder.AddCable(middle, to, 1e9);
        }

        builder.AddHost(from);
        builder.AddHost(to);
        return builder.Build();
    }

    private static Flow Bounded(
        Network network,
        int port,
        double? delay = null,
        double? loss = null,
        double rate = 1e6
    ) => network.Flow(0, 1, rate, port) with { Terms = new FlowTerms(delay, loss) };

    [Test]
    public void Flows_of_one_pair_each_take_the_path_that_their_bounds_need(
        [Values] SolverChoice solver,
        [Values(NewFlows.Report, NewFlows.Forward)] NewFlows mode
    )
    {
        var network = Ways(null, (1 * Ms, 0.05), (9 * Ms, 0), (3 * Ms, 0.01));
        Flow[] flows =
        [
            Bounded(network, 1, delay: 2 * Ms),
            Bounded(network, 2, loss: 0.001),
            Bounded(network, 3, 4 * Ms, 0.02),
        ];

        var plan = Proven(Snapshot.Of(network), flows, Forwarding with { Solver = solver, NewFlows = mode });

        Assert.That(
            flows.Select(flow => new Dataplane(plan.Desired).Walk(flow).Hops[1].Switch),
            Is.EqualTo(new[] { 2, 3, 4 })
        );
        Assert.That((plan.After.ControlledFlows, plan.Warnings.Count), Is.EqualTo((3, 0)));
    }

    [TestCase(SolverChoice.Paper, 1)]
    [TestCase(SolverChoice.Default, 0)]
    [TestCase(SolverChoice.Exact, 0)]
    public void Only_the_published_solver_misses_a_path_beyond_the_third(SolverChoice solver, int late)
    {
        var builder = new NetworkBuilder();
        var switches = Enumerable.Range(0, 4).Select(_ => builder.AddSwitch()).ToArray();
        Array.ForEach(
            [(0, 1, 9), (0, 1, 9), (0, 1, 9), (0, 2, 1), (2, 3, 1), (3, 1, 1)],
            ((int A, int B, int Ms) cable) => builder.AddCable(cable.A, cable.B, 1e9, cable.Ms * Ms)
        );
        Array.ForEach(switches[..2], at => builder.AddHost(at));
        var network = builder.Build();

        var plan = Proven(
            Snapshot.Of(network),
            [Bounded(network, 1, delay: 4 * Ms)],
            Forwarding with
            {
                Solver = solver,
            }
        );

        Assert.That(plan.After.BoundsMissed, Is.EqualTo(late));
    }

    [Test]
    public void Flows_that_cannot_be_served_are_named_with_their_bound_and_still_delivered([Values] SolverChoice solver)
    {
        var network = Ways(null, (5 * Ms, 0.02));

        var plan = Proven(
            Snapshot.Of(network),
            [Bounded(network, 1, delay: 2 * Ms), Bounded(network, 2, loss: 0.01), network.Flow(1, 0, 1.5e9)],
            Forwarding with
            {
                Solver = solver,
            }
        );

        Assert.That(
            plan.Warnings,
            Is.EqualTo(
                new[]
                {
                    "flow h1 -> h2 (ports 1 to 80) misses its delay bound of 2 ms, taking 5 ms; no path is within its bounds",
                    "flow h1 -> h2 (ports 2 to 80) misses its loss bound of 1%, losing 2%; no path is within its bounds",
                    "flow h2 -> h1 misses its bandwidth, as s2/1 -> s3/2 is loaded to 150%",
                }
            )
        );
        Assert.That((plan.After.UnroutedFlows, plan.After.ControlledFlows), Is.EqualTo((0, 3)));
    }

    [Test]
    public void A_flow_without_bounds_makes_way_for_one_that_needs_its_link()
    {
        var network = Ways(null, (1 * Ms, 0), (9 * Ms, 0));
        var installed = Proven(
            Snapshot.Of(network),
            [Bounded(network, 1, delay: 2 * Ms, rate: 700e6)],
            Forwarding
        ).Desired;

        var plan = Proven(
            installed,
            [Bounded(network, 1, rate: 700e6), Bounded(network, 2, delay: 2 * Ms, rate: 600e6)],
            Forwarding
        );

        Assert.That(plan.Warnings, Is.Empty);
        Assert.That(plan.After.MaxUtilization, Is.EqualTo(0.7).Within(1e-9));
    }

    [Test]
    public void A_full_table_gives_up_one_counter_to_a_switch_with_room([Values] SolverChoice solver)
    {
        var network = TestNetworks.Wired([(0, 1)], [0, 0, 1], tableSize: 5);
        Flow[] across = [network.Flow(0, 2, port: 1), network.Flow(0, 2, port: 2)];
        var rules = Planner.Plan(Snapshot.Of(network), new Demands([]), Forwarding).Desired.OurRules();
        Array.ForEach(across, flow => rules.Add(0, flow.Rule(Treatment.Forward(network.PortTowards(0, 1)))));

        var plan = Proven(
            Snapshot.Of(network).With(rules),
            [.. across, network.Flow(0, 1, port: 3)],
            Forwarding with
            {
                Solver = solver,
            }
        );

        Assert.That((plan.After.ControlledFlows, plan.ChangeCount), Is.EqualTo((3, 3)));
    }

    [Test]
    public void A_flow_takes_another_path_to_free_an_entry_that_no_counter_can()
    {
        // The flow from host 0 leaves its tree at switch 1 or at switch 0; the flow between hosts 2 and 3 passes switch 1 alone.
        var builder = new NetworkBuilder();
        Array.ForEach([9, 5, 9, 9, 9], size => builder.AddSwitch(tableSize: size));
        Array.ForEach(
            [(0, 1, 1), (1, 2, 9), (1, 3, 1), (3, 2, 1), (0, 4, 2), (4, 3, 1)],
            ((int A, int B, int Ms) cable) => builder.AddCable(cable.A, cable.B, 1e9, cable.Ms * Ms)
        );
        Array.ForEach([0, 2, 1, 1], at => builder.AddHost(at));
        var network = builder.Build();
        var (urgent, local) = (Bounded(network, 1, delay: 5 * Ms), network.Flow(2, 3, port: 2));
        var rules = Planner
            .Plan(Snapshot.Of(network), new Demands([]), Forwarding with { Strategy = "shortest" })
            .Desired.OurRules();
        Array.ForEach([(1, 3), (3, 2)], ((int At, int To) hop) =>
            rules.Add(hop.At, urgent.Rule(Treatment.Forward(network.PortTowards(hop.At, hop.To))))
        );

        var plan = Proven(Snapshot.Of(network).With(rules), [urgent, local], Forwarding);

        Assert.That(plan.Before.BoundsMissed, Is.Zero);
        Assert.That(new Dataplane(plan.Desired).Walk(urgent).Passes(4));
        Assert.That((plan.After.ControlledFlows, plan.After.BoundsMissed), Is.EqualTo((2, 0)));
        Assert.That(
            plan.Stages.SelectMany(stage => stage.Changes).Select(change => change.Rule.Priority),
            Is.All.EqualTo(Priorities.FiveTuple)
        );
    }

    [Test]
    public void A_pair_route_keeps_more_flows_in_bounds_than_the_tables_could_name()
    {
        var builder = new NetworkBuilder();
        Array.ForEach([6, 6, 6], size => builder.AddSwitch(tableSize: size));
        builder.AddCable(0, 1, 1e9, 1 * Ms, 0.1);
        builder.AddCable(0, 2, 1e9, 5 * Ms);
        builder.AddCable(2, 1, 1e9, 5 * Ms);
        Array.ForEach([0, 1, 0], at => builder.AddHost(at));
        var network = builder.Build();
        var flows = Enumerable
            .Range(1, 10)
            .SelectMany(port =>
                new[]
                {
                    Bounded(network, port, delay: 2 * Ms),
                    network.Flow(2, 1, port: port) with
                    {
                        Terms = new FlowTerms(MaxLoss: 0.01),
                    },
                }
            );

        var plan = Proven(Snapshot.Of(network), flows, Forwarding);

        Assert.That(plan.After.BoundsMissed, Is.Zero);
        Assert.That(plan.Warnings, Has.One.Contains("have no rule of their own"));
    }

    [Test]
    public void New_flows_of_known_pairs_are_reported([Values] SolverChoice solver) => Seeds.Each(2, random =>
        {
            var network = RandomNetwork(random, null);

            var plan = Proven(
                Snapshot.Of(network),
                RandomFlows(network, random, 20, 1000),
                Forwarding with
                {
                    Solver = solver,
                    NewFlows = NewFlows.Report,
                }
            );

            var dataplane = new Dataplane(plan.Desired);
            Assert.That(
                plan.Demands.Flows.Select(flow => dataplane.Walk(network.Flow(flow.Source, flow.Destination)).Fate),
                Is.All.EqualTo(Fate.Unrouted)
            );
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

            var plan = Proven(Snapshot.Of(network), [.. flows, .. wide], Forwarding with { NewFlows = mode });

            Assert.That((plan.After.BoundsMissed, plan.After.ControlledFlows), Is.EqualTo((0, plan.After.Flows)));
        });

    [Test]
    public void Tight_tables_stay_safe_through_changes_and_every_late_flow_is_named(
        [Values] SolverChoice solver,
        [Values(NewFlows.Report, NewFlows.Forward)] NewFlows mode
    ) => Seeds.Each(3, random =>
        {
            var network = RandomNetwork(
                random,
                solver == SolverChoice.Paper && mode == NewFlows.Report ? 40 : random.Next(9, 16)
            );
            var (snapshot, flows) = (Snapshot.Of(network), RandomFlows(network, random, 24, 1000));
            for (var round = 1; round <= 3; round++)
            {
                var plan = Proven(snapshot, flows, Forwarding with { Solver = solver, NewFlows = mode });
                Assert.That(
                    plan.Warnings.Count(warning => warning.Contains(" bound of ", StringComparison.Ordinal)),
                    Is.EqualTo(plan.After.BoundsMissed)
                );
                (snapshot, flows) = (
                    round == 2 ? plan.Desired.WithoutCable(0) : plan.Desired,
                    [.. flows.Skip(8), .. RandomFlows(network, random, 8, 1000 * (round + 1))]
                );
            }
        });

    [Test]
    public void ReWiFlow_counts_no_connection_and_ignores_bounds()
    {
        var network = Ways(null, (9 * Ms, 0), (1 * Ms, 0));
        var demands = new Demands([Bounded(network, 1, delay: 2 * Ms), Bounded(network, 2, delay: 2 * Ms)]);

        var rows = Comparison.Run(
            Snapshot.Of(network),
            demands,
            Forwarding with
            {
                NewFlows = NewFlows.Report,
            },
            TimeProvider.System,
            ["rewiflow", "qos"]
        );

        Assert.That(
            rows.Select(row => (row.Obstacle, row.Figures.ControlledFlows, row.Figures.BoundsMissed)),
            Is.EqualTo(new (string, int, int)[] { (null, 0, 2), (null, 2, 0) })
        );
        Assert.That(rows[0].Figures.TotalRules, Is.EqualTo(3));
    }

    /// <summary>A ring with chords, so that one cut leaves it whole.</summary>
    private static Network RandomNetwork(Random random, int? tableSize)
    {
        var chords = Enumerable
            .Range(0, 5)
            .Select(_ => random.Next(8))
            .Select(at => (at, (at + random.Next(2, 7)) % 8));
        var network = TestNetworks.Wired(
            [.. Enumerable.Range(0, 8).Select(at => (at, (at + 1) % 8)), .. chords],
            [.. Enumerable.Range(0, 6).Select(_ => random.Next(8))],
            tableSize
        );
        return BoundedPathFinderTests.WithRandomQuality(network, random);
    }

    /// <summary>Each with the delay, the loss or both of one of its paths as bounds.</summary>
    private static Flow[] RandomFlows(Network network, Random random, int count, int firstPort) =>
        [
            .. network
                .RandomDemands(random, count, firstPort)
                .Flows.Select(flow =>
                {
                    var paths = BoundedPathFinderTests
                        .AllPaths(network, network.SwitchOf(flow.Source), network.SwitchOf(flow.Destination))
                        .Take(6)
                        .ToArray();
                    var (delay, loss) = BoundedPathFinderTests.Quality(network, paths[random.Next(paths.Length)]);
                    return flow with
                    {
                        Terms = new FlowTerms(random.Next(4) == 0 ? null : delay, random.Next(2) == 0 ? null : loss),
                    };
                }),
        ];
}
