using NorthboundTE.Core;
using NorthboundTE.Core.Plans;
using NorthboundTE.Core.Rules;
using NorthboundTE.Core.Traffic;
using NorthboundTE.Core.Verification;
using NorthboundTE.Testing;

namespace NorthboundTE.Strategies.Tests;

internal static class TestSnapshots
{
    public static Snapshot WithTableSizes(this Snapshot snapshot, int[] sizes) =>
        snapshot.WithSwitches((@switch, index) => @switch with { KnownTableSize = sizes[index] });

    public static Snapshot WithTableSize(this Snapshot snapshot, int resized, int size) =>
        snapshot.WithSwitches((@switch, index) => index == resized ? @switch with { KnownTableSize = size } : @switch);

    /// <summary>With another app's rule on each hop, for the flow's host pair and its arrival port.</summary>
    public static Snapshot WithRulesAlong(
        this Snapshot snapshot,
        IEnumerable<Hop> hops,
        Flow flow,
        int priority,
        Owner owner
    )
    {
        var network = snapshot.Network;
        var pair = new HostMatches(network).Between(flow.Source, flow.Destination);
        foreach (var hop in hops)
        {
            var exit = hop.Link < 0 ? network.Hosts[flow.Destination].Location : network.Links[hop.Link].From;
            var rule = new Rule(priority, pair.WithInPort(hop.InPort), Treatment.Forward(exit.Port));
            snapshot = snapshot.WithEntry(hop.Switch, rule, owner);
        }

        return snapshot;
    }

    /// <summary>The tables after some of a plan's changes.</summary>
    public static Snapshot After(this Snapshot snapshot, IEnumerable<RuleChange> changes)
    {
        var bySwitch = changes.ToLookup(change => snapshot.Network.FindSwitch(change.SwitchId).Value);
        var rules = snapshot.OurRules().Where((@switch, rule) => !IsChanged(@switch, rule));
        foreach (var ofSwitch in bySwitch)
        {
            foreach (var change in ofSwitch.Where(change => change.New is not null))
            {
                rules.Add(ofSwitch.Key, change.New);
            }
        }

        return snapshot.With(rules);

        bool IsChanged(int @switch, Rule rule) => bySwitch[@switch].Any(change => change.Rule.Key == rule.Key);
    }
}
