using NorthboundTE.Core.Networks;
using NorthboundTE.Core.Rules;
using NorthboundTE.Core.Traffic;
using NorthboundTE.Core.Verification;

namespace NorthboundTE.Strategies.Delegation.Covers;

/// <summary>A flow at a port, with the destination address that it has there, and the delay and loss of its whole path.</summary>
internal readonly record struct Arrival(Flow Flow, MacAddress EthDst, double Delay, double Loss);

/// <summary>
/// What comes in by which port, before any delegation. The paper learns a rule's port from the packet-in that caused it;
/// we see none, and walk packets through the rules instead.
/// </summary>
internal sealed class Arrivals
{
    private readonly Network _network;
    private readonly Dataplane _dataplane;
    private readonly Dictionary<SwitchPort, List<Arrival>> _arrivals = [];
    private readonly Dictionary<Rule, uint[]>[] _portsOf;
    private readonly Journey _journey = new();

    public Arrivals(Problem problem, RuleSet rules, Policies policies)
    {
        _network = problem.Network;
        _portsOf = [.. _network.Switches.Select(_ => new Dictionary<Rule, uint[]>(ReferenceEqualityComparer.Instance))];
        _dataplane = new Dataplane(
            problem.Snapshot with
            {
                Tables =
                [
                    .. problem.Snapshot.Tables.Select(
                        (table, at) =>
                            table
                                .Where(entry => entry.Owner is Owner.Foreign or Owner.Fallback)
                                .Concat(
                                    rules[at]
                                        .Concat(problem.Reserved[at])
                                        .Select(rule => new FlowEntry(rule, Owner.Ours))
                                )
                                .ToArray()
                    ),
                ],
            }
        );
        Load = [.. problem.Background];
        foreach (var flow in problem.Flows.Concat(Unknown(problem, rules, policies)))
        {
            var source = _network.Hosts[flow.Source];
            Walk(flow, source.Location);
            foreach (var entry in source.OtherLocations)
            {
                Walk(flow with { Rate = 0 }, entry);
            }
        }
    }

    /// <summary>The bit/s on each link.</summary>
    public double[] Load { get; }

    public IReadOnlyList<Arrival> At(SwitchPort port) => _arrivals.GetValueOrDefault(port) ?? [];

    /// <summary>The ports by which packets came that met a rule.</summary>
    public uint[] PortsOf(int @switch, Rule rule) => _portsOf[@switch].GetValueOrDefault(rule) ?? [];

    /// <summary>Stand-ins for what no known flow explains: the rest of what a host pair's rule carries, and the pairs that other apps have rules for.</summary>
    private static IEnumerable<Flow> Unknown(Problem problem, RuleSet rules, Policies policies)
    {
        var (hosts, keys) = (problem.Hosts, problem.Flows.Select(flow => flow.Key).ToHashSet());
        foreach (var match in rules.All.Select(pair => pair.Rule.Match.WithoutInPort()).Where(keys.Add))
        {
            if (hosts.SourceOf(match) is { } source && hosts.DestinationOf(match) is { } destination)
            {
                yield return new Flow(source, destination, match, 0);
            }
        }

        var all = Enumerable.Range(0, problem.Network.Hosts.Count);
        foreach (var destination in all.Where(host => policies.To(host).Count > 0))
        {
            foreach (
                var source in all.Where(source =>
                    hosts.CanTalk(source, destination) && policies.Between(source, destination).Any()
                )
            )
            {
                yield return new Flow(source, destination, hosts.Between(source, destination), 0);
            }
        }
    }

    private void Walk(Flow flow, SwitchPort entry)
    {
        var packet = flow.Packet(_dataplane.Hosts);
        var (hops, delay, survival) = (_dataplane.Walk(packet, entry, flow.Destination, _journey).Hops, 0.0, 1.0);
        foreach (var hop in hops.Where(hop => hop.Link >= 0))
        {
            Load[hop.Link] += flow.Rate;
            delay += _network.Links[hop.Link].Delay;
            survival *= 1 - _network.Links[hop.Link].Loss;
        }

        foreach (var hop in hops)
        {
            if (packet.Vlan == 0 && hop.Entry is not { Owner: Owner.Foreign })
            {
                Record(hop, new Arrival(flow, packet.EthDst, delay, 1 - survival));
            }

            packet = hop.Entry?.Rule.Treatment.Rewrite(packet) ?? packet;
        }
    }

    private void Record(Hop hop, Arrival arrival)
    {
        var port = new SwitchPort(hop.Switch, hop.InPort);
        (_arrivals.GetValueOrDefault(port) ?? (_arrivals[port] = [])).Add(arrival);
        if (
            hop.Entry is { Owner: Owner.Ours, Rule: var rule }
            && PortsOf(hop.Switch, rule) is var ports
            && !ports.Contains(hop.InPort)
        )
        {
            _portsOf[hop.Switch][rule] = [.. ports, hop.InPort];
        }
    }
}
