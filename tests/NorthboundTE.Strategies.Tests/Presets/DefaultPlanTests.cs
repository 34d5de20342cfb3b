using System.Globalization;
using System.Text.RegularExpressions;
using NorthboundTE.Core;
using NorthboundTE.Core.Networks;
using NorthboundTE.Core.Settings;
using NorthboundTE.Core.Traffic;
using NorthboundTE.Core.Verification;
using NorthboundTE.Testing;
using static NorthboundTE.Strategies.Tests.TestPlans;

namespace NorthboundTE.Strategies.Tests.Presets;

/// <summary>What the default solvers promise beside the lowest peak.</summary>
[Parallelizable(ParallelScope.All)]
public class DefaultPlanTests
{
    private static readonly Network Ring = TestNetworks.Ring(4);

    [Test]
    public void Bounds_that_a_path_can_meet_are_met(
        [Values("hifi", "hybrid", "qos", "tunnels")] string strategy,
        [Values(NewFlows.Forward, NewFlows.Report)] NewFlows mode
    ) => RandomCase.Each(strategy, mode, seeds: 2, (input, random) =>
        {
            var hasAmpleTables = input.Snapshot.Network.Switches.All(@switch => @switch.KnownTableSize is null);
            if (hasAmpleTables)
            {
                var plan = Proven(
                    input.Snapshot,
                    input.Demands,
                    input.Settings with
                    {
                        Solver = SolverChoice.Default,
                    },
                    random
                );
                Assert.That(plan.After.BoundsMissed, Is.Zero);
            }
        });

    [Test]
    public void A_new_bound_moves_an_installed_flow_whatever_the_gain(
        [Values("hifi", "hybrid", "tunnels")] string strategy
    )
    {
        var network = WithDelays(TestNetworks.Ring(3), link => link < 2 ? 9e-3 : 1e-3);
        var flow = network.Flow(0, 1, port: 1);
        var installed = Planner
            .Plan(Snapshot.Of(network), new Demands([flow]), Forward with { Strategy = "edge" })
            .Desired;
        var bounded = new Demands([flow with { Terms = new FlowTerms(MaxDelay: 3e-3) }]);

        var plan = Proven(installed, bounded, Forward with { Strategy = strategy, MinGain = 1 });

        Assert.That((plan.Before.BoundsMissed, plan.After.BoundsMissed), Is.EqualTo((1, 0)));
    }

    [Test]
    public void A_bound_that_no_path_meets_is_a_warning()
    {
        var network = WithDelays(Ring, _ => 1e-3);
        var demands = new Demands([network.Flow(0, 2) with { Terms = new FlowTerms(MaxDelay: 1e-3) }]);

        var plan = Proven(Snapshot.Of(network), demands, Forward);

        Assert.That(plan.Warnings, Has.One.EqualTo("flow h1 -> h3 misses a bound, as no path is within the bounds"));
    }

    [Test]
    public void Where_load_does_not_decide_flows_take_the_quickest_path([Values("hifi", "hybrid")] string strategy)
    {
        // The busiest link is the spur, whichever way the other flow takes.
        var network = WithDelays(TestNetworks.Wired([(0, 1), (1, 2), (2, 0), (2, 3)]), link => link < 2 ? 9e-3 : 1e-3);
        var demands = new Demands([network.Flow(3, 2, 800e6), network.Flow(0, 1, 100e6)]);

        var plan = Proven(Snapshot.Of(network), demands, Forward with { Strategy = strategy });

        Assert.That(plan.After.ExtraDelay, Is.EqualTo(new Excess(0, 0)));
        Assert.That(plan.After.ExtraHops, Is.EqualTo(new Excess(Mean: 0.5, Worst: 1)));
    }

    [Test]
    public void Length_alone_moves_no_installed_route()
    {
        var network = WithDelays(TestNetworks.Ring(3), link => link < 2 ? 9e-3 : 1e-3);
        var demands = new Demands([network.Flow(0, 1, port: 1)]);
        var installed = Planner.Plan(Snapshot.Of(network), demands, Forward with { Strategy = "edge" }).Desired;

        var plan = Proven(installed, demands, Forward);

        Assert.That(plan.ChangeCount, Is.Zero);
        Assert.That(plan.After.ExtraDelay?.Worst, Is.EqualTo(7e-3).Within(Rounding));
    }

    [Test]
    public void No_flow_takes_more_extra_hops_than_allowed(
        [Values("hifi", "hybrid", "qos", "tunnels")] string strategy
    ) => Seeds.Each(6, random =>
        {
            var network = TestNetworks.Random(random, switches: 8, hosts: 6);
            var settings = Forward with { Strategy = strategy, MaxExtraHops = random.Next(2) };

            var plan = Proven(Snapshot.Of(network), network.RandomDemands(random, 60), settings, random);

            Assert.That(plan.After.ExtraHops.Worst, Is.AtMost(settings.MaxExtraHops));
        });

