using NorthboundTE.Core;
using NorthboundTE.Strategies.Passes.Counting;
using NorthboundTE.Strategies.Passes.Routing;
using NorthboundTE.Strategies.Problems;
using NorthboundTE.Strategies.State;
using NorthboundTE.Testing;
using static NorthboundTE.Strategies.Tests.TestPlans;

namespace NorthboundTE.Strategies.Tests.Passes.Counting;

public class ControlPointChoiceTests
{
    [Test]
    public void The_choice_is_as_cheap_as_the_best_of_all_by_brute_force([Range(1, 25)] int seed)
    {
        const int Switches = 6;
        var random = new Random(seed);
        var network = TestNetworks.Random(random, Switches, hosts: 6);
        var problem = ProblemBuilder.Build(Snapshot.Of(network), network.RandomDemands(random, 60), Report);
        var routes = TreeBuilder.Build(new Workload(problem), TreeShape.Shortest);
        var tree = new FlowTree(routes, destination: 0);
        var state = RoutingState.OnDefaultRoutes(routes);
        var prices = network.Switches.Select(_ => random.Next(1, 20)).ToArray();
        var chosen = new DefaultRoutes(Switches);

        new ControlPointChoice(tree, (@switch, entries) => prices[@switch] * entries).WriteTo(
            chosen,
            mustControl: true
        );

        var cheapest = AllChoices(tree, Switches).Where(tree.IsControlledBy).Min(Price);
        Assert.That(tree.IsControlledBy(chosen));
        Assert.That(Price(chosen), Is.EqualTo(cheapest));

        int Price(DefaultRoutes defaults)
        {
            state.SetDefaults(0, defaults);
            return state.EntriesOf(0).Zip(prices, (entries, price) => entries * price).Sum();
        }
    }

    /// <summary>Each node has two bits: whether it is a control point, and whether its link has a port route.</summary>
    private static IEnumerable<DefaultRoutes> AllChoices(FlowTree tree, int switchCount)
    {
        var nodes = tree.Nodes.Length;
        foreach (var bits in Enumerable.Range(0, 1 << (2 * nodes)))
        {
            var defaults = tree.DefaultsAround(IsSet, switchCount);
            var withPortRoute = Enumerable.Range(1, nodes - 1).Where(node => IsSet(nodes + node));
            defaults.OnArrival.UnionWith(withPortRoute.Select(node => tree.Nodes[node].Link));
            yield return defaults;

            bool IsSet(int bit) => (bits & (1 << bit)) != 0;
        }
    }
}
