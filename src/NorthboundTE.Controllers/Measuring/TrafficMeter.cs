using NorthboundTE.Controllers.Snapshots;
using NorthboundTE.Core;
using NorthboundTE.Core.Rules;
using NorthboundTE.Core.Traffic;
using NorthboundTE.Core.Verification;

namespace NorthboundTE.Controllers.Measuring;

/// <summary>
/// Turns counters into flows and rates. A flow is whatever a rule of ours or of the reactive app names by both hosts.
/// Its rate comes from those of its rules that its packets really meet, so a rule that is shadowed or left behind on
/// an old path does not skew it.
/// </summary>
public sealed class TrafficMeter
{
    private readonly Snapshot? _earlier;
    private readonly Snapshot _later;
    private readonly Dataplane _dataplane;
    private readonly Mismatches _mismatches = new();
    private readonly Dictionary<Match, CountedFlow> _flows = [];
    private readonly Dictionary<FlowEntry, CountingRule> _rules = new(ReferenceEqualityComparer.Instance);
    private readonly BackgroundLoad _background;
    private readonly HiddenPairs _hidden;

    private TrafficMeter(Snapshot? earlier, Snapshot later)
    {
        _earlier = earlier;
        _later = later;
        _dataplane = new Dataplane(later);
        _background = new BackgroundLoad(later);
        _hidden = new HiddenPairs(later, _dataplane);
    }

    /// <summary>From one read: each flow's average over its rule's life, as <see cref="Activity.Unknown"/>.</summary>
    public static Demands Measure(Snapshot snapshot) => new TrafficMeter(null, snapshot).Measure();

    /// <summary>
    /// From two reads, a few of the controller's polls apart. Hosts and links are those of <paramref name="later"/>.
    /// </summary>
    public static Demands Measure(Snapshot earlier, Snapshot later) => new TrafficMeter(earlier, later).Measure();

    private static double BusiestRule(List<CountingRule> rules) => rules.Max(rule => rule.OwnRate);

    private static double BusiestSwitch(List<CountingRule> rules) =>
        rules.GroupBy(rule => rule.Switch).Max(onOneSwitch => onOneSwitch.Sum(rule => rule.OwnRate));

    /// <summary>
    /// The most that any switch saw is what the source offers: the others may lie behind a full link, or have joined
    /// the path late.
    /// </summary>
    private static (double Rate, Activity Activity) Combine(
        List<CountingRule> rules,
        Func<List<CountingRule>, double> busiest
    )
    {
        var active = rules.FindAll(rule => rule.Sample.Activity == Activity.Active);
        if (active.Count > 0)
        {
            return (busiest(active), Activity.Active);
        }

        var moved = rules.FindAll(rule => rule.Sample.Moved);
        if (moved.Count > 0)
        {
            return (busiest(moved), Activity.Unknown);
        }

        if (rules.Exists(rule => rule.Sample.Activity == Activity.Idle))
        {
            return (0, Activity.Idle);
        }

        // The oldest rule's average is the steadiest, and the least likely to hold totals from before a rewrite.
        var oldest = rules.MaxBy(rule => rule.Age)!;
        return (oldest.OwnRate, Activity.Unknown);
    }

    private Demands Measure()
    {
        for (var @switch = 0; @switch < _later.Tables.Count; @switch++)
        {
            ReadTable(@switch);
        }

        // Narrow flows first: a wider flow's rule also counts them wherever they have none of their own.
        var narrowFirst = _flows.Values.OrderByDescending(counted => Priorities.OfFlow(counted.Flow.Key));
        var journey = new Journey();
        var flows = new List<Flow>();
        foreach (var counted in narrowFirst)
        {
            if (MeasureFlow(counted, _dataplane.Walk(counted.Flow, journey)) is { } flow)
            {
                flows.Add(flow);
            }
        }

        flows.Sort(FlowKeys.Compare);
        return new Demands(flows)
        {
            Measured = true,
            Background = _earlier is null ? [] : _background.Since(_earlier),
            HiddenPairs = _hidden.Find(),
            Warnings = [.. _mismatches.Warnings(), .. RateWarnings(flows)],
        };
    }

