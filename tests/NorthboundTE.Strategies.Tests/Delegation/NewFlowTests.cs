using NorthboundTE.Core;
using NorthboundTE.Core.Networks;
using NorthboundTE.Core.Rules;
using NorthboundTE.Core.Traffic;
using NorthboundTE.Core.Verification;
using NorthboundTE.Testing;
using static NorthboundTE.Strategies.Tests.Delegation.Hubs;

namespace NorthboundTE.Strategies.Tests.Delegation;

[Parallelizable(ParallelScope.All)]
public class NewFlowTests
{
    [Test]
    public void The_reactive_apps_rules_carry_every_new_flow()
    {
        var star = Star(hubSize: 70);
        var plan = Proven(star, star.Crossing(96));
        var (network, hosts) = (star.Network, new HostMatches(star.Network));

        foreach (var flow in star.Crossing(48, firstPort: 9000).Flows)
        {
            var reported = new Dataplane(plan.Desired).Walk(flow);
            var served = reported
                .Hops.Where(hop => hop.Entry is null)
                .Aggregate(plan.Desired, (state, hop) =>
                    state.WithEntry(
                        hop.Switch,
                        new Rule(
                            Priorities.Reactive,
                            hosts.Between(flow.Source, flow.Destination).WithInPort(hop.InPort),
                            Treatment.Forward(
                                (
                                    hop.Link < 0
                                        ? network.Hosts[flow.Destination].Location
                                        : network.Links[hop.Link].From
                                ).Port
                            )
                        ),
                        Owner.Reactive
                    )
                );

            Assert.That(new Dataplane(served).Walk(flow).Fate, Is.EqualTo(Fate.Delivered), flow.Describe(network));
        }

        Assert.That(plan.Warnings, Is.Empty);
    }

    [Test]
    public void A_new_flow_that_no_reactive_rule_can_carry_is_still_reported_and_warned_of()
    {
        var star = Star(hubSize: 20);

        var plan = Proven(star, star.Crossing(96));

        var dataplane = new Dataplane(plan.Desired);
        Assert.That(
            star.Crossing(48, firstPort: 9000).Flows.Select(flow => dataplane.Walk(flow).Outcome),
            Is.All.EqualTo(Fate.Delivered)
        );
        Assert.That(plan.Warnings, Has.One.Contains("the controller forwards their every packet"));
    }

    [Test]
    public void Broadcasts_take_no_detour()
    {
        var star = Star(hubSize: 20);
        var hub = new Dataplane(Planner.Plan(star, star.Crossing(96), Delegating).Desired).TableOf(Hub);

        Assert.That(
            star.Network.Switches[Hub]
                .Ports.Select(port =>
                    hub.Lookup(new Headers { InPort = port.Number, EthDst = MacAddress.AllOnes }, out _)
                ),
            Is.All.Null
        );
    }

    [Test]
    public void Only_one_switch_reflects_the_flood_for_an_unknown_host()
    {
        var line = Snapshot
            .Of(TestNetworks.Wired([(0, 1), (1, 2), (2, 3), (1, 4), (2, 5)], [0, 3]))
            .WithSwitches(
                (@switch, at) =>
                    @switch with
                    {
                        KnownTableSize = at switch
                        {
                            0 or 3 => 80,
                            1 or 2 => 20,
                            _ => 500,
                        },
                    }
            );

        var plan = Proven(line, line.Crossing(80));

        var (dataplane, stranger) = (new Dataplane(plan.Desired), new Headers { EthDst = new MacAddress(0x100) });
        var walks = plan.Departures()
            .Select(hop => new SwitchPort(hop.Switch, hop.InPort))
            .Distinct()
            .Select(port => dataplane.Walk(stranger, port, 0).Hops)
            .ToArray();
        Assert.That(walks.Select(hops => hops[0].Switch).Distinct(), Is.EquivalentTo(new[] { 1, 2 }));
        Assert.That(
            walks.Where(hops => hops.Count > 2).Select(hops => hops[0].Switch).Distinct().Count(),
            Is.EqualTo(1)
        );
        Assert.That(plan.Warnings, Has.One.Contains("drop packets for hosts that are not known yet"));
    }
}
