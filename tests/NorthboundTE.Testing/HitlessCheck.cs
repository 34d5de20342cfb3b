using NorthboundTE.Core;
using NorthboundTE.Core.Networks;
using NorthboundTE.Core.Plans;
using NorthboundTE.Core.Settings;
using NorthboundTE.Core.Traffic;
using NorthboundTE.Core.Verification;
using NUnit.Framework;

namespace NorthboundTE.Testing;

/// <summary>What must hold in every state of the tables on the way through a plan.</summary>
internal sealed class HitlessCheck
{
    private readonly Snapshot _start;
    private readonly Dataplane _before;
    private readonly bool _controllerHelps;
    private readonly (SelectedTraffic Traffic, int Via)[] _waypoints;
    private readonly WatchedFlow[] _flows;
    private readonly Flow[] _flowsKeptToWaypoints;

    public HitlessCheck(Plan plan, IEnumerable<Flow> furtherFlows)
    {
        _start = plan.Current;
        _before = new Dataplane(plan.Current);
        _controllerHelps = plan.Current.Reactive || plan.Settings.NewFlows == NewFlows.Report;
        _waypoints = [.. plan.Settings.Waypoints.Select(waypoint => waypoint.In(Network))];

        var after = new Dataplane(plan.Desired);
        Flow[] flows = [.. plan.Demands.Flows, .. furtherFlows, .. FlowsBetweenAllHosts()];
        _flows = [.. flows.Select(flow => new WatchedFlow(flow, FateOf(flow, _before), FateOf(flow, after)))];
        _flowsKeptToWaypoints = [.. flows.Where(flow => !SkipsWaypoint(flow, _before))];
    }

    private Network Network => _start.Network;

    public void AssertHolds(Snapshot state, int stageNumber)
    {
        var overfull = Enumerable.Range(0, state.Tables.Count).Where(@switch => IsOverfull(state, @switch));
        Assert.That(overfull, Is.Empty, $"overfull in stage {stageNumber}");

        var dataplane = new Dataplane(state);
        var skipping = _flowsKeptToWaypoints.Where(flow => SkipsWaypoint(flow, dataplane));
        var descriptions = skipping.Select(flow => flow.Describe(Network));
        Assert.That(descriptions, Is.Empty, $"round a waypoint in stage {stageNumber}");

        Assert.That(HarmDoneIn(dataplane), Is.Empty, $"in stage {stageNumber}");
    }

    private IEnumerable<Flow> FlowsBetweenAllHosts()
    {
        var hosts = _before.Hosts;
        for (var source = 0; source < Network.Hosts.Count; source++)
        {
            for (var destination = 0; destination < Network.Hosts.Count; destination++)
            {
                if (hosts.CanTalk(source, destination))
                {
                    yield return new Flow(source, destination, hosts.Between(source, destination), Rate: 0);
                }
            }
        }
    }

    // A table that was overfull to begin with may stay so, but may not grow.
    private bool IsOverfull(Snapshot state, int @switch)
    {
        var limit = Math.Max(Network.Switches[@switch].TableSize, _start.Tables[@switch].Count);
        return state.Tables[@switch].Count > limit;
    }

    private bool SkipsWaypoint(Flow flow, Dataplane dataplane)
    {
        foreach (var (traffic, via) in _waypoints)
        {
            var mustPass = traffic.Includes(flow) && FateOf(flow, dataplane) == Fate.Delivered;
            if (mustPass && !dataplane.Walk(flow).Passes(via))
            {
                return true;
            }
        }

        return false;
    }

    private IEnumerable<string> HarmDoneIn(Dataplane dataplane)
    {
        foreach (var watched in _flows)
        {
            var flow = watched.Flow;
            var fate = FateOf(flow, dataplane);
            if (watched.IsHarmedBy(fate))
            {
                var paths = $"{PathOf(flow, _before)}, then {PathOf(flow, dataplane)}";
                yield return $"{flow.Describe(Network)}: {fate}, by way of {paths}";
            }
        }
    }

    private Fate FateOf(Flow flow, Dataplane dataplane)
    {
        var journey = dataplane.Walk(flow);
        return _controllerHelps ? journey.Outcome : journey.Fate;
    }

    private string PathOf(Flow flow, Dataplane dataplane)
    {
        var hops = dataplane.Walk(flow).Hops;
        return string.Join(" ", hops.Select(hop => $"{Network.Switches[hop.Switch].Name}@{hop.Entry?.Rule.Priority}"));
    }

    /// <summary>A flow, and its fates before and after the plan.</summary>
    private sealed record WatchedFlow(Flow Flow, Fate Before, Fate After)
    {
        public bool IsHarmedBy(Fate fate)
        {
            if (fate == Before)
            {
                return false;
            }

            var isLost = Before == Fate.Delivered && After == Fate.Delivered;
            var escapesFilter = Before == Fate.Filtered && After == Fate.Filtered && fate == Fate.Delivered;
            return fate == Fate.Loop || isLost || escapesFilter;
        }
    }
}