    [Test]
    public void Counters_yield_to_the_limit_on_utilisation([Values(NewFlows.Forward, NewFlows.Report)] NewFlows mode)
    {
        // Shortest paths put all flows on one link. Each flow that goes round takes an entry on every switch.
        var flows = Enumerable.Range(0, 12).Select(port => Ring.Flow(0, 1, 100e6, port));
        var demands = new Demands([.. flows]);
        var settings = new PlanSettings { NewFlows = mode };

        var plans = Enumerable
            .Range(8, 8)
            .Select(size => Proven(Snapshot.Of(TestNetworks.Ring(4, size)), demands, settings))
            .ToArray();

        Assert.That(plans.Select(plan => plan.After.MaxUtilization), Is.All.AtMost(0.9 + Rounding));
        Assert.That(plans.Select(plan => plan.After.ControlledFlows), Is.Ordered);
    }

    [Test]
    public void Larger_tables_never_overload_a_link_that_smaller_ones_relieve(
        [Values(NewFlows.Forward, NewFlows.Report)] NewFlows mode
    ) => Seeds.Each(4, random =>
        {
            var network = TestNetworks.Random(random, switches: 7, hosts: 7);
            var demands = network.RandomDemands(random, 120);
            var settings = new PlanSettings
            {
                NewFlows = mode,
                MaxUtilization = 0.4,
                MergeRoutes = false,
            };
            var lowest = double.PositiveInfinity;
            foreach (var size in new[] { 14, 20, 26, 40 })
            {
                var snapshot = Snapshot.Of(network).WithTableSizes([.. network.Switches.Select(_ => size)]);
                var peak = Proven(snapshot, demands, settings, random).After.MaxUtilization;
                Assert.That(
                    peak,
                    Is.AtMost(Math.Max(lowest, settings.MaxUtilization) + (2 * settings.MinGain)),
                    $"tables of {size}"
                );
                lowest = Math.Min(lowest, peak);
            }
        });

    [TestCase("hifi", 1.2e9, 1, "alone is more than it carries")]
    [TestCase("hifi", 0.6e9, 4, "more than the network carries")]
    [TestCase("hifi", 0.6e9, 3, "no better balance of whole flows")]
    [TestCase("shortest", 0.6e9, 2, "does not balance load")]
    public void An_overloaded_link_is_a_warning_with_its_cause(string strategy, double rate, int flows, string cause)
    {
        var demands = new Demands([.. Enumerable.Range(0, flows).Select(port => Ring.Flow(0, 2, rate, port))]);

        var plan = Proven(Snapshot.Of(Ring), demands, Forward with { Strategy = strategy });

        Assert.That(plan.Warnings, Is.Not.Empty.And.All.Contains(cause));
    }

    [Test]
    public void One_large_flow_lifts_the_bound()
    {
        var plan = Proven(Snapshot.Of(Ring), new Demands([Ring.Flow(0, 2, 800e6)]), Forward);

        Assert.That(plan.LoadBound, Is.EqualTo(0.8).Within(Rounding));
    }

    [Test]
    public void A_flow_that_is_larger_than_the_gap_is_named()
    {
        var demands = new Demands([.. Enumerable.Range(0, 3).Select(port => Ring.Flow(0, 2, 400e6, port))]);

        var plan = Proven(Snapshot.Of(Ring), demands, Forward);

        Assert.That(plan.Notes, Has.One.Contains("alone takes 40% of the busiest link"));
    }

    [Test]
    public void A_refusal_for_room_suggests_only_what_works()
    {
        var network = TestNetworks.Ring(4, tableSize: 8);
        var demands = network.RandomDemands(new Random(1), count: 30);
        var exact = Forward with { Strategy = "exact" };

        var message = Assert.Throws<RefusalException>(() => Planner.Plan(Snapshot.Of(network), demands, exact)).Message;

        var size = int.Parse(Regex.Match(message, @"tables of (\d+)").Groups[1].Value, CultureInfo.InvariantCulture);
        Assert.That(() => Planner.Plan(Snapshot.Of(TestNetworks.Ring(4, size)), demands, exact), Throws.Nothing);
        Assert.That(message, Does.Contain("--strategy hifi").And.Not.Contain("--delegate"));
    }

    private static Network WithDelays(Network network, Func<int, double> delayOf) =>
        network.WithLinks((link, index) => link with { Delay = delayOf(index) });
}
