using NorthboundTE.Controllers.Measuring;
using NorthboundTE.Core;
using NorthboundTE.Core.Networks;
using NorthboundTE.Core.Rules;
using NorthboundTE.Core.Traffic;
using NorthboundTE.Core.Verification;

namespace NorthboundTE.Cli.Tests.Planning;

/// <summary>Steady traffic through a snapshot's rules, with a reactive app and counters, and no clock.</summary>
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
        var tables = state.Tables.Select(WithoutReactiveRules).ToArray();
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

    private static List<FlowEntry> WithoutReactiveRules(IReadOnlyList<FlowEntry> table) =>
        [.. table.Where(entry => entry.Owner != Owner.Reactive)];

    private Snapshot CountedFor(double seconds)
    {
        var dataplane = new Dataplane(State);
        var hops = new List<(Hop Hop, double Rate)>();
        foreach (var flow in traffic.Flows)
        {
            hops.AddRange(dataplane.Walk(flow).Hops.Select(hop => (hop, flow.Rate)));
        }

        var byRule = hops.ToLookup(pair => (pair.Hop.Switch, pair.Hop.Entry.Rule), pair => pair.Rate);
        var byLink = hops.ToLookup(pair => pair.Hop.Link, pair => pair.Rate);
        var ports = new Dictionary<SwitchPort, RuleCounters>();
        foreach (var (index, link) in State.Network.Links.Index())
        {
            ports[link.From] = Counters(byLink[index]);
        }

        var tables = State.Tables.Select(WithCounters).ToArray();
        return State with { Tables = tables, PortCounters = ports };

        FlowEntry[] WithCounters(IReadOnlyList<FlowEntry> table, int @switch) =>
            [.. table.Select(entry => entry with { Counters = Counters(byRule[(@switch, entry.Rule)]) })];

        RuleCounters Counters(IEnumerable<double> rates) =>
            new((ulong)(rates.Sum() * seconds / 8), 0, seconds, seconds);
    }
}
