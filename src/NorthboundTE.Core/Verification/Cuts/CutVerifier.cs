using NorthboundTE.Core.Networks;
using NorthboundTE.Core.Rules;
using NorthboundTE.Core.Settings;
using NorthboundTE.Core.Traffic;

namespace NorthboundTE.Core.Verification.Cuts;

/// <summary>
/// Cuts each cable in turn, changes no rule, and walks the packets that crossed it: every known flow, and a new flow
/// between every host pair. A packet survives if it is still delivered, past the same rules of other apps and the same
/// waypoints. A new flow that may be reported survives by reaching the controller.
/// </summary>
public sealed class CutVerifier
{
    private readonly Network _network;
    private readonly Dataplane _dataplane;
    private readonly Probes _probes;
    private readonly bool _controllerHelps;
    private readonly bool _skipsUnrouted;
    private readonly CutTally[] _tallyOfLink;
    private readonly Journey _intact = new();
    private readonly Journey _afterCut = new();

    private CutVerifier(Snapshot snapshot, PlanSettings settings, bool skipsUnrouted)
    {
        _skipsUnrouted = skipsUnrouted;
        _network = snapshot.Network;
        _dataplane = new Dataplane(snapshot);
        _probes = new Probes(snapshot, settings);
        _controllerHelps = snapshot.Reactive || settings.NewFlowsOn(snapshot) == NewFlows.Report;
        _tallyOfLink = new CutTally[_network.Links.Count];
        for (var link = 0; link < _tallyOfLink.Length; link++)
        {
            var cable = _network.CableOf(link);
            _tallyOfLink[link] = cable < link ? _tallyOfLink[cable] : new CutTally(link, _dataplane, _probes);
        }
    }

    /// <param name="intact">The snapshot's figures with no cable cut.</param>
    public static CutFigures Check(Snapshot snapshot, Demands demands, PlanSettings settings, Figures intact) =>
        new CutVerifier(snapshot, settings, skipsUnrouted: false).CutEach(demands, intact);

    /// <summary>As <see cref="Check"/>, but no cut is blamed for a packet that had no route before it.</summary>
    public static CutFigures CheckRouted(Snapshot snapshot, Demands demands, PlanSettings settings, Figures intact) =>
        new CutVerifier(snapshot, settings, skipsUnrouted: true).CutEach(demands, intact);

    private static bool IsOurs(Hop hop) => hop.Entry is { Owner: Owner.Ours };

    private CutFigures CutEach(Demands demands, Figures intact)
    {
        foreach (var flow in demands.Flows.Where(flow => flow.Terms.RunsAt(0)))
        {
            WalkRoundEachCut(_probes.Of(flow), flow);
        }

        foreach (var probe in Enumerable.Range(0, _network.Hosts.Count).SelectMany(_probes.To))
        {
            WalkRoundEachCut(probe, flow: null);
        }

        return new CutFigures([.. _tallyOfLink.Distinct().Select(tally => tally.ToCut(intact))]);
    }

    /// <param name="flow">Null for a new flow.</param>
    private void WalkRoundEachCut(in Probe probe, Flow? flow)
    {
        _dataplane.Walk(probe.Packet, probe.Entry, probe.Destination, _intact);
        var isCarriedByUs =
            _intact.Fate == Fate.Delivered
            && _intact.Hops.TrueForAll(hop => hop.Entry is not { Owner: Owner.Reactive })
            && _intact.Hops.Exists(IsOurs);
        var needsRules = isCarriedByUs && (flow is not null || _probes.WaypointsOf(probe).Length > 0);
        var mayBeReported = _controllerHelps && !needsRules;
        foreach (var tally in _intact.Links().Select(link => _tallyOfLink[link]).Distinct())
        {
            tally.Dataplane.Walk(probe.Packet, probe.Entry, probe.Destination, _afterCut);
            if (flow is not null)
            {
                tally.MoveLoad(_intact, _afterCut, flow.Rate);
            }

            if (FaultOf(probe, tally, mayBeReported) is { } fault)
            {
                tally.AddFault($"{Describe(probe, flow)} {fault}", isKnownFlow: flow is not null);
            }
        }
    }

    private string? FaultOf(in Probe probe, CutTally cut, bool mayBeReported)
    {
        if (_intact.IsBroken || (mayBeReported && _afterCut.Fate.LacksRoute()))
        {
            return null;
        }

        if (_skipsUnrouted && !_controllerHelps && _intact.Fate is Fate.Reported or Fate.Unrouted)
        {
            return null;
        }

        if (cut.IsBridge && IsCutOff(probe, cut.Dataplane.Network))
        {
            return _afterCut.Fate == Fate.Loop ? "loops" : null;
        }

        // A packet that a filter further on would have dropped may be lost in any way.
        if (_intact.Outcome == Fate.Filtered && _afterCut.Outcome is Fate.Filtered or Fate.Dropped)
        {
            return null;
        }

        return cut.Checks.Fault(probe, _afterCut, mayBeReported);
    }

    private bool IsCutOff(in Probe probe, Network cut)
    {
        var ingress = probe.Entry.Switch;
        var targets = _probes.WaypointsOf(probe).Append(cut.SwitchOf(probe.Destination));
        return targets.Any(target => target == Waypoint.Offline || cut.HopsTo(target)[ingress] == Network.Unreachable);
    }

    private string Describe(in Probe probe, Flow? flow) =>
        flow is null
            ? $"a new flow {_network.Hosts[probe.Source].Name} -> {_network.Hosts[probe.Destination].Name}"
            : $"flow {flow.Describe(_network)}";
}
