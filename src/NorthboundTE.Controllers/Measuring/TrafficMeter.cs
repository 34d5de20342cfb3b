using NorthboundTE.Controllers.Snapshots;
using NorthboundTE.Core;
using NorthboundTE.Core.Rules;
using NorthboundTE.Core.Traffic;
using NorthboundTE.Core.Verification;

namespace NorthboundTE.Controllers.Measuring;

/// <summary>
/// Turns counters into flows and rates. A flow is whatever a rule of ours or of the reactive app names by both hosts. Its rate comes
/// from those of its rules that its packets really meet, so one that is shadowed or left behind on an old path misleads nobody.
/// </summary>
public sealed class TrafficMeter
{
    private readonly Snapshot? _earlier;
    private readonly Snapshot _later;
    private readonly Dataplane _dataplane;
    private readonly Mismatches _mismatches = new();
    private readonly Dictionary<Match, (Flow Flow, List<Meter> Meters)> _sightings = [];
    private readonly Dictionary<FlowEntry, Meter> _meters = new(ReferenceEqualityComparer.Instance);
    private readonly BackgroundLoad _background;
    private readonly HiddenPairs _hidden;

    private TrafficMeter(Snapshot? earlier, Snapshot later)
    {
        (_earlier, _later) = (earlier, later);
        _dataplane = new Dataplane(later);
        _background = new BackgroundLoad(later);
        _hidden = new HiddenPairs(later, _dataplane);
    }

    /// <summary>From one read: each flow's average over its rule's life, as <see cref="Activity.Unknown"/>.</summary>
    public static Demands Measure(Snapshot snapshot) => new TrafficMeter(null, snapshot).Measure();

    /// <summary>From two reads, a few of the controller's polls apart. Hosts and links are those of <paramref name="later"/>.</summary>
    public static Demands Measure(Snapshot earlier, Snapshot later) => new TrafficMeter(earlier, later).Measure();

    private Demands Measure()
    {
        for (var @switch = 0; @switch < _later.Tables.Count; @switch++)
        {
            ReadMeters(@switch);
        }

        // Narrow flows first: a wider flow's rule also counts them wherever they have none of their own.
        var journey = new Journey();
        var flows = _sightings
            .Values.OrderByDescending(seen => Priorities.OfFlow(seen.Flow.Key))
            .Select(seen => Rate(seen.Flow, seen.Meters, _dataplane.Walk(seen.Flow, journey)))
            .OfType<Flow>()
            .ToList();
        flows.Sort(FlowKeys.Compare);

        return new Demands(flows)
        {
            Measured = true,
            Background = _earlier is null ? [] : _background.Since(_earlier),
            HiddenPairs = _hidden.Find(),
            Warnings = [.. _mismatches.Warnings(), .. Doubts(flows)],
        };
    }

    private IEnumerable<string> Doubts(List<Flow> flows)
    {
        var guessed = flows.Count(flow => flow.Activity == Activity.Unknown);
        if (flows.Count > 0 && _meters.Keys.All(entry => entry.Counters is null))
        {
            yield return "No rule has counters, so the rates of the flows are not known, and their load cannot be "
                + "balanced. Give a demands file, or use sFlow.";
        }
        else if (_earlier is not null && guessed > 0)
        {
            yield return $"The rates of {guessed} of {flows.Count} flows are estimates: their counters were new, reset or "
                + "not polled again between the two reads.";
        }
    }

