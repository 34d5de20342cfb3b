using NorthboundTE.Core;
using NorthboundTE.Core.Networks;
using NorthboundTE.Core.Plans;
using NorthboundTE.Core.Rules;
using NorthboundTE.Core.Settings;
using NorthboundTE.Core.Traffic;
using NorthboundTE.Core.Verification;
using NorthboundTE.Testing;

namespace NorthboundTE.Strategies.Tests.Repairs;

/// <summary>Whatever fails, under any settings, traffic that has a path is carried again after one plan.</summary>
[Parallelizable(ParallelScope.All)]
public class RepairProperties
{
    private const int FailuresInARow = 4;

    [TestCaseSource(typeof(TestPlans), nameof(TestPlans.StrategiesAndModes))]
    public void Cuts_and_lost_hosts_and_switches_are_repaired_under_any_settings(string strategy, NewFlows mode) =>
        Seeds.Each(12, random => FailAndRepair(strategy, mode, random, FullPlanOrRepair));

    [TestCaseSource(typeof(TestPlans), nameof(TestPlans.StrategiesAndModes))]
    public void The_last_resort_alone_repairs_every_strategys_rules(string strategy, NewFlows mode) =>
        Seeds.Each(12, random => FailAndRepair(strategy, mode, random, RepairAlone));

    private static void FailAndRepair(
        string strategy,
        NewFlows mode,
        Random random,
        Func<Snapshot, Demands, PlanSettings, Plan> plan
    )
    {
        var (state, demands, settings) = Install(strategy, mode, random);
        var whole = state.Network;
        for (var failure = 0; failure < FailuresInARow; failure++)
        {
            var failed = Fail(state, random);
            var flows = demands.On(failed.Network);
            var repair = plan(failed, flows, settings);
            if (repair is not null)
            {
                PlanAssert.Hitless(repair, random);
            }

            state = repair?.Desired ?? failed;
            AssertCarried(failed, state, flows, settings);
            if (random.Next(2) == 0 && FullPlanOrRepair(state.RestoredTo(whole), demands, settings) is { } restored)
            {
                PlanAssert.Hitless(restored, random);
                state = restored.Desired;
            }
        }
    }

    private static Plan FullPlanOrRepair(Snapshot snapshot, Demands demands, PlanSettings settings)
    {
        try
        {
            return Planner.Plan(snapshot, demands, settings);
        }
        catch (Exception error) when (error is RefusalException or InputException)
        {
            return null;
        }
    }

    private static Plan RepairAlone(Snapshot snapshot, Demands demands, PlanSettings settings) =>
        Planner.Repair(snapshot, demands, settings, "a test");

    private static RandomCase Install(string strategy, NewFlows mode, Random random)
    {
        while (true)
        {
            var tableSize = random.Next(2) == 0 ? random.Next(14, 30) : 4000;
            var isOpenFlow10 = strategy != "tunnels" && random.Next(3) == 0;
            var network = TestNetworks.Random(random, random.Next(4, 9), random.Next(4, 8), tableSize);
            var empty = Snapshot.Of(network).WithSwitches((@switch, _) => @switch with { IsOpenFlow10 = isOpenFlow10 });
            var demands = network.RandomDemands(random, 25);
            var settings = RandomSettings(network, random) with { Strategy = strategy, NewFlows = mode };
            if (FullPlanOrRepair(empty with { Reactive = mode == NewFlows.Report }, demands, settings) is { } plan)
            {
                return new RandomCase(plan.Desired, demands, settings);
            }
        }
    }

    private static PlanSettings RandomSettings(Network network, Random random)
    {
        bool Sometimes() => random.Next(3) == 0;
        TrafficSelector OfSomeHost() => new(From: network.Hosts[random.Next(network.Hosts.Count)].Name);
        string NameOf(SwitchPort port) => network.Switches[port.Switch].Name;

        var link = network.Links[random.Next(network.Links.Count)];
        var tunnel = new ChosenTunnel("t", [NameOf(link.From), NameOf(link.To)], [], "tunnels.yaml:1");
        var steered = OfSomeHost() with { Protocol = Sometimes() ? Protocols.Tcp : null };
        return new PlanSettings
        {
            Control = Sometimes() ? [OfSomeHost()] : [],
            Classes = Sometimes() ? [new TrafficClass("voice", OfSomeHost(), MaxDelay: 1, MaxLoss: null)] : [],
            Waypoints = Sometimes() ? [new Waypoint(steered, NameOf(link.From))] : [],
            Tunnels = new TunnelSettings { Chosen = Sometimes() ? [tunnel] : [] },
            Delegate = Sometimes(),
            Protect = Sometimes() ? Protection.Links : Protection.Off,
            AllowPartition = Sometimes(),
            MinGain = Sometimes() ? 1 : 0.01,
            Reserve = Sometimes() ? 0.1 : null,
            Solver = Sometimes() ? SolverChoice.Paper : SolverChoice.Default,
        };
    }

    private static Snapshot Fail(Snapshot state, Random random)
    {
        var network = state.Network;
        return random.Next(4) switch
        {
            0 when network.Hosts.Count > 2 => state.WithoutHost(random.Next(network.Hosts.Count)),
            1 when network.Switches.Count > 3 => state.WithoutSwitch(random.Next(network.Switches.Count)),
            2 when network.Links.Count > 0 => state.WithCut(random.Next(network.Links.Count)),
            _ when network.Links.Count > 0 => state.WithoutCable(random.Next(network.Links.Count)),
            _ => state,
        };
    }

    private static void AssertCarried(Snapshot failed, Snapshot repaired, Demands demands, PlanSettings settings)
    {
        var network = repaired.Network;
        var before = new Dataplane(failed);
        var after = new Dataplane(repaired);
        var waypoints = Absences.AllowingAll(settings).Waypoints.Select(waypoint => waypoint.In(network)).ToArray();
        var joined = demands.Flows.Where(flow => network.Reaches(network.SwitchOf(flow.Source), flow.Destination));
        foreach (var flow in joined.Concat(network.JoinedPairs()))
        {
            var journey = after.Walk(flow);
            var arrives = (repaired.Reactive ? journey.Outcome : journey.Fate) == Fate.Delivered;
            var via = ViaOf(flow);
            var name = $"{flow.Describe(network)}: {before.Walk(flow).Outcome}, then {journey.Outcome}";
            if (via is null)
            {
                Assert.That(arrives, name);
            }
            else if (via == Waypoint.Offline || !network.Reaches(via.Value, flow.Source))
            {
                Assert.That(arrives, Is.False, $"{name} without its waypoint");
            }
            else
            {
                Assert.That(arrives && journey.Passes(via.Value), $"{name} by way of its waypoint");
            }
        }

        int? ViaOf(Flow flow) =>
            waypoints
                .Where(waypoint => waypoint.Traffic.Includes(flow))
                .Select(waypoint => (int?)waypoint.Via)
                .FirstOrDefault();
    }
}
