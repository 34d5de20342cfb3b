using NorthboundTE.Controllers.Measuring;
using NorthboundTE.Core;
using NorthboundTE.Core.Networks;
using NorthboundTE.Core.Rules;
using NorthboundTE.Core.Traffic;
using NorthboundTE.Core.Verification;

namespace NorthboundTE.Cli.Tests.Planning;

/// <summary>Steady traffic through a snapshot's rules, with a reactive app and counters, and no clock to wait for.</summary>
internal sealed class CountedNetwork(Snapshot start, Demands traffic)
{
    private const double SampleSeconds = 10;

    public Snapshot State { get; private set; } = Settled(start, traffic);

    public double Load => Verifier.Measure(State, traffic).MaxUtilization;

    public void Apply(Snapshot desired) => State = Settled(desired, traffic);

    public (Snapshot Snapshot, Demands Demands) Measure()
    {
        var later = CountedFor(2 * SampleSeconds);
        return (later, TrafficMeter.Measure(CountedFor(SampleSeconds), later));
    }

    /// <summary>The reactive app has a rule wherever a flow needs one, and no others.</summary>
    private static Snapshot Settled(Snapshot state, Demands traffic)
    {
        var network = state.Network;
        var tables = state
            .Tables.Select(table => table.Where(entry => entry.Owner != Owner.Reactive).ToList())
            .ToArray();
        var dataplane = new Dataplane(state);
        foreach (var flow in traffic.Flows)
        {
            foreach (var hop in dataplane.Walk(flow).Hops.Where(hop => hop.Entry is not { Owner: Owner.Ours }))
            {
                var exit = hop.Link < 0 ? network.Hosts[flow.Destination].Location : network.Links[hop.Link].From;
                var rule = new Rule(Priorities.Reactive, flow.Key.WithInPort(hop.InPort), Treatment.Forward(exit.Port));
                tables[hop.Switch].Add(new FlowEntry(rule, Owner.Reactive));
            }
        }

        return state with
        {
            Tables = tables,
        };
    }

    private Snapshot CountedFor(double seconds)
    {
        var dataplane = new Dataplane(State);
        var hops = traffic
            .Flows.SelectMany(flow => dataplane.Walk(flow).Hops.Select(hop => (Hop: hop, flow.Rate)))
            .ToArray();
        var byRule = hops.ToLookup(pair => (pair.Hop.Switch, pair.Hop.Entry.Rule), pair => pair.Rate);
        var byLink = hops.ToLookup(pair => pair.Hop.Link, pair => pair.Rate);

        RuleCounters Counters(IEnumerable<double> rates) =>
            new((ulong)(rates.Sum() * seconds / 8), 0, seconds, seconds);

        var tables = State.Tables.Select(
            (table, at) => table.Select(entry => entry with { Counters = Counters(byRule[(at, entry.Rule)]) }).ToArray()
        );
        var ports = new Dictionary<SwitchPort, RuleCounters>();
        foreach (var (index, link) in State.Network.Links.Index())
        {
            ports[link.From] = Counters(byLink[index]);
        }

        return State with
        {
            Tables = [.. tables],
            PortCounters = ports,
        };
    }
}
