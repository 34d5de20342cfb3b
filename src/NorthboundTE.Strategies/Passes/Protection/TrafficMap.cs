using System.Runtime.InteropServices;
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
    private readonly List<PacketClass> _classes = [];
    private readonly Journey _journey = new();
    private readonly List<Visit> _visits = [];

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

    /// <summary>Appends the rules that packets meet from a port on, for as long as rules carry them.</summary>
    public void ListWay(PacketClass packets, SwitchPort port, in Headers packet, List<Visit> visits)
    {
        var hops = Dataplane.Resume(packets.Sample, packet, port, _journey).Hops;
        var firstMiss = hops.FindIndex(hop => hop.Entry is null or { Owner: Owner.Fallback });
        ListVisits(
            CollectionsMarshal.AsSpan(hops)[..(firstMiss < 0 ? hops.Count : firstMiss)],
            packets,
            packet,
            visits
        );
    }

    public RuleArrival Unpack(PackedArrival arrival) => new(_classes[arrival.Class], arrival.InPort, arrival.Form);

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
            var isCommon =
                sourceRules.Lookup(probe.Packet, out _) is null && !Policies.MayMeet(probe.Packet, probe.Destination);
            if (!isCommon || !commonClasses.TryGetValue((probe.Destination, needsRules), out var packets))
            {
                packets = new PacketClass(_classes.Count, probe, needsRules);
                _classes.Add(packets);
            }

            if (isCommon)
            {
                commonClasses[(probe.Destination, needsRules)] = packets;
            }

            traffic[(packets, probe.Entry)] = traffic.GetValueOrDefault((packets, probe.Entry)) + rate;
        }
    }

    private void AddTraffic(PacketClass packets, SwitchPort entry, double rate)
    {
        var journey = Dataplane.Resume(packets.Sample, packets.Sample.Packet, entry, _journey);
        if (journey.IsBroken || journey.IsFloodFollowed)
        {
            return;
        }

        var links = journey.Links();
        _visits.Clear();
        ListVisits(CollectionsMarshal.AsSpan(journey.Hops), packets, packets.Sample.Packet, _visits);
        foreach (var (rule, arrival, hop) in _visits)
        {
            rule.Arrivals.Add(arrival.Packed);

            // Packets that cross a cable twice, as on a detour, meet a cut there the first time.
            if (CrossesCableOf(rule.Link, links.AsSpan(0, hop)))
            {
                continue;
            }

            if (!rule.Crossings.TryGetValue(arrival, out var crossing))
            {
                crossing = CrossingAt(hop, journey, links, arrival);
                rule.Crossings[arrival] = crossing;
            }

            crossing.Rate += rate;
        }
    }

    private bool CrossesCableOf(int link, ReadOnlySpan<int> path) =>
        path.Contains(link) || path.Contains(_problem.Network.LinkAt(_problem.Network.FarEnd(link)));

    private Crossing CrossingAt(int hop, Journey journey, int[] links, RuleArrival arrival)
    {
        var linksAhead = new ArraySegment<int>(links)[(hop + 1)..];
        var waypoints = _probes.WaypointsOf(arrival.Class.Sample);
        if (!journey.MetPolicy && waypoints.Length == 0)
        {
            return new Crossing(arrival, journey.Outcome, linksAhead, [], []);
        }

        var entriesAhead = journey.Hops.Skip(hop + 1).Select(later => later.Entry).OfType<FlowEntry>();
        var policies = entriesAhead.Where(entry => entry.Owner == Owner.Foreign);
        var passed = journey.Hops.Take(hop + 1).Select(earlier => earlier.Switch);
        return new Crossing(arrival, journey.Outcome, linksAhead, [.. policies], [.. waypoints.Except(passed)]);
    }

    /// <summary>Appends the hops at which a rule of ours sends the packets over a link.</summary>
    private void ListVisits(ReadOnlySpan<Hop> hops, PacketClass packets, Headers packet, List<Visit> visits)
    {
        for (var index = 0; index < hops.Length; index++)
        {
            var hop = hops[index];
            if (hop is { Entry.Owner: Owner.Ours, Link: not Graph.None } && !SendsBack(hop.Entry.Rule))
            {
                var arrival = new RuleArrival(packets, hop.InPort, packets.FormOf(packet));
                visits.Add(new Visit(RuleAt(hop, hop.Entry), arrival, index));
            }

            if (hop.Entry?.Rule.Treatment is { Actions.Length: > 1 } treatment)
            {
                packet = treatment.Rewrite(packet);
            }
        }
    }

    private LinkRule RuleAt(Hop hop, FlowEntry entry)
    {
        if (!_rules.TryGetValue(entry, out var rule))
        {
            rule = new LinkRule(_rules.Count, hop.Switch, entry.Rule, hop.Link);
            _rules[entry] = rule;
        }

        return rule;
    }
}

/// <summary>A class of packets at a rule, and the number of the hop on its way.</summary>
internal readonly record struct Visit(LinkRule Rule, RuleArrival Arrival, int Hop);
