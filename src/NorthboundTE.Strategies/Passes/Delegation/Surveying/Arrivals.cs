using NorthboundTE.Core.Networks;
using NorthboundTE.Core.Rules;
using NorthboundTE.Core.Traffic;
using NorthboundTE.Core.Verification;
using NorthboundTE.Strategies.Problems;

namespace NorthboundTE.Strategies.Passes.Delegation.Surveying;

/// <summary>A flow at a port, with the destination address that it has there, and its whole path.</summary>
internal readonly record struct Arrival(Flow Flow, MacAddress EthDst, int[] Path);

/// <summary>
/// What comes in by which port, before any delegation. The paper learns a rule's port from the packet-in that caused
/// it; we see none, and walk packets through the rules instead.
/// </summary>
internal sealed class Arrivals
{
    private readonly Dataplane _dataplane;
    private readonly Dictionary<SwitchPort, List<Arrival>> _arrivals = [];
    private readonly Dictionary<Rule, uint[]>[] _portsOf;
    private readonly Journey _journey = new();

    public Arrivals(Problem problem, RuleSet rules, Policies policies)
    {
        _dataplane = problem.DataplaneWith(problem.Reserved.AddedTo(rules));
        _portsOf =
        [
            .. problem.Graph.Switches.Select(_ => new Dictionary<Rule, uint[]>(ReferenceEqualityComparer.Instance)),
        ];

        foreach (
            var flow in problem.Flows.Concat(RestOfPairs(problem, rules)).Concat(PairsWithPolicies(problem, policies))
        )
        {
            var source = problem.Network.Hosts[flow.Source];
            Walk(flow, source.Location);
            foreach (var port in source.OtherLocations)
            {
                Walk(flow with { Rate = 0 }, port);
            }
        }
    }

    public IReadOnlyList<Arrival> At(SwitchPort port) => _arrivals.GetValueOrDefault(port) ?? [];

    /// <summary>The ports by which packets came that met a rule.</summary>
    public uint[] PortsOf(int @switch, Rule rule) => _portsOf[@switch].GetValueOrDefault(rule) ?? [];

    /// <summary>A flow for what a host pair's rule carries beside the known flows.</summary>
    private static IEnumerable<Flow> RestOfPairs(Problem problem, RuleSet rules)
    {
        var matches = rules.All.Select(held => held.Rule.Match.WithoutInPort());
        foreach (var match in matches.Except(problem.Flows.Select(flow => flow.Key)))
        {
            if (problem.Hosts.SourceOf(match) is { } source && problem.Hosts.DestinationOf(match) is { } destination)
            {
                yield return new Flow(source, destination, match, Rate: 0);
            }
        }
    }

    /// <summary>A flow for each host pair that another app has rules for.</summary>
    private static IEnumerable<Flow> PairsWithPolicies(Problem problem, Policies policies)
    {
        var hosts = Enumerable.Range(0, problem.Network.Hosts.Count);
        return from destination in hosts
            where policies.To(destination).Count > 0
            from source in hosts
            where problem.Hosts.CanTalk(source, destination) && policies.Between(source, destination).Any()
            select new Flow(source, destination, problem.Hosts.Between(source, destination), Rate: 0);
    }

    private void Walk(Flow flow, SwitchPort entry)
    {
        var packet = flow.Packet(_dataplane.Hosts);
        var journey = _dataplane.Walk(packet, entry, flow.Destination, _journey);
        var path = journey.Links();
        foreach (var hop in journey.Hops)
        {
            if (packet.Vlan == 0 && hop.Entry is not { Owner: Owner.Foreign })
            {
                Record(hop, new Arrival(flow, packet.EthDst, path));
            }

            packet = hop.Entry?.Rule.Treatment.Rewrite(packet) ?? packet;
        }
    }

    private void Record(Hop hop, Arrival arrival)
    {
        var port = new SwitchPort(hop.Switch, hop.InPort);
        if (!_arrivals.TryGetValue(port, out var arrivals))
        {
            arrivals = [];
            _arrivals[port] = arrivals;
        }

        arrivals.Add(arrival);
        if (hop.Entry is not { Owner: Owner.Ours, Rule: var rule })
        {
            return;
        }

        var ports = PortsOf(hop.Switch, rule);
        if (!ports.Contains(hop.InPort))
        {
            _portsOf[hop.Switch][rule] = [.. ports, hop.InPort];
        }
    }
}
