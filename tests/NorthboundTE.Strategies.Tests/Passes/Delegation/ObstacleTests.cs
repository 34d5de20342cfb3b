using NorthboundTE.Core;
using NorthboundTE.Core.Networks;
using NorthboundTE.Core.Rules;
using NorthboundTE.Core.Settings;
using NorthboundTE.Core.Traffic;
using NorthboundTE.Core.Verification;
using NorthboundTE.Testing;
using static NorthboundTE.Strategies.Tests.Passes.Delegation.Hubs;
using static NorthboundTE.Strategies.Tests.TestPlans;

namespace NorthboundTE.Strategies.Tests.Passes.Delegation;

[Parallelizable(ParallelScope.All)]
public class ObstacleTests
{
    [Test]
    public void A_read_only_neighbour_lends_nothing()
    {
        var network = TestNetworks.Wired([(0, 1), (0, 2), (0, 3)], [0, 0, 0]);
        var star = Snapshot
            .Of(network)
            .WithTableSizes([50, 1000, 1000, 100])
            .WithSwitches((@switch, index) => @switch with { Writable = index is Hub or 3 });

        var plan = ProvenWithMarkers(star, network.RandomDemands(new Random(1), 60));

        Assert.That(plan.Remotes(), Is.EqualTo(new[] { 3 }));
    }

    [Test]
    public void A_neighbour_whose_filter_would_catch_marked_packets_is_passed_over()
    {
        var noTelnet = new Rule(30000, TestMatches.Telnet, Treatment.Drop);
        var star = Star(hubSize: 85)
            .WithEntry(1, noTelnet, Owner.Foreign)
            .WithEntry(2, noTelnet, Owner.Foreign)
            .WithEntry(4, noTelnet, Owner.Foreign);

        Assert.That(ProvenWithMarkers(star, star.Crossing(96)).Remotes(), Is.EqualTo(new[] { 3 }));
    }

    [Test]
    public void Rules_stay_where_a_detour_would_outrank_another_app()
    {
        var noArp = new Rule(28, Match.Any.WithInPort(1).WithEthType(EthTypes.Arp), Treatment.Drop);
        var star = Star(hubSize: 85).WithEntry(Hub, noArp, Owner.Foreign);

        var plan = ProvenWithMarkers(star, star.Crossing(96));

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
        var hosts = network.Hosts.Select((host, index) => index % 2 == 0 ? host : host with { Vlan = 3500 });
        var star = Snapshot.Of(new Network(network.Switches, network.Links, [.. hosts]));

        var plan = ProvenWithMarkers(star, star.Crossing(96));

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
        var network = Star(hubSize: 85).Network.WithLinks(link => link with { Delay = 1e-3 });
        var star = Snapshot.Of(network);
        var bounds = new FlowTerms(MaxDelay: 3e-3);
        var flows = star.Crossing(96)
            .Flows.Select(flow => network.SwitchOf(flow.Source) == 2 ? flow : flow with { Terms = bounds });

        var plan = ProvenWithMarkers(star, new Demands([.. flows]));

        Assert.That(plan.After.BoundsMissed, Is.Zero);
        Assert.That(plan.Departures().Select(hop => hop.InPort), Is.All.EqualTo(2));
    }

    [Test]
    public void A_filter_on_a_neighbours_own_hosts_is_no_obstacle()
    {
        var star = Star(hubSize: 85).WithTableSizes([85, 48, 48, 1000, 48]);
        var acl = Match.Any.WithIpSrc(star.Network.Hosts[4].Addresses[0]).WithTransport(Protocols.Udp);
        var filtered = star.WithEntry(3, new Rule(30000, acl, Treatment.Drop), Owner.Foreign);

        var plan = ProvenWithMarkers(filtered, star.Crossing(96));

        Assert.That(plan.Remotes(), Is.EqualTo(new[] { 3 }));
    }

    [Test]
    public void A_port_that_carries_waypoint_traffic_keeps_its_rules()
    {
        var star = Star(hubSize: 85);
        var waypoint = new Waypoint(new TrafficSelector(From: "h1", To: "h3"), "s4");

        var plan = ProvenWithMarkers(star, star.Crossing(96), Delegating with { Waypoints = [waypoint] });

        Assert.That(plan.Departures().Select(hop => hop.InPort), Is.Not.Empty.And.None.AnyOf(1u, 3u));
        Assert.That(plan.Notes, Has.Some.StartsWith("the rules for ports 1, 3 of s1 stay"));
    }

    [Test]
    public void A_controller_without_masked_addresses_is_refused_by_name()
    {
        var star = Star(hubSize: 85) with { ControllerWithoutMaskedMacs = "ONOS 1.15" };

        Assert.That(
            () => Planner.Plan(star, star.Crossing(96), Delegating),
            IsRefused("11 short").And.Message.Contains("ONOS 1.15 cannot match")
        );
    }
}
