using NorthboundTE.Controllers.Measuring;
using NorthboundTE.Core;
using NorthboundTE.Core.Groups;
using NorthboundTE.Core.Networks;
using NorthboundTE.Core.Rules;
using NorthboundTE.Core.Traffic;
using NorthboundTE.Testing;

namespace NorthboundTE.Controllers.Tests.Measuring;

/// <summary>Traffic from host 0 to host 2 along a line of three switches, read at 100 s and at 110 s.</summary>
public sealed class TrafficMeterTests
{
    private static readonly Network Line = TestNetworks.Wired([(0, 1), (1, 2)]);
    private static readonly Match Pair = Line.Flow(0, 2).Key;
    private static readonly Match Connection = Line.Flow(0, 2, port: 5000).Key;

    private Snapshot _earlier;
    private Snapshot _later;

    [SetUp]
    public void StartEmpty()
    {
        _earlier = Snapshot.Of(Line);
        _later = _earlier;
    }

    [Test]
    public void A_flow_counts_once_however_many_switches_hold_it()
    {
        AddReactive(0, Pair, Steady(8e6));
        AddReactive(1, Pair, Steady(8e6));
        AddOurs(2, Pair, Steady(8e6));

        Assert.That(Measured(), Is.EqualTo(new[] { (Pair, 8e6, Activity.Active) }));
    }

    [Test]
    public void A_shadowed_reactive_rule_neither_idles_nor_slows_a_flow([Values(0, 4e6)] double beforeItWasShadowed)
    {
        AddReactive(0, Pair, Steady(beforeItWasShadowed));
        AddOurs(0, Pair, Steady(8e6));

        Assert.That(Measured(), Is.EqualTo(new[] { (Pair, 8e6, Activity.Active) }));
    }

    [Test]
    public void A_rule_that_is_newer_than_the_first_read_gives_an_estimate()
    {
        AddReactive(0, Pair, Steady(0));
        AddOurs(0, Pair, (null, new RuleCounters(4_000_000, 0, Age: 4, ReadAt: 110)));

        Assert.That(Measured(), Is.EqualTo(new[] { (Pair, 8e6, Activity.Unknown) }));
    }

    [TestCase(1_000_000UL, 110, 110, 0, Activity.Idle, TestName = "Polled again with the same bytes is idle")]
    [TestCase(1_000_000UL, 100, 100, 8e4, Activity.Unknown, TestName = "Frozen counters give the lifetime average")]
    [TestCase(5_000UL, 5, 110, 8e3, Activity.Unknown, TestName = "Reset counters give the average since")]
    [TestCase(
        2_000_000UL,
        2,
        110,
        8e5,
        Activity.Unknown,
        TestName = "Old totals under a new age are not divided by it"
    )]
    public void Counters_are_believed_only_as_far_as_they_go(
        ulong bytes,
        double age,
        double readAt,
        double rate,
        Activity activity
    )
    {
        AddOurs(0, Pair, (new RuleCounters(1_000_000, 0, 100, 100), new RuleCounters(bytes, 0, age, readAt)));

        Assert.That(Measured(), Is.EqualTo(new[] { (Pair, rate, activity) }));
    }

    [Test]
    public void One_read_gives_the_lifetime_average()
    {
        AddReactive(0, Connection, Steady(8e6));

        Assert.That(
            TrafficMeter.Measure(_later).Flows.Select(flow => (flow.Key, flow.Rate, flow.Activity)),
            Is.EqualTo(new[] { (Connection, 8e6, Activity.Unknown) })
        );
    }

    [Test]
    public void A_wide_rule_is_not_credited_with_the_narrow_flows_that_it_carries()
    {
        AddOurs(0, Connection, Steady(8e6));
        AddOurs(1, Pair, Steady(10e6));

        Assert.That(Measured(), Is.EqualTo(new[] { (Pair, 2e6, Activity.Active), (Connection, 8e6, Activity.Active) }));
    }

    [Test]
    public void A_narrow_reactive_rule_under_a_wide_one_of_ours_is_no_flow()
    {
        AddReactive(0, Connection, Steady(0));
        AddOurs(0, Pair, Steady(8e6));

        Assert.That(Measured(), Is.EqualTo(new[] { (Pair, 8e6, Activity.Active) }));
    }

