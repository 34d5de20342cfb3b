using NorthboundTE.Core;
using NorthboundTE.Core.Networks;
using NorthboundTE.Core.Plans;
using NorthboundTE.Core.Rules;
using NorthboundTE.Core.Settings;
using NorthboundTE.Core.Traffic;
using NorthboundTE.Core.Verification;
using NorthboundTE.Strategies.Problems;
using NorthboundTE.Testing;

namespace NorthboundTE.Strategies.Tests.Passes.Delegation;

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
    public static Snapshot Star(int hubSize, int leafSize = 1000, int leaves = 4)
    {
        var cables = Enumerable.Range(1, leaves).Select(leaf => (Hub, leaf));
        var hostsOn = Enumerable.Range(2, 2 * leaves).Select(host => host / 2);
        var star = Snapshot.Of(TestNetworks.Wired([.. cables], [.. hostsOn]));
        return star.WithTableSizes([hubSize, .. Enumerable.Repeat(leafSize, leaves)]);
    }

    /// <summary>Flows that take the pairs of hosts on different switches in turn.</summary>
    public static Demands Crossing(this Snapshot snapshot, int count, double rate = 1e5, int firstPort = 1024)
    {
        var network = snapshot.Network;
        var hosts = Enumerable.Range(0, network.Hosts.Count).ToArray();
        var allPairs =
            from step in hosts
            from source in hosts
            select new HostPair(source, (source + step) % hosts.Length);
        var pairs = allPairs.Where(Crosses).ToArray();
        return network.InTurn(pairs, count, rate, firstPort);

        bool Crosses(HostPair pair) =>
            network.SwitchOf(pair.Source) != network.SwitchOf(pair.Destination)
            && network.Hosts[pair.Source].Vlan == network.Hosts[pair.Destination].Vlan;
    }

    /// <summary>Flows that take some host pairs in turn.</summary>
    public static Demands InTurn(this Network network, HostPair[] pairs, int count, double rate, int firstPort)
    {
        var flows = new List<Flow>();
        for (var serial = 0; serial < count; serial++)
        {
            var (source, destination) = pairs[serial % pairs.Length];
            flows.Add(network.Flow(source, destination, rate, firstPort + serial));
        }

        return new Demands(flows);
    }

    /// <summary>A proven plan whose every rule a switch would take.</summary>
    public static Plan ProvenWithMarkers(
        Snapshot snapshot,
        Demands demands,
        PlanSettings settings = null,
        Demands earlier = null
    )
    {
        var plan = TestPlans.Proven(snapshot, demands, settings ?? Delegating, earlier: earlier);
        Assert.That(plan.Desired.OurRules().All.Where(held => !MeetsVlanPrerequisite(held.Rule)), Is.Empty);
        return plan;
    }

    /// <summary>The first hop of each detour that a known flow takes.</summary>
    public static Hop[] Departures(this Plan plan)
    {
        var dataplane = new Dataplane(plan.Desired);
        var running = plan.Demands.Flows.Where(flow => flow.Terms.RunsAt(0));
        return [.. running.SelectMany(flow => dataplane.Walk(flow).Hops).Where(Departs)];
    }

    public static bool Departs(Hop hop) =>
        hop.Entry is { Rule.Priority: > Priorities.FiveTuple, Rule.Treatment.Actions: [PushVlan, ..] };

    public static IEnumerable<int> Remotes(this Plan plan) =>
        plan.Departures().Select(hop => plan.Desired.Network.Links[hop.Link].To.Switch).Distinct();

    private static bool MeetsVlanPrerequisite(Rule rule)
    {
        var matchesTagged = (rule.Match.Value.Vlan & Headers.Tagged) != 0;
        var beforePush = rule.Treatment.Actions.TakeWhile(action => action is not PushVlan);
        return matchesTagged || !beforePush.Any(action => action is SetVlan or PopVlan);
    }
}
