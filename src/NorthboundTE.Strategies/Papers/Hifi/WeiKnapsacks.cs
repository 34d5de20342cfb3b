using Google.OrTools.Algorithms;
using NorthboundTE.Strategies.Passes.Counting;
using NorthboundTE.Strategies.State;

namespace NorthboundTE.Strategies.Papers.Hifi;

/// <summary>
/// WEI-B by Algorithm 2. Each round fills the one switch whose knapsack controls most flows that nothing controls yet.
/// </summary>
internal sealed class WeiKnapsacks(ControlPointProblem problem)
{
    private readonly FlowTree[] _trees = problem.Trees;

    /// <summary>The entries that are taken when no flow is controlled.</summary>
    private readonly Ledger _uncontrolled = RoutingState.OnDefaultRoutes(problem.Routes).Ledger;

    public RoutingState ControlMost()
    {
        var chosen = WeiSolver.NoneChosen(problem);
        var items = _trees.SelectMany((tree, index) => tree.Nodes.Select((_, node) => new Item(index, node)));
        var itemsBySwitch = items.ToLookup(item => _trees[item.Tree].Nodes[item.Node].Switch);
        var open = itemsBySwitch.Select(group => group.Key).ToList();
        while (open.Count > 0 && !problem.Routes.Workload.Problem.IsOutOfTime)
        {
            var profits = _trees.Zip(chosen, UncontrolledFlows).ToArray();
            var knapsacks = open.Select(@switch => Pack(@switch, itemsBySwitch[@switch], profits));
            var best = knapsacks.MaxBy(knapsack => knapsack.Profit)!;
            foreach (var item in best.Items)
            {
                chosen[item.Tree][item.Node] = true;
            }

            open.Remove(best.Switch);
        }

        return WeiSolver.StateOf(problem, chosen);
    }

    /// <summary>For each node, the flows through it that no chosen control point has.</summary>
    private static long[] UncontrolledFlows(FlowTree tree, bool[] chosen)
    {
        var flows = new long[chosen.Length];
        foreach (var source in WeiSolver.Sources(tree))
        {
            if (tree.WayToRoot(source).Any(node => chosen[node]))
            {
                continue;
            }

            foreach (var node in tree.WayToRoot(source))
            {
                flows[node] += tree.Nodes[source].ToCount;
            }
        }

        return flows;
    }

    private Knapsack Pack(int @switch, IEnumerable<Item> offered, long[][] profits)
    {
        var items = offered.Where(item => profits[item.Tree][item.Node] > 0).ToArray();
        if (items.Length == 0)
        {
            return new Knapsack(@switch, 0, []);
        }

        var addedEntries = new long[1, items.Length];
        foreach (var (index, item) in items.Index())
        {
            addedEntries[0, index] = _trees[item.Tree].Passing[item.Node] - 1;
        }

        using var solver = new KnapsackSolver(KnapsackSolver.SolverType.KNAPSACK_DIVIDE_AND_CONQUER_SOLVER, "WEI-B");
        var itemProfits = Array.ConvertAll(items, item => profits[item.Tree][item.Node]);
        solver.Init(itemProfits, addedEntries, [Math.Max(0, _uncontrolled.Spare(@switch))]);
        var profit = solver.Solve();
        return new Knapsack(@switch, profit, [.. items.Where((_, index) => solver.BestSolutionContains(index))]);
    }

    /// <summary>A possible control point.</summary>
    private readonly record struct Item(int Tree, int Node);

    private sealed record Knapsack(int Switch, long Profit, Item[] Items);
}