    private void ReadMeters(int @switch)
    {
        var before = _earlier?.Network.FindSwitch(_later.Network.Switches[@switch].Id) is { } index
            ? _earlier.Tables[index]
            : [];
        var countersBefore = before
            .DistinctBy(entry => entry.Rule.Key)
            .ToDictionary(entry => entry.Rule.Key, entry => entry.Counters);
        foreach (var entry in _later.Tables[@switch])
        {
            var match = entry.Rule.Match;
            var sample = _earlier is null
                ? Sample.Of(entry.Counters)
                : Sample.Between(countersBefore.GetValueOrDefault(entry.Rule.Key), entry.Counters);
            _background.NoteRule(@switch, entry, sample);
            if (!FlowKeys.NamesAFlow(entry))
            {
                _hidden.NoteRule(@switch, entry, sample);
                continue;
            }

            if (FlowKeys.FlowOf(match, _dataplane.Hosts) is not { } flow)
            {
                _mismatches.Add(
                    "Left out flows between hosts that are not known",
                    $"{match.Value.EthSrc} -> {match.Value.EthDst}"
                );
                continue;
            }

            _background.NotePoll(@switch, sample.Seconds);
            _sightings.TryAdd(flow.Key, (flow, []));
            var meters = _sightings[flow.Key].Meters;
            meters.Add(_meters[entry] = new Meter(@switch, meters, sample, entry.Counters?.Age ?? 0));
        }
    }

    /// <summary>Null for a flow whose packets a wider flow's rule has taken over, and counts.</summary>
    private Flow? Rate(Flow flow, List<Meter> own, Journey journey)
    {
        var met = journey
            .Hops.Select(hop => hop.Entry is null ? null : _meters.GetValueOrDefault(hop.Entry))
            .OfType<Meter>()
            .Distinct()
            .ToList();
        var onPath = met.FindAll(meter => meter.Siblings == own);
        if (onPath.Count == 0 && met.Count > 0 && !own.Exists(meter => meter.Sample.Moved))
        {
            return null;
        }

        // Rules on one way count the same packets, even two on one switch. A walk misses rules that match on what we do
        // not model, and several of those on one switch each count a part of the flow.
        var (rate, activity) = onPath.Count > 0 ? Combine(onPath, BusiestRule) : Combine(own, BusiestSwitch);
        flow = flow with
        {
            Rate = Math.Min(rate, activity == Activity.Unknown ? LineRate(flow) : rate),
            Activity = activity,
        };
        foreach (var wider in met.Where(meter => meter.Siblings != own))
        {
            wider.Narrower += flow.Rate;
        }

        _background.Explain(flow, journey);
        _hidden.Explain(flow, journey);
        return flow;
    }

    private static double BusiestRule(List<Meter> meters) => meters.Max(meter => meter.OwnRate);

    private static double BusiestSwitch(List<Meter> meters) =>
        meters.GroupBy(meter => meter.Switch).Max(onOne => onOne.Sum(meter => meter.OwnRate));

    // The most that any switch saw is what the source offers: the others may lie behind a full link, or have joined the path late.
    private static (double Rate, Activity Activity) Combine(List<Meter> meters, Func<List<Meter>, double> busiest)
    {
        if (meters.FindAll(meter => meter.Sample.Activity == Activity.Active) is { Count: > 0 } active)
        {
            return (busiest(active), Activity.Active);
        }

        if (meters.FindAll(meter => meter.Sample.Moved) is { Count: > 0 } moved)
        {
            return (busiest(moved), Activity.Unknown);
        }

        // The oldest rule's average is the steadiest, and the least likely to hold totals from before a rewrite.
        return meters.Exists(meter => meter.Sample.Activity == Activity.Idle)
            ? (0, Activity.Idle)
            : (meters.MaxBy(meter => meter.Age)!.OwnRate, Activity.Unknown);
    }

    /// <summary>A cap for estimates, which run wild when a rewritten rule has its old totals and a new age.</summary>
    private double LineRate(Flow flow)
    {
        var at = _later.Network.Hosts[flow.Source].Location;
        return _later
            .Network.Switches[at.Switch]
            .Ports.FirstOrDefault(port => port.Number == at.Port && port.Speed > 0)
            ?.Speed
            ?? double.MaxValue;
    }

    /// <summary>One rule of a flow; <paramref name="siblings"/> are all of that flow's.</summary>
    private sealed class Meter(int @switch, List<Meter> siblings, Sample sample, double age)
    {
        public int Switch => @switch;

        public List<Meter> Siblings => siblings;

        public Sample Sample => sample;

        public double Age => age;

        /// <summary>The rate of narrower flows that this rule carries too.</summary>
        public double Narrower { get; set; }

        public double OwnRate => Math.Max(0, sample.Rate - Narrower);
    }
}