    [Test]
    public void A_delegated_copy_is_the_same_flow_and_a_waypoint_is_none()
    {
        Add(1, Owner.Ours, Priorities.FiveTuple + 20, Connection.WithVlan(9), Steady(8e6));
        Add(0, Owner.Ours, Priorities.Waypoint, Pair, Steady(9e6));
        Add(2, Owner.Foreign, 100, Pair, Steady(9e6));

        Assert.That(Measured(), Is.EqualTo(new[] { (Connection, 8e6, Activity.Active) }));
    }

    [Test]
    public void A_flow_that_meets_its_copy_and_its_own_rule_on_one_switch_counts_once()
    {
        var away = new Output(Line.PortTowards(0, 1));
        var back = new Output(ReservedPort.InPort);
        var hostPort = Match.Any.WithInPort(Line.Hosts[0].Location.Port);
        var aggregation = new Rule(29, hostPort, new Treatment(new PushVlan(), new SetVlan(9), away));
        var copy = new Rule(Priorities.MacPair + 20, Pair.WithVlan(9), new Treatment(new SetVlan(8), back));
        var backflow = new Rule(49, Match.Any.WithVlan(8), new Treatment(new PopVlan(), back));
        Add(0, new FlowEntry(aggregation, Owner.Ours), Steady(8e6));
        Add(1, new FlowEntry(copy, Owner.Ours), Steady(8e6));
        Add(0, new FlowEntry(backflow, Owner.Ours), Steady(8e6));
        AddOurs(1, Pair, Steady(8e6));

        Assert.That(Measured(), Is.EqualTo(new[] { (Pair, 8e6, Activity.Active) }));
    }

    [Test]
    public void Rules_without_counters_are_said_to_have_none()
    {
        _later = _later.WithEntry(0, new Rule(Priorities.Reactive, Pair, Treatment.Forward(1)), Owner.Reactive);

        Assert.That(TrafficMeter.Measure(_earlier, _later).Warnings, Has.One.StartsWith("No rule has counters"));
    }

    [TestCase(8e6, 1)]
    [TestCase(0, 0)]
    public void A_pair_is_hidden_if_the_default_routes_on_its_way_count_traffic(double rate, int hidden)
    {
        for (var @switch = 0; @switch < 3; @switch++)
        {
            Add(@switch, Owner.Ours, Priorities.DefaultRoute, new HostMatches(Line).To(2), Steady(rate));
        }

        Assert.That(
            TrafficMeter.Measure(_earlier, _later).HiddenPairs.Count(pair => pair.Key.Equals(Pair)),
            Is.EqualTo(hidden)
        );
    }

    [Test]
    public void Flows_of_unknown_hosts_are_left_out_with_a_warning()
    {
        AddReactive(0, Pair.WithEthSrc(new MacAddress(0xABC)), Steady(8e6));

        var demands = TrafficMeter.Measure(_earlier, _later);

        Assert.That(demands.Flows, Is.Empty);
        Assert.That(demands.Warnings.Single(), Does.Contain("00:00:00:00:0A:BC"));
    }

    [TestCase(300e6, 110, 200e6, TestName = "Load that no flow explains is background")]
    [TestCase(102e6, 110, 0, TestName = "Noise is not background")]
    [TestCase(50e6, 110, 0, TestName = "Background is never negative")]
    [TestCase(100e6, 109, 0, TestName = "A duration cut to whole seconds invents no background")]
    [TestCase(300e6, 100, 0, TestName = "Frozen port counters give no background")]
    public void Ports_tell_of_other_load(double portRate, double readAt, double background)
    {
        AddOurs(0, Pair, Steady(100e6));
        var (before, after) = Steady(portRate);
        _earlier = WithFirstPort(_earlier, before);
        _later = WithFirstPort(_later, after with { ReadAt = readAt });

        Assert.That(TrafficMeter.Measure(_earlier, _later).Background, Is.EqualTo(new[] { background, 0, 0, 0 }));
    }

