using System.Net;
using NorthboundTE.Core;
using NorthboundTE.Core.Networks;
using NorthboundTE.Core.Rules;
using NorthboundTE.Core.Traffic;
using NorthboundTE.Core.Verification;
using NorthboundTE.Testing;
using static NorthboundTE.Strategies.Tests.TestPlans;

namespace NorthboundTE.Strategies.Tests.Problems;

/// <summary>On a ring of four, two flows from h1 to h3 load one way to 80%, or both ways to 40%.</summary>
public class OtherAppsRulesTests
{
    private static readonly Network Ring = TestNetworks.Ring(4);
    private static readonly Demands TwoFlows = new([Ring.Flow(0, 2, 400e6, port: 1), Ring.Flow(0, 2, 400e6, port: 2)]);
    private static readonly Demands OnePair = new([Ring.Flow(0, 2, 400e6), Ring.Flow(1, 2, 400e6)]);
    private static readonly Match Ipv4 = Match.Any.WithEthType(EthTypes.IPv4);
    private static readonly Treatment Punt = Treatment.Forward(ReservedPort.Controller);
    private static readonly Treatment GoToTable10 = new(new OpaqueAction("go to 10") { NextTable = 10 });

    private static IEnumerable<TestCaseData> RulesThatPinNothing()
    {
        var icmpv6 = Match.Any.WithEthType(EthTypes.IPv6).WithTransport(58);
        var group = new Treatment(new OpaqueAction("group 1"));
        var meteredPunt = new Treatment(
            new OpaqueAction("meter 1", Harmless: true),
            new Output(ReservedPort.Controller)
        );
        (string Name, Rule Rule)[] rules =
        [
            ("neighbour discovery", new(40000, new Match(icmpv6.Value, icmpv6.Mask, "type 135"), Punt)),
            ("DHCP", new(40000, Ipv4.WithTransport(Protocols.Udp, 68, 67), Punt)),
            ("metered PIM", new(40000, Ipv4.WithTransport(103), meteredPunt)),
            ("a router's address", new(40000, Match.Any.WithIpDst(IPAddress.Parse("10.0.0.254")), Punt)),
            ("multicast", new(100, Match.Any.WithIpDst(IPAddress.Parse("232.1.1.1")), group)),
            ("a table miss", new(0, Match.Any, Punt)),
        ];
        return from rule in rules
            from everywhere in new[] { true, false }
            select new TestCaseData(rule.Rule, everywhere).SetArgDisplayNames(
                rule.Name,
                everywhere ? "everywhere" : "on s2"
            );
    }

    private static IEnumerable<TestCaseData> CatchAllDecisions()
    {
        var meteredNormal = new Treatment(new OpaqueAction("meter 1", Harmless: true), new Output(ReservedPort.Normal));
        yield return new TestCaseData(GoToTable10).SetArgDisplayNames("a further table");
        yield return new TestCaseData(new Treatment(new OpaqueAction("group 1"))).SetArgDisplayNames("a group");
        yield return new TestCaseData(meteredNormal).SetArgDisplayNames("a meter");
        yield return new TestCaseData(Treatment.Forward(1)).SetArgDisplayNames("one port");
    }

    [TestCaseSource(nameof(RulesThatPinNothing))]
    public void Intercepts_and_multicast_rules_pin_no_route(Rule rule, bool everywhere)
    {
        var snapshot = With(rule, everywhere ? [0, 1, 2, 3] : [1]);

        var plan = Planner.Plan(snapshot, OnePair, Forward);

        Assert.That(plan.After.MaxUtilization, Is.EqualTo(0.4));
        Assert.That(plan.Warnings, Is.Empty);
    }

    [Test]
    public void A_drop_that_every_switch_has_pins_no_route()
    {
        var snapshot = With(new Rule(30000, TestMatches.Telnet, Treatment.Drop), [0, 1, 2, 3]);

        Assert.That(Planner.Plan(snapshot, OnePair, Forward).After.MaxUtilization, Is.EqualTo(0.4));
    }

    [Test]
    public void A_flow_that_an_intercept_would_take_is_not_moved_into_it()
    {
        var snapshot = With(new Rule(40000, Ipv4.WithTransport(Protocols.Tcp, dstPort: 80), Punt), [3]);

        var plan = Planner.Plan(snapshot, TwoFlows, Forward);

        Assert.That(plan.FatesOf(TwoFlows.Flows), Is.All.EqualTo(Fate.Delivered));
        Assert.That(plan.Warnings, Has.One.Contains("2 flows"));
    }

