using NorthboundTE.Core.Networks;
using NorthboundTE.Core.Scenarios;
using NorthboundTE.Testing;

namespace NorthboundTE.Core.Tests.Scenarios;

public class ScenarioTests
{
    [Test]
    public void A_fat_tree_uses_every_port_of_every_switch()
    {
        var network = Fabrics.FatTree(8);

        Assert.That(network.Switches, Has.Count.EqualTo(80));
        Assert.That(network.Links, Has.Count.EqualTo(512));
        Assert.That(network.Hosts, Has.Count.EqualTo(128));
        Assert.That(Diameter(network), Is.EqualTo(4));
        Assert.That(network.Switches.Select(@switch => @switch.Ports.Count), Is.All.EqualTo(8));
    }

    [Test]
    public void A_hyperx_is_crossed_in_one_hop_for_each_dimension()
    {
        var network = Fabrics.HyperX([2, 3, 4], hostsPerSwitch: 2);
        var degrees = network.Links.CountBy(link => link.From.Switch).Select(degree => degree.Value);

        Assert.That(network.Switches, Has.Count.EqualTo(24));
        Assert.That(network.Hosts, Has.Count.EqualTo(48));
        Assert.That(Diameter(network), Is.EqualTo(3));
        Assert.That(degrees, Is.All.EqualTo(1 + 2 + 3));
    }

    [Test]
    public void A_random_network_survives_any_one_cut([Values(3, 4, 20)] int size)
    {
        var network = Fabrics.Random(size, seed: size);
        var again = Fabrics.Random(size, seed: size);
        var afterEachCut = network.Links.Select((_, link) => Snapshot.Of(network).WithoutCable(link).Network);

        Assert.That(network.Links, Has.Count.EqualTo(size * Math.Min(4, size - 1)));
        Assert.That(network.Links, Is.EqualTo(again.Links));
        Assert.That(afterEachCut.Select(Diameter), Is.All.LessThan(size));
    }

    [Test]
    public void A_fifth_of_the_connections_carry_four_fifths_of_the_bytes()
    {
        var network = Fabrics.FatTree(4);
        var flows = Workloads.Connections(network, 70_000, seed: 1).Flows;
        var rates = flows.Select(flow => flow.Rate).OrderDescending().ToArray();
        var betweenSwitches = flows.Where(flow => network.SwitchOf(flow.Source) != network.SwitchOf(flow.Destination));

        Assert.That(rates.Take(rates.Length / 5).Sum() / rates.Sum(), Is.EqualTo(0.8).Within(0.01));
        Assert.That(rates.Average(), Is.EqualTo(Workloads.DefaultMeanRate).Within(2).Percent);
        Assert.That(betweenSwitches.DistinctBy(flow => flow.Key).Count(), Is.EqualTo(70_000));
    }

    [Test]
    public void The_seed_decides_the_workload()
    {
        var network = Fabrics.FatTree(4);
        var first = Workloads.Connections(network, 50, seed: 1).Flows;

        Assert.That(Workloads.Connections(network, 50, seed: 1).Flows, Is.EqualTo(first));
        Assert.That(Workloads.Connections(network, 50, seed: 2).Flows, Is.Not.EqualTo(first));
    }

    [Test]
    public void Host_pairs_can_be_used_up_but_not_exceeded()
    {
        // Each of the 16 hosts shares its switch with one other.
        const int PairCount = 16 * 14;
        var network = Fabrics.FatTree(4);

        var flows = Workloads.HostPairs(network, PairCount, seed: 1).Flows;

        Assert.That(flows.DistinctBy(flow => flow.Key).Count(), Is.EqualTo(PairCount));
        Assert.That(() => Workloads.HostPairs(network, PairCount + 1, seed: 1), Throws.TypeOf<InputException>());
    }

    [Test]
    public void Impossible_shapes_are_refused()
    {
        var hostsOnOneSwitch = TestNetworks.Wired([(0, 1)], hostsOn: [0, 0]);

        Assert.That(() => Fabrics.FatTree(5), Throws.TypeOf<InputException>());
        Assert.That(() => Fabrics.HyperX([1000, 1000, 1000, 1000]), Throws.TypeOf<InputException>());
        Assert.That(() => Fabrics.Random(2, seed: 1), Throws.TypeOf<InputException>());
        Assert.That(() => Workloads.Connections(hostsOnOneSwitch, 1, seed: 1), Throws.TypeOf<InputException>());
    }

    private static int Diameter(Network network) =>
        Enumerable.Range(0, network.Switches.Count).Max(target => network.HopsTo(target).ToArray().Max());
}
