using NorthboundTE.Core;
using NorthboundTE.Core.Networks;
using NorthboundTE.Core.Replay;
using NorthboundTE.Core.Settings;
using NorthboundTE.Core.Traffic;
using NorthboundTE.Core.Verification;
using NorthboundTE.Strategies.Replay;
using NorthboundTE.Testing;
using static NorthboundTE.Strategies.Tests.TestPlans;

namespace NorthboundTE.Strategies.Tests.Replay;

public class ReplayerTests
{
    private static readonly Network Ring = TestNetworks.Ring(4);

    private static readonly Demands Light = new([Ring.Flow(0, 1, 100e6, port: 1)]);

    /// <summary>Overloads the direct link, unless one flow goes round the ring.</summary>
    private static readonly Demands Heavy = new([Ring.Flow(0, 1, 600e6, port: 1), Ring.Flow(0, 1, 600e6, port: 2)]);

    [Test]
    public void A_plan_is_judged_on_the_next_interval_with_the_flows_that_it_never_saw()
    {
        var cycles = Replay([Light, Heavy, Heavy, Heavy]).Cycles;

        Assert.That(cycles.Select(cycle => cycle.JudgedOn), Is.EqualTo(["t1", "t2", "t3"]));
        Assert.That(cycles.Select(cycle => cycle.PromisedLoad), Is.EqualTo([0.1, 0.6, 0.6]).Within(Rounding));
        Assert.That(cycles.Select(cycle => cycle.Load), Is.EqualTo([1.2, 0.6, 0.6]).Within(Rounding));
        Assert.That(cycles.Select(cycle => cycle.EcmpLoad), Is.All.EqualTo(1.2).Within(Rounding));
        Assert.That(cycles.Select(cycle => cycle.OptimalLoad), Is.All.EqualTo(0.6).Within(Rounding));
        Assert.That(cycles.Select(cycle => cycle.Changes > 0), Is.EqualTo([true, true, false]));
        Assert.That(cycles.Select(cycle => cycle.IsInstall), Is.EqualTo([true, false, false]));
    }

    [TestCaseSource(typeof(TestPlans), nameof(StrategiesAndModes))]
    public void Each_cycle_is_the_planners_own_plan_from_the_last_rules(string strategy, NewFlows mode)
    {
        var random = new Random(1);
        var settings = new PlanSettings { Strategy = strategy, NewFlows = mode };
        var intervals = Enumerable.Range(0, 3).Select(_ => Ring.RandomDemands(random, 6)).ToArray();
        var first = Planner.Plan(Snapshot.Of(Ring), intervals[0], settings);
        var second = Planner.Plan(first.Desired, intervals[1], settings);
        var judged = Verifier.Measure(second.Desired, intervals[2]);

        var cycle = Replay(intervals, settings).Cycles[1];

        Assert.That(cycle.Changes, Is.EqualTo(second.ChangeCount));
        Assert.That(cycle.Load, Is.EqualTo(judged.MaxUtilization));
        Assert.That(cycle.UnroutedFlows, Is.EqualTo(judged.UnroutedFlows));
    }

    [Test]
    public void The_scale_multiplies_what_is_planned_for_and_what_is_judged()
    {
        var cycle = Replay([Light, Heavy], options: new ReplayOptions { Scale = 0.5 }).Cycles.Single();

        double?[] loads = [cycle.PromisedLoad, cycle.Load, cycle.EcmpLoad, cycle.OptimalLoad];
        Assert.That(loads, Is.EqualTo([0.05, 0.6, 0.6, 0.3]).Within(Rounding));
    }

    [Test]
    public void A_plan_that_the_guard_refuses_leaves_the_old_rules_but_the_first_install_passes()
    {
        var options = new ReplayOptions { Guard = _ => throw new RefusalException("too many changes") };

        var cycles = Replay([Light, Heavy, Heavy], options: options).Cycles;

        Assert.That(cycles.Select(cycle => cycle.Refusal), Is.EqualTo([null, "too many changes"]));
        Assert.That(cycles[1].Changes, Is.Zero);
        Assert.That(cycles[1].Load, Is.EqualTo(1.2).Within(Rounding));
    }

    [Test]
    public void The_replay_goes_on_after_rules_that_do_not_fit_and_fails_only_if_none_do()
    {
        var network = TestNetworks.Ring(4, tableSize: 8);
        var settings = Forward with { Strategy = "exact" };
        var crowd = network.RandomDemands(new Random(1), 50);

        var cycles = Replay([crowd, Light, crowd, Light], settings, network: network).Cycles;

        Assert.That(cycles.Select(cycle => cycle.Refusal is null), Is.EqualTo([false, true, false]));
        Assert.That(cycles.Select(cycle => cycle.IsInstall), Is.EqualTo([false, true, false]));
        Assert.That(cycles.Select(cycle => cycle.UnroutedFlows), Is.EqualTo([1, 0, 0]));
        Assert.That(
            () => Replay([crowd, Light], settings, network: network),
            Throws.TypeOf<RefusalException>().With.Message.StartsWith("no interval has a plan; at t0: ")
        );
    }

    [Test]
    public void Warnings_name_their_first_interval_and_are_cut_short()
    {
        var intervals = Enumerable.Range(0, 12).Select(index => Light with { Warnings = ["always", $"only {index}"] });

        var warnings = Replay([.. intervals]).Warnings;

        Assert.That(warnings.Take(3), Is.EqualTo(["at t0: always", "at t0: only 0", "at t1: only 1"]));
        Assert.That(warnings.Skip(10), Is.EqualTo(["and 3 more like these"]));
    }

    [Test]
    public void One_interval_is_not_enough() => Assert.That(() => Replay([Light]), Throws.TypeOf<InputException>());

    private static ReplayResult Replay(
        Demands[] intervals,
        PlanSettings settings = null,
        ReplayOptions options = null,
        Network network = null
    )
    {
        var labelled = intervals.Select((demands, index) => ($"t{index}", demands));
        return Replayer.Run(Snapshot.Of(network ?? Ring), labelled, settings ?? Forward, options ?? new());
    }
}
