using NorthboundTE.Core.Networks;
using NorthboundTE.Core.Rules;
using NorthboundTE.Core.Settings;
using NorthboundTE.Core.Verification;
using NorthboundTE.Testing;
using static NorthboundTE.Core.Tests.Square;

namespace NorthboundTE.Core.Tests.Verification;

public class VerifierTests
{
    private static readonly Rule SshFilter = new(
        1000,
        Match.Any.WithEthType(EthTypes.IPv4).WithTransport(Protocols.Tcp, dstPort: 22),
        Treatment.Drop
    );

    [Test]
    public void Sound_tables_give_their_figures()
    {
        var snapshot = Routed(0, 1, 2).Along(Priorities.FiveTuple, Download.Key, 1, [0, 3, 2]);

        var (figures, faults, _) = Verifier.Check(snapshot, Demands, Forward);

        Assert.That(faults, Is.Empty);
        Assert.That(figures.ControlledFlows, Is.EqualTo(1));
        Assert.That(figures.MaxRules, Is.EqualTo(3));
        Assert.That(figures.TotalRules, Is.EqualTo(9));
        Assert.That(figures.MaxUtilization, Is.EqualTo(0.25));
        Assert.That(Square.Network.Links[figures.BusiestLink.Value].From.Switch, Is.AnyOf(0, 3));
    }

    [Test]
    public void A_host_pair_rule_does_not_count_a_flow_that_has_ports()
    {
        var snapshot = Routed(0, 1, 2).Along(Priorities.MacPair, Square.Network.Flow(0, 1).Key, 1, [0, 1]);

        Assert.That(Verifier.Measure(snapshot, Demands).ControlledFlows, Is.Zero);
    }

    [Test]
    public void A_loop_is_a_fault()
    {
        var snapshot = Routed(0, 1, 2).Along(Priorities.FiveTuple, Download.Key, 1, [2, 3, 0, 1]);

        Assert.That(Faults(snapshot), Has.One.Contains("loops"));
    }

    [Test]
    public void Sending_a_packet_back_by_port_number_loses_it()
    {
        var back = new Output(Square.Network.PortTowards(1, 0));
        var snapshot = WithFlowRule(Routed(0, 1, 2), 1, back);

        Assert.That(Faults(snapshot), Has.One.Contains("is lost at s2"));
    }

    [Test]
    public void Altered_headers_are_a_fault()
    {
        var onward = new Output(Square.Network.PortTowards(1, 2));
        var snapshot = WithFlowRule(Routed(0, 1, 2), 1, new PushVlan(), new SetVlan(7), onward);

        Assert.That(Faults(snapshot), Has.One.Contains("altered headers"));
    }

    [Test]
    public void A_gap_is_a_fault_for_known_flows_and_for_new_ones_only_when_they_are_to_be_forwarded()
    {
        var gap = Routed(0, 1);
        var counted = gap.Along(Priorities.FiveTuple, Download.Key, 1, [1, 2]);

        Assert.That(Faults(gap, Report), Has.One.StartsWith("flow h1 -> h2"));
        Assert.That(Faults(counted, Report), Is.Empty);
        Assert.That(Faults(counted, Forward), Is.EqualTo(new[] { "a new flow h1 -> h2 has no route at s2" }));
    }

    [Test]
    public void Overlapping_rules_of_one_priority_are_a_fault_even_if_no_known_packet_meets_both()
    {
        var snapshot = Routed(0, 1, 2)
            .WithEntry(3, new Rule(21, ToH2.WithInPort(1), Treatment.Forward(2)), Owner.Ours)
            .WithEntry(3, new Rule(21, ToH2.WithEthSrc(new MacAddress(99)), Treatment.Forward(1)), Owner.Ours);

        Assert.That(Faults(snapshot), Has.One.Contains("s4 has overlapping rules"));
    }

    [Test]
    public void Other_apps_rules_count_against_the_table()
    {
        var crowded = Routed(0, 1, 2).WithForeignCopies(1, SshFilter, count: 3);

        Assert.That(Faults(crowded), Is.EqualTo(new[] { "s2 holds 5 rules in a table of 4" }));
    }

    [Test]
    public void Going_round_a_filter_is_a_fault_even_if_it_drops_no_known_flow()
    {
        var before = Routed(0, 1, 2).WithEntry(1, SshFilter, Owner.Foreign);
        var after = Routed(0, 3, 2).WithEntry(1, SshFilter, Owner.Foreign);

        Assert.That(
            Faults(after, before: before),
            Is.EqualTo(new[] { "a new flow h1 -> h2 would bypass a rule of another app at s2" })
        );
        Assert.That(Faults(before, before: after), Has.One.Contains("would run into"));
    }

    [Test]
    public void Outranking_another_app_is_a_fault()
    {
        var snapshot = Routed(0, 1, 2).WithEntry(1, SshFilter with { Priority = 8 }, Owner.Foreign);

        Assert.That(Faults(snapshot), Has.One.Contains("outrank"));
    }

    [Test]
    public void Missing_a_waypoint_is_a_fault()
    {
        var settings = Forward with { Waypoints = [new Waypoint(new TrafficSelector(To: "h2"), "s4")] };

        Assert.That(Faults(Routed(0, 3, 2), settings), Is.Empty);
        Assert.That(Faults(Routed(0, 1, 2), settings), Has.Exactly(2).Contains("does not pass its waypoint s4"));
    }

    [Test]
    public void The_reactive_app_is_not_expected_to_turn_a_packet_back()
    {
        var spur = TestNetworks.Wired([(0, 1), (0, 2)], hostsOn: [0, 1]);
        var flow = spur.Flow(0, 1);
        var snapshot = Snapshot.Of(spur).WithEntry(0, flow.Rule(Treatment.Forward(spur.PortTowards(0, 2))), Owner.Ours);

        Assert.That(new Dataplane(snapshot).Walk(flow).Hops.Select(hop => hop.Switch), Is.EqualTo(new[] { 0, 2 }));
    }

    private static IReadOnlyList<string> Faults(
        Snapshot snapshot,
        PlanSettings settings = null,
        Snapshot before = null
    ) => Verifier.Check(snapshot, Demands, settings ?? Forward, before).Faults;

    private static Snapshot WithFlowRule(Snapshot snapshot, int @switch, params RuleAction[] actions) =>
        snapshot.WithEntry(@switch, Download.Rule(new Treatment([.. actions])), Owner.Ours);
}
