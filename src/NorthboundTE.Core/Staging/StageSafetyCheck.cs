using NorthboundTE.Core.Networks;
using NorthboundTE.Core.Rules;
using NorthboundTE.Core.Verification;

namespace NorthboundTE.Core.Staging;

/// <summary>Makes a stage safe for one packet at a time, by taking out the changes that could harm it.</summary>
/// <remarks>
/// <para>
/// A controller may have installed any subset of the stage, so at each switch the packet may meet any of several rules.
/// We follow them all, depth first, and the rule that is there now before those that the stage would bring. Where a
/// path breaks the packet's <see cref="Guarantee"/>, the last change on it is taken out of the stage. That only removes
/// paths, so the packets that were checked earlier stay safe.
/// </para>
/// <para>
/// Each <c>IsSafe</c> method says whether the guarantee holds from its point on, if the packet meets no further change.
/// So a false travels back along the path as far as the last change, where <see cref="PutOffUnsafeChanges"/> acts on
/// it. A false that comes back to the start means that the packet lacks the guarantee even before the stage.
/// </para>
/// </remarks>
internal sealed class StageSafetyCheck(
    Network network,
    Transition transition,
    Probes probes,
    FloodTree floodTree,
    bool controllerHelps
)
{
    private readonly Forwarding _forwarding = new(network);

    /// <summary>True for a visit that is proven safe, and false for one that lies on the path being followed.</summary>
    private readonly Dictionary<Visit, bool> _visits = [];

    /// <summary>The headers that the packet has had, so that a visit can name them by index.</summary>
    private readonly List<Headers> _headerVariants = [];

    /// <summary>
    /// A stack of the slots that the packet matches: a range for each switch on the path being followed.
    /// </summary>
    private readonly List<Slot> _hits = [];

    private Probe _probe;
    private Fate _goal;
    private Guarantee _guarantee;

    /// <summary>The switches that the packet must pass, if that is being asked of it.</summary>
    private int[] _waypoints = [];

    /// <summary>A bit for each waypoint that the path being followed has not passed yet.</summary>
    private ulong _waypointsAhead;

    /// <summary>The number of switches at which the path being followed has met a change of the stage.</summary>
    private int _changesOnPath;

    /// <summary>Whether our pending rules are taken to be on their switches.</summary>
    private bool _trustsPendingRules;

    /// <summary>What sent a packet to a switch.</summary>
    private enum Sender
    {
        Other,
        OurRule,

        /// <summary>A flood, away from the host. Such a spare copy may end anywhere, so long as it ends.</summary>
        FloodAwayFromHost,
    }

    /// <summary>Allows a spell with the controller even for packets that rules carry before and after.</summary>
    public bool MayRelyOnController { get; set; }

    private bool ToleratesLoss => _guarantee is Guarantee.NoStrayTag or Guarantee.NoLoop;

    /// <summary>
    /// Holds a packet to the strongest guarantee that it has now, so that lost traffic delays nothing.
    /// </summary>
    public void Protect(AffectedProbe affected)
    {
        _probe = affected.Probe;
        _goal = affected.Goal;
        _waypoints = probes.WaypointsOf(_probe);

        var hasGuarantee = TryKeepStrongestGuarantee(affected.ByRulesAlone);
        if (!hasGuarantee && _waypoints.Length > 0)
        {
            // It may go round its waypoint only if a pending rule is missing, and most are just not polled yet.
            _trustsPendingRules = true;
            TryKeepStrongestGuarantee(affected.ByRulesAlone);
            _trustsPendingRules = false;

            // Or it goes round its waypoint already, as before the first plan.
            _waypoints = [];
            TryKeepStrongestGuarantee(affected.ByRulesAlone);
        }
    }

    private bool TryKeepStrongestGuarantee(bool byRulesAlone)
    {
        var hasGoal = _goal is Fate.Delivered or Fate.Filtered or Fate.HandedOver;
        var mustAvoidController = byRulesAlone && !(MayRelyOnController && controllerHelps);
        if (hasGoal && mustAvoidController && TryKeep(Guarantee.GoalByRules))
        {
            return true;
        }

        // The expected path is not enough by itself: the reactive app may take others, which need a guarantee too.
        var reachesGoal = hasGoal && TryKeep(Guarantee.GoalOnExpectedPath);
        if (reachesGoal && _goal == Fate.Delivered && TryKeep(Guarantee.GoalOnAnyPath))
        {
            return true;
        }

        return TryKeep(Guarantee.NoStrayTag) || TryKeep(Guarantee.NoLoop);
    }

    /// <summary>Puts off the changes that would break a guarantee. False if the packet does not have it now.</summary>
    private bool TryKeep(Guarantee guarantee)
    {
        _guarantee = guarantee;
        _visits.Clear();
        _headerVariants.Clear();
        _waypointsAhead = (1UL << _waypoints.Length) - 1;
        return IsSafeFrom(_probe.Entry, _probe.Packet, Sender.Other);
    }

    private bool IsSafeFrom(SwitchPort ingress, in Headers packet, Sender sender)
    {
        var waypointsAheadBefore = _waypointsAhead;
        var waypoint = Array.IndexOf(_waypoints, ingress.Switch);
        if (waypoint >= 0)
        {
            _waypointsAhead &= ~(1UL << waypoint);
        }

        var isSafe = IsSafeAtSwitch(new Arrival(ingress, packet, sender));
        _waypointsAhead = waypointsAheadBefore;
        return isSafe;
    }

    private bool IsSafeAtSwitch(in Arrival arrival)
    {
        var visit = new Visit(arrival.Ingress, VariantOf(arrival.Packet), arrival.Sender, _waypointsAhead);
        if (_visits.TryGetValue(visit, out var isProven))
        {
            // A visit that is not proven yet lies further up this very path: the packet loops.
            return isProven;
        }

        _visits[visit] = false;
        var start = _hits.Count;
        transition.CollectHits(arrival.Ingress.Switch, arrival.Packet with { InPort = arrival.Ingress.Port }, _hits);
        var end = _hits.Count;

        var isSafe = IsSafeUnderCurrentRules(arrival, start, end);
        if (isSafe)
        {
            PutOffUnsafeChanges(arrival, start, end);
            _visits[visit] = true;
        }
        else
        {
            _visits.Remove(visit);
        }

        _hits.RemoveRange(start, end - start);
        return isSafe;
    }

    /// <summary>
    /// Follows the first rule that is present in a range of <see cref="_hits"/>, or else a table miss.
    /// </summary>
    private bool IsSafeUnderCurrentRules(in Arrival arrival, int start, int end)
    {
        Slot? holding = null;
        for (var hit = start; hit < end && MayTakeFrom(holding, _hits[hit]); hit++)
        {
            if (_hits[hit].Current is not { } entry)
            {
                continue;
            }

            if (!IsSafeUnder(entry, arrival))
            {
                return false;
            }

            // A pending entry may or may not be on the switch, so the packet may also fall through it.
            if (IsSurelyPresent(entry))
            {
                holding = _hits[hit];
            }
        }

        return holding is not null || IsSafeUnder(entry: null, arrival);
    }

    /// <summary>
    /// Whether a slot's rule may get a packet that a rule before it matches. A prefix of ours may tie with the one that
    /// replaces it, and a switch then takes either.
    /// </summary>
    private static bool MayTakeFrom(Slot? holding, Slot slot) =>
        holding is null || (slot.Priority == holding.Priority && slot.AnyEntry.Owner == Owner.Ours);

    /// <summary>Tries each change in a range of <see cref="_hits"/> that the packet can reach.</summary>
    private void PutOffUnsafeChanges(in Arrival arrival, int start, int end)
    {
        var isBelowRemoval = false;
        Slot? holding = null;
        for (var hit = start; hit < end && MayTakeFrom(holding, _hits[hit]); hit++)
        {
            var slot = _hits[hit];
            var leavesToTiedRule = holding is not null && slot.Target is null;
            if (slot.Status == StageStatus.Included && !leavesToTiedRule && !IsSafeAfterChange(arrival, hit, end))
            {
                var followsAnotherChange = _changesOnPath > 0 || isBelowRemoval;
                slot.Status = followsAnotherChange ? StageStatus.Conflicting : StageStatus.Excluded;
            }

            if (slot is { Status: StageStatus.Included, Target: null })
            {
                isBelowRemoval = true;
            }
            else if (slot.Current is { } current && IsSurelyPresent(current))
            {
                // This slot has a rule throughout the stage, which hides all those below it.
                holding = slot;
            }
        }
    }

    private bool IsSurelyPresent(FlowEntry entry) => _trustsPendingRules || !entry.IsUnconfirmed;

    private bool IsSafeAfterChange(in Arrival arrival, int hit, int end)
    {
        var target = _hits[hit].Target;

        _changesOnPath++;
        var isSafe = target is null ? IsSafeUnderCurrentRules(arrival, hit + 1, end) : IsSafeUnder(target, arrival);
        _changesOnPath--;

        return isSafe;
    }

    /// <param name="entry">The entry that takes the packet, or null for a table miss.</param>
    private bool IsSafeUnder(FlowEntry? entry, in Arrival arrival)
    {
        var packet = arrival.Packet;
        var step = _forwarding.Apply(entry, arrival.Ingress, ref packet, _probe.Packet, _probe.Destination);
        if (step.Fate == Fate.Flooded)
        {
            return IsSafeInFlood(entry!, arrival);
        }

        if (arrival.Sender == Sender.FloodAwayFromHost)
        {
            return IsSafeAsSpareCopy(step, packet);
        }

        if (step.Fate is not { } fate)
        {
            var sender = entry is { Owner: Owner.Ours } ? Sender.OurRule : Sender.Other;
            return IsSafeFrom(network.FarEnd(step.Link), packet, sender);
        }

        if (controllerHelps && fate is Fate.Reported or Fate.Unrouted)
        {
            return IsSafeWithController(arrival.Ingress, packet);
        }

        if (_guarantee == Guarantee.NoStrayTag && packet != _probe.Packet)
        {
            var hasRule = entry is not null && entry.Owner != Owner.Fallback;
            return hasRule && fate != Fate.Misdelivered;
        }

        return IsAcceptable(fate);
    }

    private bool IsSafeWithController(SwitchPort ingress, in Headers packet)
    {
        if (_guarantee == Guarantee.GoalByRules)
        {
            return false;
        }

        var step = _forwarding.ByController(ingress, _probe.Destination);
        if (step.Fate is { } fate)
        {
            // Where its only shortest path turns back, the app floods. That may lose the packet, or deliver it anyhow.
            return IsAcceptable(fate) && IsAcceptable(Fate.Delivered);
        }

        // The first choice is the expected path. A step with a fate then means that no choice is left.
        while (step.Fate is null)
        {
            if (!IsSafeFrom(network.FarEnd(step.Link), packet, Sender.Other))
            {
                return false;
            }

            if (_guarantee == Guarantee.GoalOnExpectedPath)
            {
                break;
            }

            step = _forwarding.ByController(ingress, _probe.Destination, afterLink: step.Link);
        }

        return true;
    }

    private bool IsSafeInFlood(FlowEntry flood, in Arrival arrival)
    {
        if (arrival.Sender == Sender.FloodAwayFromHost)
        {
            return AreSpareCopiesSafe(_forwarding.Copies(flood, arrival.Ingress, _probe.Destination), arrival.Packet);
        }

        if (_guarantee == Guarantee.GoalByRules)
        {
            return false;
        }

        // A tree that the switch keeps to itself reaches every host, but perhaps not from where we have moved a packet.
        if (!FloodWalk.CanFollow(flood))
        {
            return arrival.Sender != Sender.OurRule || ToleratesLoss;
        }

        // On the host's own switch this is -1, as is the link of the copy that is delivered.
        var linkToHost = floodTree.LinkTowards(arrival.Ingress.Switch, _probe.Destination);
        var copies = _forwarding.Copies(flood, arrival.Ingress, _probe.Destination).ToList();
        if (!AreSpareCopiesSafe(copies.Where(copy => copy.Link != linkToHost), arrival.Packet))
        {
            return false;
        }

        if (!copies.Exists(copy => copy.Link == linkToHost))
        {
            return IsAcceptable(Fate.Dropped);
        }

        if (linkToHost < 0)
        {
            return IsAcceptable(Fate.Delivered);
        }

        return IsSafeFrom(network.FarEnd(linkToHost), arrival.Packet, Sender.Other);
    }

    private bool AreSpareCopiesSafe(IEnumerable<Step> copies, in Headers packet)
    {
        foreach (var copy in copies)
        {
            if (!IsSafeAsSpareCopy(copy, packet))
            {
                return false;
            }
        }

        return true;
    }

    private bool IsSafeAsSpareCopy(Step step, in Headers packet) =>
        step.Fate is not null || IsSafeFrom(network.FarEnd(step.Link), packet, Sender.FloodAwayFromHost);

    /// <summary>Whether the guarantee allows the path being followed to end in this fate.</summary>
    private bool IsAcceptable(Fate fate)
    {
        if (fate == Fate.Delivered && _waypointsAhead != 0)
        {
            return false;
        }

        if (ToleratesLoss || fate == _goal)
        {
            return true;
        }

        // A packet that is to be filtered may be lost in any other way as well.
        if (_goal == Fate.Filtered && fate != Fate.Delivered)
        {
            return true;
        }

        // Which of other apps' rules the reactive app's choice of path meets is not up to us.
        return _guarantee == Guarantee.GoalOnAnyPath && fate is Fate.Filtered or Fate.HandedOver;
    }

    private int VariantOf(in Headers packet)
    {
        var index = _headerVariants.IndexOf(packet);
        if (index >= 0)
        {
            return index;
        }

        _headerVariants.Add(packet);
        return _headerVariants.Count - 1;
    }

    /// <summary>A packet as it enters a switch.</summary>
    private readonly struct Arrival(SwitchPort ingress, in Headers packet, Sender sender)
    {
        // Fields, so that the headers can be passed on by reference.
        public readonly SwitchPort Ingress = ingress;
        public readonly Headers Packet = packet;
        public readonly Sender Sender = sender;
    }

    /// <summary>All that the rest of a packet's path, and the verdict on it, depend on.</summary>
    private readonly record struct Visit(SwitchPort Ingress, int HeaderVariant, Sender Sender, ulong WaypointsAhead);
}
