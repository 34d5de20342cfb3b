using NorthboundTE.Core;
using NorthboundTE.Core.Plans;
using NorthboundTE.Core.Settings;
using NorthboundTE.Core.Traffic;
using NorthboundTE.Strategies;
using NorthboundTE.Testing;

namespace NorthboundTE.Cli.Tests.Planning;

/// <summary>Measuring, planning and applying again and again, where some strategies hide flows from the next.</summary>
[Parallelizable(ParallelScope.All)]
public class MeasuredTrafficProperties
{
    /// <summary>One apply may only uncover flows, and the next then moves them.</summary>
    private const int AppliesToSettle = 2;

    [Test]
    public void In_any_order_of_strategies_the_load_is_as_promised_and_applies_come_to_rest(
        [Values(NewFlows.Report, NewFlows.Forward)] NewFlows mode
    )
    {
        Seeds.Each(15, random =>
        {
            var network = RandomNetwork(random);
            for (var turn = 0; turn < 5; turn++)
            {
                var strategy = Planner.StrategyNames[random.Next(Planner.StrategyNames.Count)];
                AssertComesToRest(network, new PlanSettings { Strategy = strategy, NewFlows = mode });
            }
        });
    }

    [Test]
    public void Hifi_counts_the_flows_that_another_strategy_hid([Values("hybrid", "tunnels", "shortest")] string first)
    {
        Seeds.Each(5, random =>
        {
            var network = RandomNetwork(random);
            Apply(network, new PlanSettings { Strategy = first });

            Apply(network, new PlanSettings());

            Assert.That(network.Measure().Demands.Background, Is.All.Zero);
        });
    }

    [Test]
    public void No_min_gain_is_so_large_that_it_renumbers_tunnels()
    {
        Seeds.Each(10, random =>
        {
            var network = RandomNetwork(random);
            var settings = new PlanSettings { Strategy = "tunnels" };
            for (var apply = 0; apply < AppliesToSettle; apply++)
            {
                Apply(network, settings);
            }

            Assert.That(Apply(network, settings with { MinGain = 1 }).ChangeCount, Is.Zero);
        });
    }

    private static void AssertComesToRest(CountedNetwork network, PlanSettings settings)
    {
        var changes = new int[AppliesToSettle + 2];
        for (var apply = 0; apply < changes.Length; apply++)
        {
            changes[apply] = Apply(network, settings).ChangeCount;
        }

        var history = $"{settings.Strategy} changes {string.Join(", ", changes)} rules";
        Assert.That(changes[AppliesToSettle..], Is.All.Zero, history);
    }

    /// <summary>A third of the host pairs send, and a fifth of those send much.</summary>
    private static CountedNetwork RandomNetwork(Random random)
    {
        var network = TestNetworks.Random(random, random.Next(5, 12), random.Next(6, 14));
        var flows = new List<Flow>();
        foreach (var pair in network.JoinedPairs())
        {
            if (random.Next(3) == 0)
            {
                var meanRate = random.Next(5) == 0 ? 150e6 : 10e6;
                flows.Add(pair with { Rate = meanRate * (0.5 + random.NextDouble()) });
            }
        }

        var start = Snapshot.Of(network) with { Live = true, Reactive = true };
        return new CountedNetwork(start, new Demands(flows));
    }

    private static Plan Apply(CountedNetwork network, PlanSettings settings)
    {
        var (snapshot, demands) = network.Measure();
        var plan = Planner.Plan(snapshot, demands, settings);
        network.Apply(plan.Desired);

        // A load within 5% of the known flows' is taken for noise.
        var promised = plan.After.MaxUtilization;
        Assert.That(network.Load, Is.EqualTo(promised).Within(6).Percent, $"{settings.Strategy}'s promise");
        return plan;
    }
}
