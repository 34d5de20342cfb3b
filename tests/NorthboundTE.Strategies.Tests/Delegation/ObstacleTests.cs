using NorthboundTE.Core;
using NorthboundTE.Core.Networks;
using NorthboundTE.Core.Rules;
using NorthboundTE.Core.Settings;
using NorthboundTE.Core.Traffic;
using NorthboundTE.Core.Verification;
using NorthboundTE.Testing;
using static NorthboundTE.Strategies.Tests.Delegation.Hubs;

namespace NorthboundTE.Strategies.Tests.Delegation;

[Parallelizable(ParallelScope.All)]
public class ObstacleTests
{
    [Test]
    public void A_read_only_neighbour_lends_nothing()
    {
        var star = Snapshot
            .Of(TestNetworks.Wired([(0, 1), (0, 2), (0, 3)], [0, 0, 0]))
            .WithSwitches(
                (@switch, at) =>
                    @switch with
                    {
                        KnownTableSize =
                            at == Hub ? 50
                            : at == 3 ? 100
                            : 1000,
                        Writable = at is Hub or 3,
                    }
            );

        Assert.That(Proven(star, star.Network.RandomDemands(new Random(1), 60)).Remotes(), Is.EqualTo(new[] { 3 }));
    }

    [Test]
    public void A_neighbour_whose_filter_would_catch_marked_packets_is_passed_over()
    {
        var noTelnet = new Rule(
            30000,
            Match.Any.WithEthType(EthTypes.IPv4).WithTransport(Protocols.Tcp, dstPort: 23),
            Treatment.Drop
        );
        var star = Star(hubSize: 85)
            .WithEntry(1, noTelnet, Owner.Foreign)
            .WithEntry(2, noTelnet, Owner.Foreign)
            .WithEntry(4, noTelnet, Owner.Foreign);

        Assert.That(Proven(star, star.Crossing(96)).Remotes(), Is.EqualTo(new[] { 3 }));
    }

    [Test]
    public void Rules_stay_where_a_detour_would_outrank_another_app()
    {
        var star = Star(hubSize: 85)
            .WithEntry(
                Hub,
                new Rule(28, Match.Any.WithInPort(1).WithEthType(EthTypes.Arp), Treatment.Drop),
                Owner.Foreign
            );

        var plan = Proven(star, star.Crossing(96));

        Assert.That(plan.Departures().Select(hop => hop.InPort), Is.Not.Empty.And.No.Member(1u));
        Assert.That(
            plan.Notes,
            Has.Member("the rules for port 1 of s1 stay: a detour would outrank a rule of another app on s1")
        );
    }

    [Test]
    public void Hosts_with_a_vlan_keep_their_tag_their_rules_and_their_id()
    {
        var network = Star(hubSize: 80).Network;
        var star = Snapshot.Of(
            new Network(
                network.Switches,
                network.Links,
                [.. network.Hosts.Select((host, index) => index % 2 == 0 ? host : host with { Vlan = 3500 })]
            )
        );

        var plan = Proven(star, star.Crossing(96));

        var dataplane = new Dataplane(plan.Desired);
        Assert.That(
            plan.Demands.Flows.Where(flow => flow.Source % 2 == 1).Select(flow => dataplane.Walk(flow).Hops.Count),
            Is.All.EqualTo(3)
        );
        Assert.That(
            plan.Desired.OurRules().All.SelectMany(pair => pair.Rule.Treatment.Actions),
            Has.No.Member(new SetVlan(3500))
        );
        Assert.That(plan.Notes, Has.Some.StartsWith("48 rules stay on s1"));
    }

    [Test]
    public void A_detour_breaks_no_delay_bound()
    {
        var network = Star(hubSize: 85).Network;
        var star = Snapshot.Of(
            new Network(network.Switches, [.. network.Links.Select(link => link with { Delay = 1e-3 })], network.Hosts)
        );
        var demands = new Demands([
            .. star.Crossing(96)
                .Flows.Select(flow =>
                    network.SwitchOf(flow.Source) == 2 ? flow : flow with { Terms = new FlowTerms(MaxDelay: 3e-3) }
                ),
        ]);

        var plan = Proven(star, demands);

        Assert.That(plan.After.BoundsMissed, Is.Zero);
        Assert.That(plan.Departures().Select(hop => hop.InPort), Is.All.EqualTo(2));
    }

    [Test]
    public void A_filter_on_a_neighbours_own_hosts_is_no_obstacle()
    {
        var star = Star(hubSize: 85)
            .WithSwitches((@switch, at) => at is Hub or 3 ? @switch : @switch with { KnownTableSize = 48 });
        var acl = Match.Any.WithIpSrc(star.Network.Hosts[4].Addresses[0]).WithTransport(Protocols.Udp);

        Assert.That(
            Proven(star.WithEntry(3, new Rule(30000, acl, Treatment.Drop), Owner.Foreign), star.Crossing(96)).Remotes(),
            Is.EqualTo(new[] { 3 })
        );
    }

    [Test]
    public void A_port_that_carries_waypoint_traffic_keeps_its_rules()
    {
        var star = Star(hubSize: 85);

        var plan = Proven(
            star,
            star.Crossing(96),
            Delegating with
            {
                Waypoints = [new Waypoint(new TrafficSelector(From: "h1", To: "h3"), "s4")],
            }
        );

        Assert.That(plan.Departures().Select(hop => hop.InPort), Is.Not.Empty.And.None.AnyOf(1u, 3u));
        Assert.That(plan.Notes, Has.Some.StartsWith("the rules for ports 1, 3 of s1 stay"));
    }

    [Test]
    public void A_controller_without_masked_addresses_is_refused_by_name()
    {
        var star = Star(hubSize: 85) with { ControllerWithoutMaskedMacs = "ONOS 1.15" };

        Assert.That(
            () => Planner.Plan(star, star.Crossing(96), Delegating),
            Throws
                .TypeOf<RefusalException>()
                .With.Message.Contains("11 short")
                .And.Message.Contains("ONOS 1.15 cannot match")
        );
    }
}
