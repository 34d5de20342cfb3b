using NorthboundTE.Core.Networks;
using NorthboundTE.Core.Rules;
using NorthboundTE.Core.Verification;

namespace NorthboundTE.Core.Staging;

/// <summary>
/// Makes a stage safe for one packet at a time. A controller may have installed any subset of the stage, so at each switch the packet
/// may meet any of several rules. We follow them all, depth first and the unchanged way first, and where a way ends badly we take the
/// last change on it out of the stage. That only removes ways, so packets that were rehearsed earlier stay safe.
/// </summary>
internal sealed class Rehearsal(
    Network network,
    Transition transition,
    Probes probes,
    FloodTree floodTree,
    bool controllerHelps
)
{
    private readonly Forwarding _forwarding = new(network);
    private readonly Dictionary<(SwitchPort At, int Variant, Carrier By, ulong WaypointsAhead), bool> _finished = [];
    private readonly List<Headers> _variants = [];
    private readonly List<Slot> _hits = [];
    private readonly List<int> _scratch = [];
    private Probe _probe;
    private Fate _goal;
    private Standard _standard;
    private int _changesOnTheWay;

    /// <summary>The switches that the packet must pass, if that is being asked of it.</summary>
    private int[] _waypoints = [];

    /// <summary>A bit for each of those that the way being followed has not passed yet.</summary>
    private ulong _waypointsAhead;

    /// <summary>What is asked of every way.</summary>
    private enum Standard
    {
        GoalByRules,

        /// <summary>With the reactive app's help, on the path that the verifier expects of it.</summary>
        GoalOnUsualPath,

        /// <summary>With its help, whichever shortest path it takes.</summary>
        GoalOnAnyPath,

        /// <summary>It may be lost, but is not left without a rule, or given to anyone, while it carries a tag of ours.</summary>
        NoStrayTag,
        NoLoop,
    }

    private enum Carrier
    {
        Other,
        OurRule,

        /// <summary>A copy that a flood sends away from the host. It may end anywhere, so long as it ends.</summary>
        SpareCopy,
    }

    /// <summary>Accept a spell in the controller's care even for packets that rules carry before and after.</summary>
    public bool LeansOnController { get; set; }

    /// <summary>Holds the packet to the strictest standard that it meets now, so that traffic which is lost already delays nothing.</summary>
    public void Protect(Traveller traveller)
    {
        _probe = traveller.Probe;
        _goal = traveller.Goal;
        _waypoints = probes.WaypointsOf(_probe);
        if (!MeetsSomeStandard(traveller) && _waypoints.Length > 0)
        {
            // It goes round its waypoint already, as before the first plan.
            _waypoints = [];
            MeetsSomeStandard(traveller);
        }
    }

    private bool MeetsSomeStandard(Traveller traveller)
    {
        var hasGoal = _goal is Fate.Delivered or Fate.Filtered or Fate.HandedOver;
        if (hasGoal && traveller.ByRulesAlone && !(LeansOnController && controllerHelps) && Meets(Standard.GoalByRules))
        {
            return true;
        }

        // Whether or not it holds, the other paths that the reactive app may take are still to be seen to.
        var arrives = hasGoal && Meets(Standard.GoalOnUsualPath);
        return (arrives && _goal == Fate.Delivered && Meets(Standard.GoalOnAnyPath))
            || Meets(Standard.NoStrayTag)
            || Meets(Standard.NoLoop);
    }

    private bool Meets(Standard standard)
    {
        _standard = standard;
        _finished.Clear();
        _variants.Clear();
        _waypointsAhead = (1UL << _waypoints.Length) - 1;
        return Holds(_probe.Entry, _probe.Packet, Carrier.Other);
    }

    /// <summary>False if the packet comes to harm from here with no further change of the stage applied.</summary>
    private bool Holds(SwitchPort at, in Headers packet, Carrier by)
    {
        var aheadOnArrival = _waypointsAhead;
        var waypoint = Array.IndexOf(_waypoints, at.Switch);
        if (waypoint >= 0)
        {
            _waypointsAhead &= ~(1UL << waypoint);
        }

        var holds = HoldsAtSwitch(at, packet, by);
        _waypointsAhead = aheadOnArrival;
        return holds;
    }

    private bool HoldsAtSwitch(SwitchPort at, in Headers packet, Carrier by)
    {
        if (!_variants.Contains(packet))
        {
            _variants.Add(packet);
        }

        var visit = (at, _variants.IndexOf(packet), by, _waypointsAhead);
        if (!_finished.TryAdd(visit, false))
        {
            return _finished[visit]; // An unfinished visit is further up this very way: a loop.
        }

        var first = _hits.Count;
        transition.CollectHits(at.Switch, packet with { InPort = at.Port }, _scratch, _hits);
        var last = _hits.Count;
        var holds = HoldsUnchanged(first, last, at, packet, by);
        if (holds)
        {
            TryChanges(first, last, at, packet, by);
            _finished[visit] = true;
        }
        else
        {
            _finished.Remove(visit);
        }

        _hits.RemoveRange(first, last - first);
        return holds;
    }

    // A pending entry may or may not be on the switch, so the packet may also fall through it.
    private bool HoldsUnchanged(int first, int last, SwitchPort at, in Headers packet, Carrier by)
    {
        for (var hit = first; hit < last; hit++)
        {
            if (_hits[hit].Now is { } entry)
            {
                return Follows(entry, at, packet, by)
                    && (!IsUnsure(entry) || HoldsUnchanged(hit + 1, last, at, packet, by));
            }
        }

        return Follows(null, at, packet, by);
    }

    private void TryChanges(int first, int last, SwitchPort at, in Headers packet, Carrier by)
    {
        var removals = 0;
        for (var hit = first; hit < last; hit++)
        {
            var slot = _hits[hit];
            if (slot.Candidacy == Candidacy.In)
            {
                var conflicting = _changesOnTheWay++ + removals > 0;
                var safe = slot.Target is null
                    ? HoldsUnchanged(hit + 1, last, at, packet, by)
                    : Follows(slot.Target, at, packet, by);
                _changesOnTheWay--;
                if (!safe)
                {
                    slot.Candidacy = conflicting ? Candidacy.Conflicting : Candidacy.Out;
                }
            }

            if (slot is { Candidacy: Candidacy.In, Target: null })
            {
                removals++;
            }
            else if (slot.Now is { } entry && !IsUnsure(entry))
            {
                return;
            }
        }
    }

    private static bool IsUnsure(FlowEntry entry) => entry is { Owner: Owner.Ours, Pending: true };

    private bool Follows(FlowEntry? entry, SwitchPort at, Headers packet, Carrier by)
    {
        var step = _forwarding.Apply(entry, at, ref packet, _probe.Packet, _probe.Destination);
        if (by == Carrier.SpareCopy)
        {
            var onward = step.Fate == Fate.Flooded ? _forwarding.Copies(entry!, at, _probe.Destination) : [step];
            return SpareCopiesEnd(onward, packet);
        }

        var carrier = entry is { Owner: Owner.Ours } ? Carrier.OurRule : Carrier.Other;
        return step.Fate switch
        {
            null => Holds(network.FarEnd(step.Link), packet, carrier),
            Fate.Reported or Fate.Unrouted when controllerHelps => _standard != Standard.GoalByRules
                && SurvivesController(at, packet),
            Fate.Flooded when entry is not null => SurvivesFlood(entry, at, packet, by),
            { } fate when _standard == Standard.NoStrayTag && packet != _probe.Packet => fate != Fate.Misdelivered
                && entry is not (null or { Owner: Owner.Fallback }),
            { } fate => Accepts(fate),
        };
    }

    private bool Accepts(Fate fate)
    {
        var skipsWaypoint = fate == Fate.Delivered && _waypointsAhead != 0;
        return !skipsWaypoint && IsWithinStandard(fate);
    }

    // Which of other apps' rules the reactive app's choice of path meets is not up to us.
    private bool IsWithinStandard(Fate fate) =>
        _standard >= Standard.NoStrayTag
        || fate == _goal
        || (_goal == Fate.Filtered && fate != Fate.Delivered)
        || (_standard == Standard.GoalOnAnyPath && fate is Fate.Filtered or Fate.HandedOver);

    private bool SurvivesController(SwitchPort at, in Headers packet)
    {
        var step = _forwarding.ByController(at, _probe.Destination);
        if (step.Fate is { } fate)
        {
            return Accepts(fate);
        }

        while (Holds(network.FarEnd(step.Link), packet, Carrier.Other))
        {
            step = _forwarding.ByController(at, _probe.Destination, after: step.Link);
            if (step.Fate is not null || _standard == Standard.GoalOnUsualPath)
            {
                return true;
            }
        }

        return false;
    }

    private bool SurvivesFlood(FlowEntry entry, SwitchPort at, in Headers packet, Carrier by)
    {
        if (_standard == Standard.GoalByRules)
        {
            return false;
        }

        // A tree that the switch keeps to itself reaches every host, but perhaps not from where we have moved a packet.
        if (!Flood.CanFollow(entry))
        {
            return by != Carrier.OurRule || _standard >= Standard.NoStrayTag;
        }

        var towardsHost = floodTree.LinkTowards(at.Switch, _probe.Destination);
        var copies = _forwarding.Copies(entry, at, _probe.Destination).ToLookup(copy => copy.Link == towardsHost);
        if (!SpareCopiesEnd(copies[false], packet))
        {
            return false;
        }

        if (!copies[true].Any())
        {
            return Accepts(Fate.Dropped);
        }

        return towardsHost < 0 ? Accepts(Fate.Delivered) : Holds(network.FarEnd(towardsHost), packet, Carrier.Other);
    }

    private bool SpareCopiesEnd(IEnumerable<Step> copies, Headers packet) =>
        copies
            .Where(copy => copy.Fate is null)
            .All(copy => Holds(network.FarEnd(copy.Link), packet, Carrier.SpareCopy));
}
