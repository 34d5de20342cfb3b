using NorthboundTE.Core;
using NorthboundTE.Core.Rules;
using NorthboundTE.Core.Traffic;
using NorthboundTE.Core.Verification;

namespace NorthboundTE.Controllers.Measuring;

/// <summary>
/// Finds the host pairs that may be sending under rules of ours that count no flow, such as default routes and
/// tunnels. A pair may be sending if the rule at its first switch counts more than the known flows explain, and no
/// rule on its path is idle.
/// </summary>
internal sealed class HiddenPairs(Snapshot snapshot, Dataplane dataplane)
{
    /// <summary>
    /// A rule may count this share more than its flows: two readings of one rate, each 2% off, can be that far apart.
    /// </summary>
    private const double Noise = 0.05;

    private readonly Dictionary<FlowEntry, SharedRule> _rules = new(ReferenceEqualityComparer.Instance);

    /// <summary>Notes a rule that names no flow.</summary>
    public void NoteRule(int @switch, FlowEntry entry, RateSample sample)
    {
        if (entry.Owner == Owner.Ours)
        {
            _rules[entry] = new SharedRule(@switch, sample);
        }
    }

    public void Explain(Flow flow, Journey journey)
    {
        foreach (var rule in journey.Hops.Select(RuleAt).OfType<SharedRule>())
        {
            rule.KnownFlows++;
            rule.KnownRate += flow.Rate;
        }
    }

    public List<Flow> Find()
    {
        var network = snapshot.Network;
        var ingresses = _rules.Values.Where(rule => rule.CountsMore).Select(rule => rule.Switch).ToHashSet();
        var hosts = Enumerable.Range(0, network.Hosts.Count);
        var sources = hosts.Where(host => ingresses.Contains(network.SwitchOf(host)));
        var journey = new Journey();
        var pairs = new List<Flow>();
        foreach (var source in sources)
        {
            foreach (var destination in hosts.Where(host => dataplane.Hosts.CanTalk(source, host)))
            {
                var key = dataplane.Hosts.Between(source, destination);
                var pair = new Flow(source, destination, key, Rate: 0) { Activity = Activity.Unknown };
                if (MayBeSending(dataplane.Walk(pair, journey)))
                {
                    pairs.Add(pair);
                }
            }
        }

        return pairs;
    }

    // A path that a cut has broken counts too: its traffic needs a new one.
    private bool MayBeSending(Journey journey) =>
        RuleAt(journey.Hops[0]) is { CountsMore: true }
        && journey.Hops.TrueForAll(hop => RuleAt(hop) is { Sample.Activity: not Activity.Idle });

    private SharedRule? RuleAt(Hop hop) => hop.Entry is null ? null : _rules.GetValueOrDefault(hop.Entry);

    private sealed class SharedRule(int @switch, RateSample sample)
    {
        public int Switch => @switch;

        public RateSample Sample => sample;

        public int KnownFlows { get; set; }

        public double KnownRate { get; set; }

        // Averages over rules' different lifetimes cannot be compared.
        public bool CountsMore =>
            sample.Activity == Activity.Active
                ? sample.Rate > (1 + Noise) * KnownRate
                : KnownFlows == 0 && sample.Rate > 0;
    }
}