    private IEnumerable<string> RateWarnings(List<Flow> flows)
    {
        var estimated = flows.Count(flow => flow.Activity == Activity.Unknown);
        if (flows.Count > 0 && _rules.Keys.All(entry => entry.Counters is null))
        {
            yield return "No rule has counters, so the rates of the flows are not known, and their load cannot be "
                + "balanced. Give a demands file, or use sFlow.";
        }
        else if (_earlier is not null && estimated > 0)
        {
            yield return $"The rates of {estimated} of {flows.Count} flows are estimates: their counters were new, "
                + "reset or not polled again between the two reads.";
        }
    }

    private void ReadTable(int @switch)
    {
        var earlierCounters = EarlierCountersOf(@switch);
        foreach (var entry in _later.Tables[@switch])
        {
            var sample = _earlier is null
                ? RateSample.Of(entry.Counters)
                : RateSample.Between(earlierCounters.GetValueOrDefault(entry.Rule.Key), entry.Counters);
            _background.NoteRule(@switch, entry, sample);
            if (FlowKeys.NamesAFlow(entry))
            {
                NoteCountingRule(@switch, entry, sample);
            }
            else
            {
                _hidden.NoteRule(@switch, entry, sample);
            }
        }
    }

    private Dictionary<RuleKey, RuleCounters?> EarlierCountersOf(int @switch)
    {
        var counters = new Dictionary<RuleKey, RuleCounters?>();
        if (_earlier?.Network.FindSwitch(_later.Network.Switches[@switch].Id) is { } index)
        {
            foreach (var entry in _earlier.Tables[index])
            {
                counters.TryAdd(entry.Rule.Key, entry.Counters);
            }
        }

        return counters;
    }

    private void NoteCountingRule(int @switch, FlowEntry entry, RateSample sample)
    {
        var match = entry.Rule.Match;
        if (FlowKeys.FlowOf(match, _dataplane.Hosts) is not { } flow)
        {
            var macs = $"{match.Value.EthSrc} -> {match.Value.EthDst}";
            _mismatches.Add("Left out flows between hosts that are not known", macs);
            return;
        }

        _background.NotePoll(@switch, sample.Seconds);
        if (!_flows.TryGetValue(flow.Key, out var counted))
        {
            counted = new CountedFlow(flow);
            _flows[flow.Key] = counted;
        }

        var rule = new CountingRule(@switch, counted, sample, entry.Counters?.Age ?? 0);
        counted.Rules.Add(rule);
        _rules[entry] = rule;
    }

    /// <summary>The flow with its rate. Null if a wider flow's rule has taken its packets over.</summary>
    private Flow? MeasureFlow(CountedFlow counted, Journey journey)
    {
        var met = journey.Hops.Select(RuleAt).OfType<CountingRule>().Distinct().ToList();
        var ownMet = met.FindAll(rule => rule.Flow == counted);
        if (ownMet.Count == 0 && met.Count > 0 && !counted.Rules.Exists(rule => rule.Sample.Moved))
        {
            return null;
        }

        // Rules on one path count the same packets, even two on one switch. A walk misses rules that match on what we
        // do not model, and several of those on one switch each count a part of the flow.
        var (rate, activity) = ownMet.Count > 0 ? Combine(ownMet, BusiestRule) : Combine(counted.Rules, BusiestSwitch);
        if (activity == Activity.Unknown)
        {
            rate = Math.Min(rate, LineRate(counted.Flow));
        }

        var flow = counted.Flow with { Rate = rate, Activity = activity };
        foreach (var wider in met.Where(rule => rule.Flow != counted))
        {
            wider.NarrowerRate += flow.Rate;
        }

        _background.Explain(flow, journey);
        _hidden.Explain(flow, journey);
        return flow;
    }

    private CountingRule? RuleAt(Hop hop) => hop.Entry is null ? null : _rules.GetValueOrDefault(hop.Entry);

    /// <summary>A cap for estimates, which run wild when a rewritten rule has its old totals and a new age.</summary>
    private double LineRate(Flow flow)
    {
        var port = _later.Network.Hosts[flow.Source].Location;
        return _later.Network.Switches[port.Switch].KnownSpeedOf(port.Port) ?? double.MaxValue;
    }
}
