using NorthboundTE.Core;
using NorthboundTE.Core.Networks;
using NorthboundTE.Core.Rules;
using NorthboundTE.Core.Settings;
using NorthboundTE.Core.Traffic;
using NorthboundTE.Core.Verification;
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
    public void Backups_pass_the_waypoint(string strategy, NewFlows mode) =>
        Seeds.Each(3, random => CutBesideWaypoint(Protecting(strategy, mode), random));

    [TestCaseSource(typeof(TestPlans), nameof(StrategiesAndModes))]
    public void No_backup_goes_round_a_filter(string strategy, NewFlows mode) =>
        Seeds.Each(3, random => CutBesideFilter(Protecting(strategy, mode), random));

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

    private static void CutBesideWaypoint(PlanSettings settings, Random random)
    {
        var network = RandomNetwork(random);
        var via = random.Next(network.Switches.Count);
        var waypoint = new Waypoint(new TrafficSelector(From: "h1"), network.Switches[via].Name);

        var plan = Proven(
            Snapshot.Of(network),
            network.RandomDemands(random, 30),
            settings with
            {
                Waypoints = [waypoint],
            },
            random
        );

        CutAssert.NeverLoops(plan, random);
        foreach (var cut in network.Cables().Select(new Dataplane(plan.Desired).WithCut))
        {
            var steered = cut.Network.JoinedPairs().Where(flow => flow.Source == 0);
            foreach (var journey in steered.Select(flow => cut.Walk(flow)))
            {
                Assert.That(journey.Fate == Fate.Delivered, Is.EqualTo(cut.Network.Reaches(via, 0)));
                Assert.That(journey.Fate != Fate.Delivered || journey.Passes(via));
            }
        }
    }

    private static void CutBesideFilter(PlanSettings settings, Random random)
    {
        var network = RandomNetwork(random);
        var filter = new Rule(30000, TestMatches.Telnet, Treatment.Drop);
        var snapshot = Snapshot.Of(network).WithEntry(random.Next(network.Switches.Count), filter, Owner.Foreign);
        var asFarAsPossible = settings with { Protect = Core.Settings.Protection.Auto };

        var plan = Proven(Live(snapshot), network.RandomDemands(random, 30), asFarAsPossible, random);

        CutAssert.NeverLoops(plan, random);
        var intact = new Dataplane(plan.Desired);
        var filtered = network.JoinedPairs().Select(Telnet).Where(flow => intact.Walk(flow).Fate == Fate.Filtered);
        foreach (var cut in network.Cables().Select(intact.WithCut))
        {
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
