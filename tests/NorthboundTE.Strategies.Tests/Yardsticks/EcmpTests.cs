using NorthboundTE.Core.Networks;
using NorthboundTE.Core.Traffic;
using NorthboundTE.Strategies.Yardsticks;
using NorthboundTE.Testing;
using static NorthboundTE.Strategies.Tests.TestPlans;

namespace NorthboundTE.Strategies.Tests.Yardsticks;

public class EcmpTests
{
    /// <summary>From switch 0 to switch 2: by way of switch 1, or directly on the last cable.</summary>
    private static readonly Network Triangle = TestNetworks.Wired([(0, 1), (1, 2), (0, 2)]);

    [Test]
    public void Each_switch_splits_evenly_over_its_links_and_not_over_the_paths()
    {
        var network = TestNetworks.Wired([(0, 1), (0, 2), (1, 3), (1, 3), (2, 3)]);

        var loads = ForwardLoads(network, network.Flow(0, 3, 800e6));

        Assert.That(loads, Is.EqualTo([0.4, 0.4, 0.2, 0.2, 0.4]).Within(Rounding));
    }

    [TestCase(1, 1, 3, 0.0)]
    [TestCase(1, 1, 1, 1.0)]
    [TestCase(0.1, 0.2, 0.3, 0.5)]
    [TestCase(0, 0, 1, 0.0)]
    public void Weights_choose_the_paths(double first, double second, double direct, double directShare)
    {
        double[] weights = [first, second, direct];
        var network = WithCables(Triangle, (link, cable) => link with { Weight = weights[cable] });

        var loads = ForwardLoads(network, network.Flow(0, 2, 1e9));

        Assert.That(loads, Is.EqualTo([1 - directShare, 1 - directShare, directShare]).Within(Rounding));
    }

    [Test]
    public void Unless_every_link_has_a_weight_the_cost_is_inverse_capacity()
    {
        var network = WithCables(Triangle, (link, cable) =>
            cable == 2 ? link with { KnownCapacity = 0.5e9, Weight = 1 } : link
        );

        Assert.That(ForwardLoads(network, network.Flow(0, 2, 400e6)), Is.EqualTo([0.2, 0.2, 0.4]).Within(Rounding));
        Assert.That(new Ecmp(network).Metric, Is.EqualTo("inverse capacity (not every link has a weight)"));
    }

    [Test]
    public void Links_of_no_weight_lose_no_traffic_in_a_loop()
    {
        var network = WithCables(TestNetworks.Ring(6), (link, _) => link with { Weight = 0 });

        var figures = new Ecmp(network).Measure(new Demands([network.Flow(3, 0, 1e9)]));

        var arriving = network.LinksInto(0).ToArray().Sum(link => figures.Utilizations[link]);
        Assert.That(arriving, Is.EqualTo(1).Within(Rounding));
    }

    [Test]
    public void A_flow_misses_its_bound_if_any_of_its_paths_does()
    {
        var network = WithCables(TestNetworks.Ring(4), (link, cable) =>
            cable == 0 ? link with { Delay = 0.01, Loss = 0.1 } : link
        );
        FlowTerms[] terms = [new(MaxDelay: 0.005), new(MaxLoss: 0.05), new(MaxDelay: 0.01, MaxLoss: 0.1)];
        var flows = terms.Select((bounds, port) => network.Flow(0, 2, port: port + 1) with { Terms = bounds });

        Assert.That(new Ecmp(network).Measure(new Demands([.. flows])).BoundsMissed, Is.EqualTo(2));
    }

    [TestCase(2, 1)]
    [TestCase(3, 0)]
    public void A_flow_misses_its_limit_on_hops_if_the_weights_send_it_a_long_way(int maxHops, int missed)
    {
        var network = WithCables(TestNetworks.Ring(4), (link, cable) => link with { Weight = cable == 0 ? 9 : 1 });
        var flow = network.Flow(0, 1) with { Terms = new FlowTerms { MaxHops = maxHops } };

        Assert.That(new Ecmp(network).Measure(new Demands([flow])).BoundsMissed, Is.EqualTo(missed));
    }

    [Test]
    public void Background_load_counts_and_flows_that_start_later_or_have_no_path_do_not()
    {
        var network = TestNetworks.Wired([(0, 1), (2, 3)]);
        var later = network.Flow(1, 0, 1e9) with { Terms = new FlowTerms(Start: 60) };
        var demands = new Demands([network.Flow(0, 1, 100e6), network.Flow(0, 3, 1e9), later]) { Background = [200e6] };

        var figures = new Ecmp(network).Measure(demands);

        Assert.That(figures.Utilizations, Is.EqualTo([0.3, 0, 0, 0]).Within(Rounding));
        Assert.That(figures.UnroutedFlows, Is.EqualTo(1));
    }

    private static Network WithCables(Network network, Func<Link, int, Link> change) =>
        network.WithLinks((link, index) => change(link, index / 2));

    /// <summary>The load of each cable, in the direction in which it was listed.</summary>
    private static double[] ForwardLoads(Network network, Flow flow)
    {
        var figures = new Ecmp(network).Measure(new Demands([flow]));
        return [.. figures.Utilizations.Where((_, link) => link % 2 == 0)];
    }
}
