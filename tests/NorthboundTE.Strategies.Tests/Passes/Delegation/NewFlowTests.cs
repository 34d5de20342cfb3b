using NorthboundTE.Core;
using NorthboundTE.Core.Networks;
using NorthboundTE.Core.Rules;
using NorthboundTE.Core.Traffic;
using NorthboundTE.Core.Verification;
using NorthboundTE.Testing;
using static NorthboundTE.Strategies.Tests.Passes.Delegation.Hubs;

namespace NorthboundTE.Strategies.Tests.Passes.Delegation;

[Parallelizable(ParallelScope.All)]
public class NewFlowTests
{
    [Test]
    public void The_reactive_apps_rules_carry_every_new_flow()
    {
        var star = Star(hubSize: 70);

        var plan = ProvenWithMarkers(star, star.Crossing(96));

        Assert.That(plan.Warnings, Is.Empty);
        foreach (var flow in star.Crossing(48, firstPort: 9000).Flows)
        {
            var served = new Dataplane(WithReactiveRules(plan.Desired, flow));
            Assert.That(served.Walk(flow).Fate, Is.EqualTo(Fate.Delivered), flow.Describe(star.Network));
        }
    }

    [Test]
    public void A_new_flow_that_no_reactive_rule_can_carry_is_still_reported_and_warned_of()
    {
        var star = Star(hubSize: 20);

        var plan = ProvenWithMarkers(star, star.Crossing(96));

        Assert.That(plan.OutcomesOf(star.Crossing(48, firstPort: 9000).Flows), Is.All.EqualTo(Fate.Delivered));
        Assert.That(plan.Warnings, Has.One.Contains("the controller forwards their every packet"));
    }

    [Test]
    public void Broadcasts_take_no_detour()
    {
        var star = Star(hubSize: 20);
        var ports = star.Network.Switches[Hub].Ports;
        var broadcasts = ports.Select(port => new Headers { InPort = port.Number, EthDst = MacAddress.AllOnes });

        var plan = Planner.Plan(star, star.Crossing(96), Delegating);

        var hub = new Dataplane(plan.Desired).TableOf(Hub);
        Assert.That(broadcasts.Select(packet => hub.Lookup(packet, out _)), Is.All.Null);
    }

    [Test]
    public void Only_one_switch_reflects_the_flood_for_an_unknown_host()
    {
        var network = TestNetworks.Wired([(0, 1), (1, 2), (2, 3), (1, 4), (2, 5)], [0, 3]);
        var line = Snapshot.Of(network).WithTableSizes([80, 20, 20, 80, 500, 500]);
        var stranger = new Headers { EthDst = new MacAddress(0x100) };

        var plan = ProvenWithMarkers(line, line.Crossing(80));

        var dataplane = new Dataplane(plan.Desired);
        var ports = plan.Departures().Select(hop => new SwitchPort(hop.Switch, hop.InPort)).Distinct();
        var walks = ports.Select(port => dataplane.Walk(stranger, port, 0).Hops).ToArray();
        var reflecting = walks.Where(hops => hops.Count > 2).Select(hops => hops[0].Switch);
        Assert.That(walks.Select(hops => hops[0].Switch).Distinct(), Is.EquivalentTo(new[] { 1, 2 }));
        Assert.That(reflecting.Distinct(), Has.Exactly(1).Items);
        Assert.That(plan.Warnings, Has.One.Contains("drop packets for hosts that are not known yet"));
    }

    /// <summary>The tables once the reactive app has answered each report of a flow.</summary>
    private static Snapshot WithReactiveRules(Snapshot snapshot, Flow flow)
    {
        var reports = new Dataplane(snapshot).Walk(flow).Hops.Where(hop => hop.Entry is null);
        return snapshot.WithRulesAlong(reports, flow, Priorities.Reactive, Owner.Reactive);
    }
}
