using NorthboundTE.Core;
using NorthboundTE.Core.Networks;
using NorthboundTE.Core.Plans;
using NorthboundTE.Core.Rules;
using NorthboundTE.Core.Traffic;
using NorthboundTE.Core.Verification;
using NorthboundTE.Testing;
using static NorthboundTE.Strategies.Tests.TestPlans;

namespace NorthboundTE.Strategies.Tests.Planning;

/// <summary>Networks that flood along a spanning tree, by a rule for each port, as under l2switch.</summary>
[Parallelizable(ParallelScope.All)]
public class FloodTests
{
    [Test]
    public void A_flooded_packet_is_traced_along_the_tree_and_is_no_fault()
    {
        var ring = TestNetworks.Ring(5);
        var snapshot = Flooding(ring);

        var journey = new Dataplane(snapshot).Walk(ring.Flow(0, 4));

        Assert.That(journey.Hops.Select(hop => hop.Switch), Is.EqualTo(new[] { 0, 1, 2, 3, 4 }));
        Assert.That(Verifier.Check(snapshot, Demands.None, Forward).Faults, Is.Empty);
    }

    [Test]
    public void A_flood_that_misses_a_host_or_reaches_it_twice_is_a_fault()
    {
        var ring = TestNetworks.Ring(5);
        var shortcut = new Rule(
            Priorities.DefaultRoute,
            new HostMatches(ring).To(4),
            Treatment.Forward(ring.PortTowards(0, 4))
        );
        var delivery = shortcut with { Treatment = Treatment.Forward(ring.Hosts[4].Location.Port) };
        var doubled = Flooding(ring).WithEntry(0, shortcut, Owner.Ours).WithEntry(4, delivery, Owner.Ours);

        Assert.That(Verifier.Check(doubled, Demands.None, Forward).Faults, Has.Some.EndsWith("delivered 2 times"));
        Assert.That(
            Verifier.Check(Flooding(ring).WithoutCable(1, 2), Demands.None, Forward).Faults,
            Has.Some.Contains("is lost")
        );
    }

    [Test]
    public void Taking_over_and_clearing_deliver_each_packet_exactly_once(
        [Values("hifi", "hybrid", "tunnels")] string strategy
    ) => Seeds.Each(8, random =>
        {
            var network = TestNetworks.Random(random, random.Next(4, 9), random.Next(3, 7));
            var demands = network.RandomDemands(random, 20);

            var takeover = Planner.Plan(Flooding(network), demands, Forward with { Strategy = strategy });
            var clear = Planner.Clear(takeover.Desired, demands);

            AssertOnceThroughout(takeover, random);
            AssertOnceThroughout(clear, random);
            Assert.That(clear.Warnings, Is.Empty);
        });

    [Test]
    public void A_filter_on_the_floods_way_is_not_bypassed()
    {
        var ring = TestNetworks.Ring(5);
        var telnet = TestMatches.TcpFrom(23);
        var snapshot = Flooding(ring).WithEntry(2, new Rule(1000, telnet, Treatment.Drop), Owner.Foreign);

        var plan = Planner.Plan(snapshot, Demands.None, Forward);

        Assert.That(new Dataplane(plan.Desired).Walk(ring.Flow(0, 4, port: 23)).Outcome, Is.EqualTo(Fate.Filtered));
    }

    /// <summary>The first cables of a test network span it.</summary>
    private static Snapshot Flooding(Network network)
    {
        var hostPorts = network.Hosts.Select(host => host.Location).ToArray();
        var treeLinks = network.Links.Take(2 * (network.Switches.Count - 1));
        var ports = treeLinks.Select(link => link.From).Concat(hostPorts).ToArray();
        var snapshot = Snapshot.Of(network);
        foreach (var arrival in ports)
        {
            var exits = ports.Where(port => port.Switch == arrival.Switch && port != arrival).Select(port => port.Port);
            var outputs = hostPorts.Contains(arrival) ? exits.Append(ReservedPort.Controller) : exits;
            var flood = new Treatment([.. outputs.Select(port => new Output(port))]);
            var rule = new Rule(2, Match.Any.WithInPort(arrival.Port), flood);
            snapshot = snapshot.WithEntry(arrival.Switch, rule, Owner.Fallback);
        }

        return snapshot;
    }

    private static void AssertOnceThroughout(Plan plan, Random random)
    {
        var flows = plan.Demands.Flows.Concat(plan.Current.Network.JoinedPairs()).ToArray();
        var state = plan.Current;
        foreach (var stage in plan.Stages)
        {
            foreach (var share in new[] { 0.2, 0.5, 0.8, 1 })
            {
                var partial = state.After(stage.Changes.Where(_ => random.NextDouble() < share));
                Assert.That(flows.Select(new CopyCounter(partial).DeliveriesOf), Is.All.EqualTo(1));
            }

            state = state.After(stage.Changes);
        }

        Assert.That(state.OurRules().SameAs(plan.Desired.OurRules()));
    }

    /// <summary>Follows every copy of a packet, with no help from the verifier.</summary>
    private sealed class CopyCounter(Snapshot snapshot)
    {
        /// <summary>More than any path of a test network has.</summary>
        private const int MostHops = 30;

        private readonly Network _network = snapshot.Network;
        private readonly HostMatches _hosts = new(snapshot.Network);
        private readonly FlowTable[] _tables = [.. snapshot.Tables.Select(table => new FlowTable(table))];

        public int DeliveriesOf(Flow flow) =>
            Deliveries(flow.Packet(_hosts), _network.Hosts[flow.Source].Location, flow.Destination, MostHops);

        private int Deliveries(Headers packet, SwitchPort arrival, int host, int hopsLeft)
        {
            Assert.That(hopsLeft, Is.Positive, "a loop");
            var entry = _tables[arrival.Switch].Lookup(packet with { InPort = arrival.Port }, out _);
            var treatment = entry?.Rule.Treatment ?? Treatment.Drop;
            var deliveries = 0;
            foreach (var port in treatment.Outputs.Where(port => port != arrival.Port))
            {
                var exit = arrival with { Port = port };
                var link = _network.LinkAt(exit);
                if (link >= 0)
                {
                    deliveries += Deliveries(treatment.Rewrite(packet), _network.FarEnd(link), host, hopsLeft - 1);
                }
                else if (exit == _network.Hosts[host].Location)
                {
                    deliveries++;
                }
            }

            return deliveries;
        }
    }
}
