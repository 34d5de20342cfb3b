using NorthboundTE.Core;
using NorthboundTE.Core.Rules;
using NorthboundTE.Core.Settings;
using NorthboundTE.Core.Traffic;
using NorthboundTE.Core.Verification;
using NorthboundTE.Testing;
using static NorthboundTE.Strategies.Tests.TestPlans;

namespace NorthboundTE.Strategies.Tests.Planning;

/// <summary>Two switches that hold the reactive app's rules for four flows, from h1 to each other host.</summary>
public class CrowdedTableTests
{
    [Test]
    public void Stated_flows_are_taken_over_step_by_step_as_the_apps_rules_expire(
        [Values(NewFlows.Report, NewFlows.Forward)] NewFlows mode
    )
    {
        var (state, demands) = Crowded(tableSize: 6);
        var settings = new PlanSettings { Strategy = "hybrid", NewFlows = mode };

        var first = Planner.Plan(state, demands, settings);
        PlanAssert.Hitless(first, new Random(1));
        Assert.That(first.Warnings, Has.One.Contains("run again"));

        state = first.Desired;
        for (var run = 0; run < 3; run++)
        {
            state = Planner.Plan(WithoutShadowedRules(state, demands), demands, settings).Desired;
        }

        Assert.That(
            WithoutShadowedRules(state, demands).Tables.SelectMany(table => table),
            Has.All.Property("Owner").EqualTo(Owner.Ours)
        );
    }

    [Test]
    public void A_table_that_the_app_has_filled_comes_with_the_way_to_empty_it()
    {
        var (full, demands) = Crowded(tableSize: 4);

        Assert.That(() => Planner.Plan(full, demands, new PlanSettings()), IsRefused("packetOutOnly"));
        Assert.That(
            Planner.Plan(full, demands with { Measured = true }, new PlanSettings()).Warnings,
            Has.One.Contains("packetOutOnly")
        );
    }

    [Test]
    public void Flows_that_must_be_controlled_and_find_no_room_are_refused_in_words(
        [Values("hifi", "qos")] string strategy
    )
    {
        var (full, demands) = Crowded(tableSize: 4);
        var connections = Enumerable.Range(1, 3).Select(port => full.Network.Flow(0, 1, port: port));
        var measured = new Demands([.. demands.Flows, .. connections]) { Measured = true };
        var settings = new PlanSettings { Strategy = strategy, Control = [new TrafficSelector(From: "h1")] };

        Assert.That(() => Planner.Plan(full, measured, settings), IsRefused("must be controlled"));
    }

    [Test]
    public void Tables_crowded_by_the_reactive_app_are_taken_over_a_few_hosts_at_a_time()
    {
        var (state, demands) = Crowded(tableSize: 6);

        var plan = Planner.Plan(state, demands with { Measured = true }, Report);

        Assert.That(plan.After is { MaxRules: 6, UnroutedFlows: 0 });
        Assert.That(plan.Warnings, Has.One.StartsWith("2 flows are left as they are"));
    }

    private static (Snapshot State, Demands Demands) Crowded(int tableSize)
    {
        var network = TestNetworks.Wired([(0, 1)], hostsOn: [0, 1, 1, 1, 1], tableSize);
        var flows = Enumerable.Range(1, 4).Select(host => network.Flow(0, host)).ToArray();
        var across = Treatment.Forward(network.PortTowards(0, 1));
        var state = Snapshot.Of(network) with { Reactive = true };
        foreach (var flow in flows)
        {
            var delivery = Treatment.Forward(network.Hosts[flow.Destination].Location.Port);
            state = state.WithEntry(0, new Rule(Priorities.Reactive, flow.Key, across), Owner.Reactive);
            state = state.WithEntry(1, new Rule(Priorities.Reactive, flow.Key, delivery), Owner.Reactive);
        }

        return (state, new Demands(flows));
    }

    private static Snapshot WithoutShadowedRules(Snapshot state, Demands demands)
    {
        var dataplane = new Dataplane(state);
        Hop[] hops = [.. demands.Flows.SelectMany(flow => dataplane.Walk(flow).Hops)];
        bool Stays(FlowEntry entry) => entry.Owner == Owner.Ours || hops.Any(hop => ReferenceEquals(hop.Entry, entry));

        return state with
        {
            Tables = [.. state.Tables.Select(table => table.Where(Stays).ToArray())],
        };
    }
}
