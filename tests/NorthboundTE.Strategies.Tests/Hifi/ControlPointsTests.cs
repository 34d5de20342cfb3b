using NorthboundTE.Core;
using NorthboundTE.Core.Settings;
using NorthboundTE.Strategies.Passes.Counting;
using NorthboundTE.Strategies.Passes.Routing;
using NorthboundTE.Strategies.Problems;
using NorthboundTE.Strategies.State;
using NorthboundTE.Testing;

namespace NorthboundTE.Strategies.Tests.Hifi;

public class ControlPointsTests
{
    [Test]
    public void The_choice_is_as_cheap_as_the_best_of_all_by_brute_force([Range(1, 25)] int seed)
    {
        var random = new Random(seed);
        var network = TestNetworks.Random(random, 6, 6);
        var problem = ProblemBuilder.Build(
            Snapshot.Of(network),
            network.RandomDemands(random, 60),
            new PlanSettings { NewFlows = NewFlows.Report }
        );
        var workload = new Workload(problem);
        var routes = TreeBuilder.Build(workload, TreeShape.Shortest);
        var (tree, layout) = (new FlowTree(routes, 0), RoutingState.OnDefaultRoutes(routes));
        var prices = network.Switches.Select(_ => random.Next(1, 20)).ToArray();

        var chosen = new DefaultRoutes(6);
        new ControlPointChoice(tree, (at, entries) => prices[at] * entries).WriteTo(chosen, mustControl: true);

        Assert.That(tree.IsControlledBy(chosen));
        Assert.That(
            Price(chosen),
            Is.EqualTo(
                Enumerable.Range(0, 1 << (2 * tree.Nodes.Length)).Select(FromBits).Where(tree.IsControlledBy).Min(Price)
            )
        );

        DefaultRoutes FromBits(int bits)
        {
            var defaults = tree.DefaultsAround(node => (bits & (1 << node)) != 0, 6);
            defaults.OnArrival.UnionWith(
                tree.Nodes.Where((_, node) => node > 0 && (bits & (1 << (tree.Nodes.Length + node))) != 0)
                    .Select(node => node.Link)
            );
            return defaults;
        }

        int Price(DefaultRoutes defaults)
        {
            layout.SetDefaults(0, defaults);
            return layout.EntriesOf(0).Zip(prices, (entries, price) => entries * price).Sum();
        }
    }
}
