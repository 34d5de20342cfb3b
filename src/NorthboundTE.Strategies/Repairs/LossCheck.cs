using NorthboundTE.Core;
using NorthboundTE.Core.Networks;
using NorthboundTE.Core.Rules;
using NorthboundTE.Core.Settings;
using NorthboundTE.Core.Traffic;
using NorthboundTE.Core.Verification;

namespace NorthboundTE.Strategies.Repairs;

/// <summary>Tells which packets our rules lose, and whether a change leaves any packet worse off.</summary>
internal sealed class LossCheck
{
    private readonly Network _network;
    private readonly Probes _probes;
    private readonly ILookup<int, Flow> _flowsTo;

    public LossCheck(Snapshot snapshot, Demands demands, PlanSettings settings)
    {
        _network = snapshot.Network;
        _probes = new Probes(snapshot, settings);
        ControllerForwards = snapshot.Reactive || settings.NewFlows == NewFlows.Report;

        var named = _probes.FlowsNamedBy(snapshot.OurRules().All.Select(pair => pair.Rule.Match));
        _flowsTo = demands.Flows.UnionBy(named, flow => flow.Key).ToLookup(flow => flow.Destination);
    }

    /// <summary>Whether a reactive app carries the packets that no rule does.</summary>
    public bool ControllerForwards { get; }

    /// <summary>
    /// A packet of each known flow to a host, and of each kind of new flow, that some path could carry.
    /// </summary>
    public IEnumerable<Probe> ProbesTo(int host) =>
        _flowsTo[host]
            .Select(_probes.Of)
            .Where(probe => _network.Reaches(probe.Entry.Switch, host))
            .Concat(_probes.To(host));

    public bool HasWaypoint(Probe probe) => _probes.WaypointsOf(probe).Length > 0;

    public int[] HostsLosingTraffic(Snapshot snapshot)
    {
        var dataplane = new Dataplane(snapshot);
        var hosts = Enumerable.Range(0, _network.Hosts.Count);
        return [.. hosts.Where(host => ProbesTo(host).Any(probe => IsLostByUs(dataplane.Walk(probe))))];
    }

    public bool IsLostByUs(Journey journey) =>
        IsLost(journey) && journey.Hops.Exists(hop => hop.Entry is { Owner: Owner.Ours });

    public bool IsLost(Journey journey)
    {
        var lacksRoute = journey.Fate is Fate.Reported or Fate.Unrouted && !ControllerForwards;
        return (journey.IsBroken || lacksRoute) && !journey.IsHeldForWaypoint;
    }

    public bool IsHarmed(Probe probe, Journey before, Journey after)
    {
        var goesAstray = after.Outcome is Fate.Loop or Fate.Misdelivered or Fate.Ambiguous;
        if (goesAstray && after.Outcome != before.Outcome)
        {
            return true;
        }

        if (SkipsWaypoint(probe, after) && !SkipsWaypoint(probe, before))
        {
            return true;
        }

        // What is lost already has no path to keep.
        if (IsLost(before) || before.IsHeldForWaypoint)
        {
            return false;
        }

        var meetsOtherRules = !PoliciesMet(before).SequenceEqual(PoliciesMet(after));
        return IsLost(after) || meetsOtherRules;
    }

    private static IEnumerable<(int Switch, FlowEntry? Entry)> PoliciesMet(Journey journey) =>
        journey.Hops.Where(hop => hop.Entry is { Owner: Owner.Foreign }).Select(hop => (hop.Switch, hop.Entry));

    private bool SkipsWaypoint(Probe probe, Journey journey) =>
        journey.Outcome == Fate.Delivered && !IsLost(journey) && !_probes.WaypointsOf(probe).All(journey.Passes);
}
