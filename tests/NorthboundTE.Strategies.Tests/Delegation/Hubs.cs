using NorthboundTE.Core;
using NorthboundTE.Core.Networks;
using NorthboundTE.Core.Plans;
using NorthboundTE.Core.Rules;
using NorthboundTE.Core.Settings;
using NorthboundTE.Core.Traffic;
using NorthboundTE.Core.Verification;
using NorthboundTE.Testing;

namespace NorthboundTE.Strategies.Tests.Delegation;

/// <summary>A star whose every flow crosses the hub, and what the delegation tests ask of any plan.</summary>
internal static class Hubs
{
    public const int Hub = 0;

    public static PlanSettings Delegating { get; } =
        new()
        {
            Strategy = "exact",
            NewFlows = NewFlows.Report,
            Delegate = true,
        };

    /// <summary>Leaf n hangs on the hub's port n, and has hosts 2n - 2 and 2n - 1.</summary>
    public static Snapshot Star(int hubSize, int leafSize = 1000, int leaves = 4) =>
        Snapshot
            .Of(
                TestNetworks.Wired(
                    [.. Enumerable.Range(1, leaves).Select(leaf => (Hub, leaf))],
                    [.. Enumerable.Range(2, 2 * leaves).Select(host => host / 2)]
                )
            )
            .WithSwitches((@switch, at) => @switch with { KnownTableSize = at == Hub ? hubSize : leafSize });

    /// <summary>Flows that take the pairs of hosts on different switches in turn.</summary>
    public static Demands Crossing(this Snapshot snapshot, int count, double rate = 1e5, int firstPort = 1024)
    {
        var (network, hosts) = (snapshot.Network, Enumerable.Range(0, snapshot.Network.Hosts.Count).ToArray());
        var pairs = hosts
            .SelectMany(step => hosts.Select(source => (From: source, To: (source + step) % hosts.Length)))
            .Where(pair =>
                network.SwitchOf(pair.From) != network.SwitchOf(pair.To)
                && network.Hosts[pair.From].Vlan == network.Hosts[pair.To].Vlan
            )
            .ToArray();
        return new Demands([
            .. Enumerable
                .Range(0, count)
                .Select(serial =>
                    network.Flow(
                        pairs[serial % pairs.Length].From,
                        pairs[serial % pairs.Length].To,
                        rate,
                        firstPort + serial
                    )
                ),
        ]);
    }

    public static Snapshot WithSwitches(this Snapshot snapshot, Func<Switch, int, Switch> change) =>
        snapshot with
        {
            Network = new Network(
                [.. snapshot.Network.Switches.Select(change)],
                snapshot.Network.Links,
                snapshot.Network.Hosts
            ),
        };

    /// <summary>Plans, and checks that the way there loses nothing, that a switch would take each rule, and that a second plan is empty.</summary>
    public static Plan Proven(Snapshot snapshot, Demands demands, PlanSettings settings = null, Demands earlier = null)
    {
        var plan = Planner.Plan(snapshot, demands, settings ??= Delegating);
        PlanAssert.Hitless(plan, new Random(1), earlier?.Flows);
        Assert.That(plan.Desired.OurRules().All.Where(pair => !MeetsVlanPrerequisite(pair.Rule)), Is.Empty);
        Assert.That(Planner.Plan(plan.Desired, demands, settings).ChangeCount, Is.Zero, "a second plan");
        return plan;
    }

    /// <summary>The first hop of each detour that a known flow takes.</summary>
    public static Hop[] Departures(this Plan plan)
    {
        var dataplane = new Dataplane(plan.Desired);
        return
        [
            .. plan
                .Demands.Flows.Where(flow => flow.Terms.RunsAt(0))
                .SelectMany(flow => dataplane.Walk(flow).Hops)
                .Where(Departs),
        ];
    }

    public static bool Departs(Hop hop) =>
        hop.Entry is { Rule.Priority: > Priorities.FiveTuple, Rule.Treatment.Actions: [PushVlan, ..] };

    public static IEnumerable<int> Remotes(this Plan plan) =>
        plan.Departures().Select(hop => plan.Desired.Network.Links[hop.Link].To.Switch).Distinct();

    private static bool MeetsVlanPrerequisite(Rule rule) =>
        (rule.Match.Value.Vlan & Headers.Tagged) != 0
        || !rule
            .Treatment.Actions.TakeWhile(action => action is not PushVlan)
            .Any(action => action is SetVlan or PopVlan);
}
