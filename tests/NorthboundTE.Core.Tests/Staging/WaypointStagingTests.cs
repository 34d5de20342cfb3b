using NorthboundTE.Core.Rules;
using NorthboundTE.Core.Settings;
using NorthboundTE.Core.Staging;
using NorthboundTE.Core.Traffic;
using NorthboundTE.Core.Verification;
using NorthboundTE.Testing;

namespace NorthboundTE.Core.Tests.Staging;

public class WaypointStagingTests
{
    [Test]
    public void Traffic_for_a_waypoint_that_is_cut_off_never_reaches_an_app_that_would_flood_it()
    {
        // h1 on s1 sends to h2 on s4 by way of s2 and the waypoint s3. From s2, the only other way leads back to s1.
        var network = TestNetworks.Wired([(0, 1), (1, 2), (2, 3), (0, 4), (4, 3)], hostsOn: [0, 3]);
        var flow = network.Flow(0, 1);
        var fromHost = WaypointRule(flow, network.Hosts[0].Location.Port, Treatment.Forward(network.PortTowards(0, 1)));
        var toWaypoint = WaypointRule(flow, network.PortTowards(1, 0), Treatment.Forward(network.PortTowards(1, 2)));
        var routed = Snapshot.Of(network).WithEntry(0, fromHost, Owner.Ours).WithEntry(1, toWaypoint, Owner.Ours);
        var cutOff = routed.WithoutCable(1, 2).WithoutCable(2, 3) with { Reactive = true };
        var dropping = new RuleSet(network.Switches.Count);
        dropping.Add(0, fromHost with { Treatment = Treatment.Drop });
        var settings = new PlanSettings { Waypoints = [new Waypoint(new TrafficSelector(From: "h1"), "s3")] };

        var stages = Stager.Order(cutOff, cutOff.With(dropping), new Demands([flow]), settings);

        var removedAtFirst = stages[0].Changes.Where(change => change.New is null).Select(change => change.Old);
        var rulesLeft = cutOff.OurRules().Where((_, rule) => !removedAtFirst.Contains(rule));
        Assert.That(new Dataplane(cutOff.With(rulesLeft)).Walk(flow).Fate, Is.EqualTo(Fate.Dropped));
    }

    [Test]
    public void Rules_that_an_abandoned_apply_left_pending_still_keep_traffic_from_going_round_its_waypoint()
    {
        // From s2, the reactive app would deliver by the cable to s4, past the waypoint s3.
        var network = TestNetworks.Wired([(0, 1), (1, 2), (2, 3), (1, 3)], hostsOn: [0, 3]);
        var flow = network.Flow(0, 1);
        var fromHost = WaypointRule(flow, network.Hosts[0].Location.Port, Treatment.Forward(network.PortTowards(0, 1)));
        var toWaypoint = WaypointRule(flow, network.PortTowards(1, 0), Treatment.Forward(network.PortTowards(1, 2)));
        var routed = Snapshot.Of(network).WithEntry(0, fromHost, Owner.Ours).WithEntry(1, toWaypoint, Owner.Ours);
        var pending = routed.Tables.Select(table => table.Select(entry => entry with { Pending = true }).ToArray());
        var cutOff = routed.WithoutCable(1, 2).WithoutCable(2, 3) with { Reactive = true, Tables = [.. pending] };
        var dropping = new RuleSet(network.Switches.Count);
        dropping.Add(0, fromHost with { Treatment = Treatment.Drop });
        var settings = new PlanSettings { Waypoints = [new Waypoint(new TrafficSelector(From: "h1"), "s3")] };

        var stages = Stager.Order(cutOff, cutOff.With(dropping), new Demands([flow]), settings);

        Assert.That(stages[0].Changes.Select(change => change.New), Is.EqualTo(dropping[0]));
    }

    private static Rule WaypointRule(Flow flow, uint inPort, Treatment treatment) =>
        new(Priorities.Waypoint, flow.Key.WithInPort(inPort), treatment);
}
