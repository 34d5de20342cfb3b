using NorthboundTE.Core.Networks;
using NorthboundTE.Core.Scenarios;

namespace NorthboundTE.Core.Tests.Scenarios;

public class BurstScenarioTests
{
    [Test]
    public void A_seed_gives_one_scenario()
    {
        var first = BurstScenario.Generate(1, flowCount: 200);
        var again = BurstScenario.Generate(1, flowCount: 200);
        var other = BurstScenario.Generate(2, flowCount: 200);

        Assert.That(again.Network.Links, Is.EqualTo(first.Network.Links));
        Assert.That(again.Demands.Flows, Is.EqualTo(first.Demands.Flows).And.Not.EqualTo(other.Demands.Flows));
    }

    [Test]
    public void The_network_is_connected_and_has_hubs([Range(1, 3)] int seed)
    {
        var network = BurstScenario.Generate(seed, switchCount: 200, flowCount: 0).Network;
        var degrees = network.Links.CountBy(link => link.From.Switch).Select(degree => degree.Value).ToArray();

        Assert.That(network.HopsTo(0).ToArray(), Has.No.Member(Network.Unreachable));
        Assert.That(degrees.Max(), Is.GreaterThan(4 * degrees.Average()));
    }

    [Test]
    public void Flows_run_from_the_first_moment_and_swell_in_bursts(
        [Range(1, 3)] int seed,
        [Values(1, 4)] int hostsPerSwitch
    )
    {
        var flows = BurstScenario.Generate(seed, hostsPerSwitch: hostsPerSwitch, flowCount: 5000).Demands.Flows;
        var times = Enumerable.Range(0, 40).Select(step => 10 * step);
        var running = times.Select(time => flows.Count(flow => flow.Terms.RunsAt(time))).ToArray();
        var median = running.Order().ElementAt(20);

        Assert.That(flows.Where(flow => flow.Source == flow.Destination), Is.Empty);
        Assert.That(flows.Where(flow => flow.Terms.End <= flow.Terms.Start), Is.Empty);
        Assert.That(flows.DistinctBy(flow => flow.Key).Count(), Is.EqualTo(5000));
        Assert.That(running, Is.All.Positive);
        Assert.That(running.Max(), Is.GreaterThan(1.2 * median));
    }

    [Test]
    public void A_lone_switch_is_refused() =>
        Assert.That(() => BurstScenario.Generate(1, switchCount: 1), Throws.TypeOf<InputException>());
}