    [Test]
    public void Tunnels_bring_no_tagged_frame_to_an_intercept()
    {
        var line = TestNetworks.Wired([(0, 1), (1, 2), (2, 3), (3, 4)], hostsOn: [0, 4, 4, 4, 4]);
        var dhcp = new Rule(40000, Ipv4.WithTransport(Protocols.Udp, 68, 67), Punt);
        var snapshot = Snapshot.Of(line).WithEntry(2, dhcp, Owner.Foreign);

        var plan = Planner.Plan(snapshot, Demands.None, Forward with { Strategy = "tunnels" });

        Assert.That(plan.Tunnels, Is.Empty);
        Assert.That(plan.Warnings, Has.One.Contains("on s3 at priority 40000"));
    }

    [Test]
    public void The_plan_says_how_much_a_filter_pins_and_which_it_is()
    {
        var filter = new Rule(30000, Ipv4.WithTransport(Protocols.Udp, dstPort: 53), Treatment.Drop);
        var demands = new Demands([Ring.Flow(0, 2, 300e6), Ring.Flow(3, 2, 100e6, port: 1)]);

        var plan = Planner.Plan(With(filter, [1]), demands, Forward);

        Assert.That(
            plan.Warnings,
            Has.One.Contains("1 flows (75% of the known traffic)").And.Contains("acl on s2 at priority 30000")
        );
    }

    [TestCaseSource(nameof(CatchAllDecisions))]
    public void A_catch_all_that_decides_something_is_never_outranked(Treatment treatment)
    {
        var snapshot = With(new Rule(0, Match.Any, treatment), [1]);

        Assert.That(() => Planner.Plan(snapshot, TwoFlows, Forward), IsRefused("s2"));
    }

    [Test]
    public void A_pipeline_gets_no_rule_and_keeps_its_traffic_while_the_rest_is_planned([Values] bool listsTableZero)
    {
        var snapshot = WithPipelineOnS2(Snapshot.Of(Ring), listsTableZero) with { Reactive = true };
        var demands = new Demands([Ring.Flow(0, 2), Ring.Flow(3, 2)]) { Measured = true };

        var plan = Planner.Plan(snapshot, demands, Report);

        Assert.That(plan.Desired.OurRules()[1], Is.Empty);
        Assert.That(plan.OutcomesOf(demands.Flows), Is.EqualTo(new[] { Fate.HandedOver, Fate.Delivered }));
        Assert.That(plan.After.ControlledFlows, Is.EqualTo(1));
        Assert.That(plan.Warnings, Has.Some.StartsWith("s2 runs a pipeline"));
    }

    [Test]
    public void Rules_of_ours_that_bypass_a_pipeline_are_a_fault_and_can_be_cleared([Values] bool listsTableZero)
    {
        var snapshot = WithPipelineOnS2(Planner.Plan(Snapshot.Of(Ring), TwoFlows, Forward).Desired, listsTableZero);

        Assert.That(
            Verifier.Check(snapshot, TwoFlows, Forward).Faults,
            Has.One.Contains("which our rules there bypass")
        );
        Assert.That(() => Planner.Plan(snapshot, TwoFlows, Forward), IsRefused("nbte clear"));
        Assert.That(Planner.Clear(snapshot, TwoFlows).Desired.OurRules().Count, Is.Zero);
    }

    [Test]
    public void A_later_table_that_nothing_leads_to_is_no_pipeline()
    {
        var lldp = new Rule(40000, Match.Any.WithEthType(EthTypes.Lldp), Punt);
        var snapshot = WithPipelineOnS2(With(lldp, [0, 1, 2, 3]), listsTableZero: false);

        Assert.That(Planner.Plan(snapshot, TwoFlows, Forward).After.MaxUtilization, Is.EqualTo(0.4));
    }

    private static Snapshot With(Rule rule, int[] switches) =>
        With(Snapshot.Of(Ring), new FlowEntry(rule, FlowEntry.OwnerOfOthers(rule)) { App = "acl" }, switches);

    private static Snapshot With(Snapshot snapshot, FlowEntry entry, int[] switches) =>
        snapshot with
        {
            Tables =
            [
                .. snapshot.Tables.Select((table, index) => switches.Contains(index) ? [.. table, entry] : table),
            ],
        };

    private static Snapshot WithPipelineOnS2(Snapshot snapshot, bool listsTableZero)
    {
        var acl = new FlowEntry(new Rule(40000, Ipv4, Treatment.Drop), Owner.Foreign) { Table = 10 };
        var miss = new Rule(0, Match.Any, GoToTable10);
        var toLaterTable = new FlowEntry(miss, FlowEntry.OwnerOfOthers(miss));
        var withAcl = With(snapshot, acl, [1]);
        return listsTableZero ? With(withAcl, toLaterTable, [1]) : withAcl;
    }
}
