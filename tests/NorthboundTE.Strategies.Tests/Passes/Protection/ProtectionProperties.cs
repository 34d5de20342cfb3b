using NorthboundTE.Core;
using NorthboundTE.Core.Networks;
using NorthboundTE.Core.Rules;
using NorthboundTE.Core.Settings;
using NorthboundTE.Core.Traffic;
using NorthboundTE.Core.Verification;
using NorthboundTE.Strategies.Presets;
using NorthboundTE.Testing;
using static NorthboundTE.Strategies.Tests.TestPlans;

namespace NorthboundTE.Strategies.Tests.Passes.Protection;

/// <summary>The random networks have bridges and parallel cables, and some have tight tables or delegate.</summary>
[Parallelizable(ParallelScope.All)]
public class ProtectionProperties
{
    [TestCaseSource(typeof(TestPlans), nameof(StrategiesAndModes))]
    public void One_cut_loses_no_flow_and_more_cuts_loop_none(string strategy, NewFlows mode) =>
        RandomCase.Each(strategy, mode, seeds: 1, ProtectAndCut);

    [TestCaseSource(typeof(TestPlans), nameof(StrategiesAndModes))]
    public void Plans_after_a_cut_and_after_its_repair_protect_again(string strategy, NewFlows mode) =>
        Seeds.Each(4, random => CutAndRestore(Protecting(strategy, mode), random));

    [TestCaseSource(typeof(TestPlans), nameof(StrategiesAndModes))]
    public void Protection_comes_and_goes_without_moving_a_flow(string strategy, NewFlows mode) =>
        Seeds.Each(4, random => TurnOnAndOff(Protecting(strategy, mode), random));

    [TestCaseSource(typeof(TestPlans), nameof(StrategiesAndModes))]
    public void No_backup_goes_round_a_waypoint_or_a_filter(string strategy, NewFlows mode) =>
        Seeds.Each(6, random => CutBesidePolicies(Protecting(strategy, mode), random));

    private static PlanSettings Protecting(string strategy, NewFlows mode) =>
        new()
        {
            Strategy = strategy,
            NewFlows = mode,
            Protect = Core.Settings.Protection.Links,
        };

    private static Snapshot Live(Snapshot snapshot) => snapshot with { Live = true, Reactive = true };

    private static Network RandomNetwork(Random random) =>
        TestNetworks.Random(random, random.Next(4, 9), random.Next(4, 7));

    private static void ProtectAndCut(RandomCase input, Random random)
    {
        var live = Live(input.Snapshot);
        var settings = input.Settings with { Reserve = 0 };
        if (input.UnlessRefused(() => Proven(live, input.Demands, settings, random)) is not { } plan)
        {
            var unprotected = settings with { Protect = Core.Settings.Protection.Off };
            Assert.That(() => Planner.Plan(live, input.Demands, unprotected), IsRefused(""), "protection is to blame");
            return;
        }

        CutAssert.NeverLoops(plan, random);
        if (plan.CutsAfter.Survived == plan.CutsAfter.Cables)
        {
            CutAssert.SurvivesEveryCut(plan);
        }
        else
        {
            var exposures = plan.Warnings.Where(warning => warning.Contains("not protected"));
            var faults = string.Join("; ", plan.CutsAfter.Cuts.Select(cut => cut.Fault));
            Assert.That(exposures, Is.Not.Empty.And.All.Contains("is full"), faults);
        }
    }

    private static void CutAndRestore(PlanSettings settings, Random random)
    {
        var network = RandomNetwork(random);
        var demands = network.RandomDemands(random, 30);
        var first = Proven(Snapshot.Of(network), demands, settings, random);
        var cuts = first.CutsAfter.Cuts.Where(cut => !cut.IsBridge).ToArray();
        if (cuts.Length == 0)
        {
            return;
        }

        var afterCut = Proven(first.Desired.WithCut(cuts[random.Next(cuts.Length)].Link), demands, settings, random);
        var restored = Proven(afterCut.Desired with { Network = network }, demands, settings, random);
        var cleared = Planner.Clear(restored.Desired with { Reactive = true }, demands);

        CutAssert.SurvivesEveryCut(afterCut);
        CutAssert.SurvivesEveryCut(restored);
        CutAssert.NeverLoops(restored, random);
        PlanAssert.Hitless(cleared, random);
        Assert.That(cleared.Desired.Groups, Is.Empty);
    }

    private static void TurnOnAndOff(PlanSettings settings, Random random)
    {
        var network = RandomNetwork(random);
        var demands = network.RandomDemands(random, 30);
        var off = settings with { Protect = Core.Settings.Protection.Off };
        var bare = Planner.Plan(Snapshot.Of(network), demands, off);

        var guarded = Proven(bare.Desired, demands, settings, random);
        var bareAgain = Proven(guarded.Desired, demands, off, random);

        Assert.That(guarded.After.Utilizations, Is.EqualTo(bare.After.Utilizations));
        Assert.That(guarded.After.ControlledFlows, Is.EqualTo(bare.After.ControlledFlows));
        Assert.That(bareAgain.Desired.OurRules().SameAs(bare.Desired.OurRules()));
    }

    private static void CutBesidePolicies(PlanSettings settings, Random random)
    {
        var network = RandomNetwork(random);
        var demands = network.RandomDemands(random, 30);
        var waypoint = random.Next(network.Switches.Count);
        var hasWaypoint = random.Next(2) == 0;
        var filter = new Rule(30000, TestMatches.Telnet, Treatment.Drop);
        var snapshot = hasWaypoint
            ? Snapshot.Of(network)
            : Snapshot.Of(network).WithEntry(waypoint, filter, Owner.Foreign);
        var steered = settings with
        {
            Protect = Core.Settings.Protection.Auto,
            Waypoints = hasWaypoint
                ? [new Waypoint(new TrafficSelector(From: "h1"), network.Switches[waypoint].Name)]
                : [],
        };

        var plan = Proven(Live(snapshot), demands, steered, random);

        CutAssert.NeverLoops(plan, random);
        var intact = new Dataplane(plan.Desired);
        var filtered = network.JoinedPairs().Select(Telnet).Where(flow => intact.Walk(flow).Fate == Fate.Filtered);
        foreach (var cut in network.Cables().Select(intact.WithCut))
        {
            var journeys = network
                .JoinedPairs()
                .Where(flow => hasWaypoint && flow.Source == 0)
                .Select(flow => cut.Walk(flow));
            Assert.That(journeys.All(journey => journey.Fate != Fate.Delivered || journey.Passes(waypoint)));
            Assert.That(filtered.Select(flow => cut.Walk(flow).Fate), Has.None.EqualTo(Fate.Delivered));
        }

        Flow Telnet(Flow pair)
        {
            var source = network.Hosts[pair.Source].Addresses[0];
            var destination = network.Hosts[pair.Destination].Addresses[0];
            var key = intact.Hosts.Key(pair.Source, pair.Destination, source, destination, Protocols.Tcp, 5000, 23);
            return pair with { Key = key };
        }
    }
}
