using NorthboundTE.Core.Networks;
using NorthboundTE.Core.Rules;
using NorthboundTE.Core.Traffic;
using NorthboundTE.Core.Verification;

namespace NorthboundTE.Core.Staging;

/// <summary>
/// Picks out the packets that the changes still due might harm, so that no stage is checked for the rest.
/// </summary>
internal sealed class AffectedProbeFinder
{
    private readonly Network _network;
    private readonly Transition _transition;
    private readonly Probes _probes;
    private readonly bool _controllerHelps;
    private readonly Dataplane _before;
    private readonly Lazy<Dataplane> _after;

    /// <summary>Null for a first install, which concerns nearly every host.</summary>
    private readonly ChangeScope? _scope;

    /// <summary>The rules, old or new, that may take a packet off the shortest paths to its host.</summary>
    private readonly List<Slot> _divertingSlots;

    /// <summary>Their rules, for packets from any port.</summary>
    private readonly FlowTable _divertingRules;

    /// <param name="current">The tables after the stages so far.</param>
    public AffectedProbeFinder(
        Snapshot current,
        Snapshot desired,
        Transition transition,
        Probes probes,
        bool controllerHelps
    )
    {
        _network = current.Network;
        _transition = transition;
        _probes = probes;
        _controllerHelps = controllerHelps;
        _before = new Dataplane(current);
        _after = new Lazy<Dataplane>(() => new Dataplane(desired));
        _scope = ForwardsNothing(current) ? null : new ChangeScope(transition.DueSlots, _network, probes.Policies);
        _divertingSlots = controllerHelps ? InParallel.Collect(_network.Switches.Count, DivertingSlotsOn) : [];
        _divertingRules = new FlowTable(_divertingSlots.Select(OnAnyPort).DistinctBy(entry => entry.Rule.Match));
    }

    /// <summary>
    /// Looks among the known flows, the flows whose rules are to be removed, and the probes for new flows.
    /// </summary>
    public List<AffectedProbe> Find(Demands demands)
    {
        var isConcerned = ConcernedHosts();
        var knownFlows = demands.Flows.Where(flow => isConcerned[flow.Destination]);
        var removedMatches = _transition.Slots.Where(slot => slot.Desired is null).Select(slot => slot.Match);
        var flowsTo = knownFlows.Concat(_probes.FlowsNamedBy(removedMatches)).ToLookup(flow => flow.Destination);
        return InParallel.Collect(isConcerned.Length, host => isConcerned[host] ? FindTo(host, flowsTo[host]) : []);
    }

    /// <summary>Whether every packet ends at its first switch, or at the controller.</summary>
    private static bool ForwardsNothing(Snapshot snapshot) => snapshot.Tables.All(table => table.All(ForwardsNothing));

    private static bool ForwardsNothing(FlowEntry entry) =>
        entry.Owner switch
        {
            Owner.Fallback => entry.Rule.Treatment is { Drops: true } or { Outputs: [ReservedPort.Controller] },
            Owner.Foreign => entry is { IsPolicy: false, Table: 0 },
            _ => false,
        };

    private static FlowEntry OnAnyPort(Slot slot)
    {
        var rule = slot.AnyEntry.Rule with { Match = slot.Match.WithoutInPort() };
        return slot.AnyEntry with { Rule = rule };
    }

    private bool[] ConcernedHosts()
    {
        var hosts = Enumerable.Range(0, _network.Hosts.Count);
        if (_scope is not null)
        {
            return [.. hosts.Select(_scope.Concerns)];
        }

        // Until a first install is complete, a packet that meets only default routes, or only rules that lead straight
        // to its host, follows part of a way that is safe. So only other rules concern a host.
        var others = _controllerHelps
            ? _divertingSlots
            : _transition.DueSlots.Where(slot => !slot.AnyEntry.Rule.IsFor(RulePurpose.DefaultRoute));
        var scope = new ChangeScope(others, _network, _probes.Policies);
        return [.. hosts.Select(host => scope.Concerns(host) || _probes.HasWaypointsTo(host))];
    }

    private IEnumerable<AffectedProbe> FindTo(int destination, IEnumerable<Flow> flows)
    {
        var journey = new Journey();
        var seen = new HashSet<Probe>();
        foreach (var probe in flows.Select(_probes.Of).Concat(_probes.To(destination)))
        {
            _before.WalkByRules(probe, journey);
            if (IsSafeWithController(probe, journey) || _scope?.LeavesAlone(journey, destination) == true)
            {
                continue;
            }

            if (seen.Add(probe))
            {
                _after.Value.Walk(probe.Packet, probe.Entry, destination, journey);
                var goal = _controllerHelps || journey.IsFloodFollowed ? journey.Outcome : journey.Fate;
                yield return new AffectedProbe(probe, goal, ByRulesAlone: journey.Fate == journey.Outcome);
            }
        }
    }

    /// <summary>
    /// A packet that the controller carries now, and that every rule sends straight towards its host, is safe in any
    /// order.
    /// </summary>
    private bool IsSafeWithController(in Probe probe, Journey journey)
    {
        if (!_controllerHelps || journey.Fate == Fate.Delivered)
        {
            return false;
        }

        if (_probes.Policies.MayMeet(probe.Packet, probe.Destination) || _probes.WaypointsOf(probe).Length > 0)
        {
            return false;
        }

        return _divertingRules.Lookup(probe.Packet, out _) is null;
    }

    private IEnumerable<Slot> DivertingSlotsOn(int @switch) => _transition.SlotsOf(@switch).Where(MayDivert);

    private bool MayDivert(Slot slot) =>
        MayDivert(slot.Current, slot.Switch)
        || (!ReferenceEquals(slot.Desired, slot.Current) && MayDivert(slot.Desired, slot.Switch));

    private bool MayDivert(FlowEntry? entry, int @switch)
    {
        // Other apps' rules are dealt with as policies.
        if (entry is null || entry.Owner == Owner.Foreign)
        {
            return false;
        }

        var treatment = entry.Rule.Treatment;
        if (entry.Owner == Owner.Fallback && treatment.Outputs is [] or [ReservedPort.Controller])
        {
            return false;
        }

        if (treatment.PlainOutput is not { } port || _before.Hosts.DestinationOf(entry.Rule.Match) is not { } host)
        {
            return true;
        }

        return !LeadsStraightTo(host, new SwitchPort(@switch, port));
    }

    private bool LeadsStraightTo(int host, SwitchPort exit)
    {
        var link = _network.LinkAt(exit);
        if (link < 0)
        {
            return exit == _network.Hosts[host].Location;
        }

        return _network.LeadsTowards(link, _network.SwitchOf(host));
    }
}
