using NorthboundTE.Core.Networks;
using NorthboundTE.Core.Rules;
using NorthboundTE.Core.Traffic;
using NorthboundTE.Core.Verification;
using NorthboundTE.Strategies.Paths;
using NorthboundTE.Strategies.Problems;

namespace NorthboundTE.Strategies.Passes.Protection;

/// <summary>
/// Which packets depend on which rule, found by walking every known flow and a new flow between every host pair.
/// </summary>
internal sealed class TrafficMap
{
    private readonly Problem _problem;
    private readonly Probes _probes;
    private readonly Dictionary<FlowEntry, LinkRule> _rules = new(ReferenceEqualityComparer.Instance);
    private readonly Dictionary<(PacketClass Class, SwitchPort Port), (LinkRule Rule, RuleArrival Arrival)[]> _ways =
    [];
    private readonly Journey _journey = new();

    /// <param name="rules">All our rules, with no backups.</param>
    public TrafficMap(Problem problem, RuleSet rules, IEnumerable<Flow> flows)
    {
        _problem = problem;
        _probes = new Probes(problem.Snapshot, problem.Settings);
        Dataplane = problem.DataplaneWith(rules);
        foreach (var ((packets, entry), rate) in Classify(rules, flows))
        {
            AddTraffic(packets, entry, rate);
        }
    }

    /// <summary>Our rules, beside all but the reactive app's, which it withdraws after a cut.</summary>
    public Dataplane Dataplane { get; }

    public Policies Policies => _probes.Policies;

    /// <summary>The rules that some packet depends on.</summary>
    public IEnumerable<LinkRule> Rules => _rules.Values.Where(rule => rule.Crossings.Count > 0);

    /// <summary>The rules that packets meet from a port on, for as long as rules carry them.</summary>
    public (LinkRule Rule, RuleArrival Arrival)[] WayFrom(PacketClass packets, SwitchPort port, in Headers packet)
    {
        var isAsSent = packet == packets.Sample.Packet;
        if (isAsSent && _ways.TryGetValue((packets, port), out var known))
        {
            return known;
        }

        var hops = Dataplane
            .Resume(packets.Sample, packet, port, _journey)
            .Hops.TakeWhile(hop => hop.Entry is { Owner: not Owner.Fallback });
        var way = ArrivalsAlong(hops, packets, packet).Select(visit => (visit.Rule, visit.Arrival)).ToArray();
        if (isAsSent)
        {
            _ways[(packets, port)] = way;
        }

        return way;
    }

    /// <summary>
    /// Such a rule needs no backup, as its packets have just come over the same cable. Nor has it one port to watch.
    /// </summary>
    private static bool SendsBack(Rule rule) => rule.Treatment.Outputs is [ReservedPort.InPort];

    /// <summary>
    /// The bit/s of each class that enter by each port. Packets that no rule singles out are one class for each host.
    /// </summary>
    private Dictionary<(PacketClass Class, SwitchPort Entry), double> Classify(RuleSet rules, IEnumerable<Flow> flows)
    {
        var singlingOut = rules
            .All.Select(held => held.Rule.Match)
            .Where(match => match.NamesBothHosts)
            .Select(match => new Match(match.Value, match.Mask with { InPort = 0, Vlan = 0 }))
            .Distinct();
        var sourceRules = new FlowTable(
            singlingOut.Select(match => new FlowEntry(new Rule(0, match, Treatment.Drop), Owner.Ours))
        );
        var commonClasses = new Dictionary<(int Host, bool NeedsRules), PacketClass>();
        var traffic = new Dictionary<(PacketClass Class, SwitchPort Entry), double>();
        foreach (var flow in flows)
        {
            Add(_probes.Of(flow), needsRules: !_problem.Unmanaged.LeftToController.Contains(flow), flow.Rate);
        }

        foreach (var probe in Enumerable.Range(0, _problem.Network.Hosts.Count).SelectMany(_probes.To))
        {
            // The reactive app knows nothing of waypoints.
            Add(probe, needsRules: !_problem.ReportsNewFlows || _probes.WaypointsOf(probe).Length > 0, rate: 0);
        }

        return traffic;

        void Add(Probe probe, bool needsRules, double rate)
        {
            var packets = new PacketClass(probe, needsRules);
            var isCommon =
                sourceRules.Lookup(probe.Packet, out _) is null && !Policies.MayMeet(probe.Packet, probe.Destination);
            if (isCommon && !commonClasses.TryAdd((probe.Destination, needsRules), packets))
            {
                packets = commonClasses[(probe.Destination, needsRules)];
            }

            traffic[(packets, probe.Entry)] = traffic.GetValueOrDefault((packets, probe.Entry)) + rate;
        }
    }

    private void AddTraffic(PacketClass packets, SwitchPort entry, double rate)
    {
        var journey = Dataplane.Resume(packets.Sample, packets.Sample.Packet, entry, new Journey());
        if (journey.IsBroken || journey.IsFloodFollowed)
        {
            return;
        }

        var crossedCables = new HashSet<int>();
        foreach (var (index, rule, arrival) in ArrivalsAlong(journey.Hops, packets, packets.Sample.Packet))
        {
            rule.Arrivals.Add(arrival);

            // Packets that cross a cable twice, as on a detour, meet a cut there the first time.
            if (!crossedCables.Add(_problem.Network.CableOf(rule.Link)))
            {
                continue;
            }

            if (!rule.Crossings.TryGetValue(arrival, out var crossing))
            {
                crossing = CrossingAt(index, journey, arrival);
                rule.Crossings[arrival] = crossing;
            }

            crossing.Rate += rate;
        }
    }

    private Crossing CrossingAt(int index, Journey journey, RuleArrival arrival)
    {
        var ahead = journey.Hops[(index + 1)..];
        var links = ahead.Select(hop => hop.Link).Where(link => link != Graph.None);
        var policies = ahead.Select(hop => hop.Entry).OfType<FlowEntry>().Where(entry => entry.Owner == Owner.Foreign);
        var passed = journey.Hops.Take(index + 1).Select(hop => hop.Switch);
        var waypoints = _probes.WaypointsOf(arrival.Class.Sample).Except(passed);
        return new Crossing(arrival, journey.Outcome, [.. links], [.. policies], [.. waypoints]);
    }

    private IEnumerable<(int Index, LinkRule Rule, RuleArrival Arrival)> ArrivalsAlong(
        IEnumerable<Hop> hops,
        PacketClass packets,
        Headers packet
    )
    {
        foreach (var (index, hop) in hops.Index())
        {
            if (hop is { Entry.Owner: Owner.Ours, Link: not Graph.None } && !SendsBack(hop.Entry.Rule))
            {
                yield return (index, RuleAt(hop, hop.Entry), new RuleArrival(packets, hop.InPort, packet));
            }

            packet = hop.Entry?.Rule.Treatment.Rewrite(packet) ?? packet;
        }
    }

    private LinkRule RuleAt(Hop hop, FlowEntry entry)
    {
        if (!_rules.TryGetValue(entry, out var rule))
        {
            rule = new LinkRule(hop.Switch, entry.Rule, hop.Link);
            _rules[entry] = rule;
        }

        return rule;
    }
}