    [Test]
    public void What_default_routes_carry_is_background_even_without_port_counters()
    {
        AddOurs(0, Pair, Steady(100e6));
        Add(0, Owner.Ours, Priorities.DefaultRoute, Match.Any.WithEthDst(Pair.Value.EthDst), Steady(8e6));

        Assert.That(TrafficMeter.Measure(_earlier, _later).Background, Is.EqualTo(new[] { 8e6, 0, 0, 0 }));
    }

    [Test]
    public void A_rule_loads_its_backup_link_once_it_has_failed_over([Values] bool isCut)
    {
        var ring = TestNetworks.Ring(3);
        var primary = ring.PortTowards(0, 1);
        var backup = ring.PortTowards(0, 2);
        var group = new FailoverGroup(
            FailoverGroup.FirstId,
            new Bucket(primary, Treatment.Forward(primary)),
            new Bucket(backup, Treatment.Forward(backup))
        );
        var route = new Rule(
            Priorities.DefaultRoute,
            Match.Any.WithEthDst(ring.Hosts[1].Mac),
            Treatment.Through(group)
        );
        _earlier = Snapshot.Of(isCut ? ring.WithCut(ring.LinkAt(new SwitchPort(0, primary))) : ring);
        _later = _earlier;
        Add(0, new FlowEntry(route, Owner.Ours), Steady(8e6));

        var background = TrafficMeter.Measure(_earlier, _later).Background;

        var loaded = _later.Network.LinkAt(new SwitchPort(0, isCut ? backup : primary));
        Assert.That(background[loaded], Is.EqualTo(8e6));
        Assert.That(background.Sum(), Is.EqualTo(8e6));
    }

    private static (RuleCounters Earlier, RuleCounters Later) Steady(double rate)
    {
        return (After(seconds: 100), After(seconds: 110));

        RuleCounters After(double seconds) => new((ulong)(rate / 8 * seconds), Packets: 0, seconds, seconds);
    }

    private static Snapshot WithFirstPort(Snapshot snapshot, RuleCounters sent)
    {
        var counters = new Dictionary<SwitchPort, RuleCounters> { [Line.Links[0].From] = sent };
        return snapshot with { PortCounters = counters };
    }

    /// <summary>With no counters, the rule is not in this read.</summary>
    private static Snapshot WithCounted(Snapshot snapshot, int @switch, FlowEntry entry, RuleCounters counters)
    {
        if (counters is null)
        {
            return snapshot;
        }

        var tables = snapshot.Tables.ToArray();
        tables[@switch] = [.. tables[@switch], entry with { Counters = counters }];
        return snapshot with { Tables = tables };
    }

    private IEnumerable<(Match, double, Activity)> Measured() =>
        TrafficMeter.Measure(_earlier, _later).Flows.Select(flow => (flow.Key, flow.Rate, flow.Activity));

    private void AddOurs(int @switch, Match key, (RuleCounters, RuleCounters) counters) =>
        Add(@switch, Owner.Ours, Priorities.OfFlow(key), key, counters);

    private void AddReactive(int @switch, Match key, (RuleCounters, RuleCounters) counters)
    {
        var inPort = @switch == 0 ? Line.Hosts[0].Location.Port : Line.PortTowards(@switch, @switch - 1);
        Add(@switch, Owner.Reactive, Priorities.Reactive, key.WithInPort(inPort), counters);
    }

    private void Add(
        int @switch,
        Owner owner,
        int priority,
        Match match,
        (RuleCounters Earlier, RuleCounters Later) counters
    )
    {
        var outPort = @switch == 2 ? Line.Hosts[2].Location.Port : Line.PortTowards(@switch, @switch + 1);
        var rule = new Rule(priority, match, Treatment.Forward(outPort));
        Add(@switch, new FlowEntry(rule, owner), counters);
    }

    private void Add(int @switch, FlowEntry entry, (RuleCounters Earlier, RuleCounters Later) counters)
    {
        _earlier = WithCounted(_earlier, @switch, entry, counters.Earlier);
        _later = WithCounted(_later, @switch, entry, counters.Later);
    }
}
