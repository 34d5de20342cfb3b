using Google.OrTools.Algorithms;
using Google.OrTools.LinearSolver;
using NorthboundTE.Strategies.Placement;
using NorthboundTE.Strategies.Programs;
using NorthboundTE.Strategies.Routing;

namespace NorthboundTE.Strategies.Hifi;

/// <summary>WEI-A and WEI-B as the paper has them: for each destination and switch, either one default route or a rule for every flow.</summary>
internal sealed class PublishedPlacement(Routes routes, FlowTree[] trees, bool exact)
{
    private readonly Problem _problem = routes.Workload.Problem;

    /// <summary>What each switch holds when no flow is controlled.</summary>
    private readonly int[] _base = Layout.OfDefaultRoutes(routes).Entries;

    public List<string> Caveats { get; } = [];

    /// <summary>The optimum of WEI-A's program, once solved: the fullest table's share.</summary>
    public double? LeastFill { get; private set; }

    /// <summary>Equation 1, by Algorithm 1 or exactly. Null if time ran out.</summary>
    public Layout? ControlAll()
    {
        using var program = NewProgram("WEI-A");
        var (control, peak) = (Choices(program), program.Quantity());
        foreach (
            var (at, table) in TablesWithin(program, control, at =>
                _problem.Room[at] - _problem.Network.Switches[at].TableSize
            )
        )
        {
            table.SetCoefficient(peak, -_problem.Network.Switches[at].TableSize);
        }

        foreach (var (tree, source) in Sources())
        {
            Controlled(program.AtLeast(1), control, tree, source);
        }

        if (!Solve(program, [(peak, 1), .. FewEntries(control)]))
        {
            return null;
        }

        // Each flow still uncontrolled takes the switch on its path that the relaxation favours most.
        LeastFill = peak.SolutionValue();
        var chosen = NoneChosen();
        foreach (
            var (tree, source) in Sources()
                .Where(pair => !trees[pair.Tree].WayFrom(pair.Source).Any(node => chosen[pair.Tree][node]))
        )
        {
            chosen[tree][trees[tree].WayFrom(source).MaxBy(node => control[tree][node].SolutionValue())] = true;
        }

        return LayoutOf(chosen);
    }

    /// <summary>Equation 3, by Algorithm 2 or exactly.</summary>
    public Layout ControlMost() => LayoutOf(exact ? MostByProgram() : MostByKnapsacks());

    private bool[][] MostByProgram()
    {
        using var program = NewProgram("WEI-B");
        var (control, objective) = (Choices(program), new List<(Variable, double)>());
        TablesWithin(program, control, at => Math.Max(_problem.Room[at], _base[at]));
        foreach (var (tree, source) in Sources())
        {
            var (counted, row) = (program.Quantity(1), program.AtLeast(0));
            Controlled(row, control, tree, source);
            row.SetCoefficient(counted, -1);
            objective.Add((counted, -trees[tree].Nodes[source].Required));
        }

        return Solve(program, objective)
            ? [.. control.Select(nodes => nodes.Select(choice => choice.SolutionValue() > 0.5).ToArray())]
            : NoneChosen();
    }

    // Each round fills the one switch whose knapsack controls most flows that nothing controls yet.
    private bool[][] MostByKnapsacks()
    {
        var chosen = NoneChosen();
        var sets = trees
            .SelectMany((tree, index) => tree.Nodes.Select((node, number) => (node.Switch, Tree: index, Node: number)))
            .ToLookup(set => set.Switch);
        var open = sets.Select(group => group.Key).ToList();
        while (open.Count > 0 && !_problem.Hurry.IsCancellationRequested)
        {
            var profits = trees.Select((tree, index) => Uncontrolled(tree, chosen[index])).ToArray();
            var best = open.Select(at =>
                    Pack(
                        at,
                        [.. sets[at].Where(set => profits[set.Tree][set.Node] > 0).Select(set => (set.Tree, set.Node))],
                        profits
                    )
                )
                .MaxBy(packing => packing.Profit);
            Array.ForEach(best.Sets, set => chosen[set.Tree][set.Node] = true);
            open.Remove(best.Switch);
        }

        return chosen;
    }

    private (int Switch, long Profit, (int Tree, int Node)[] Sets) Pack(
        int at,
        (int Tree, int Node)[] sets,
        long[][] profits
    )
    {
        if (sets.Length == 0)
        {
            return (at, 0, []);
        }

        var costs = new long[1, sets.Length];
        foreach (var (index, set) in sets.Index())
        {
            costs[0, index] = trees[set.Tree].Passing[set.Node] - 1;
        }

        using var knapsack = new KnapsackSolver(KnapsackSolver.SolverType.KNAPSACK_DIVIDE_AND_CONQUER_SOLVER, "WEI-B");
        knapsack.Init(
            [.. sets.Select(set => profits[set.Tree][set.Node])],
            costs,
            [Math.Max(0, _problem.Room[at] - _base[at])]
        );
        return (at, knapsack.Solve(), [.. sets.Where((_, index) => knapsack.BestSolutionContains(index))]);
    }

    /// <summary>The flows through each node that no chosen control point has.</summary>
    private static long[] Uncontrolled(FlowTree tree, bool[] chosen)
    {
        var flows = new long[chosen.Length];
        foreach (
            var source in Enumerable
                .Range(0, chosen.Length)
                .Where(node => tree.Nodes[node].Required > 0 && !tree.WayFrom(node).Any(on => chosen[on]))
        )
        {
            foreach (var node in tree.WayFrom(source))
            {
                flows[node] += tree.Nodes[source].Required;
            }
        }

        return flows;
    }

    /// <summary>On each switch, a control point adds a rule for each flow and saves the default route.</summary>
    private Dictionary<int, Constraint> TablesWithin(LinearProgram program, Variable[][] control, Func<int, int> limit)
    {
        var tables = trees
            .SelectMany(tree => tree.Nodes)
            .Select(node => node.Switch)
            .Distinct()
            .ToDictionary(at => at, at => program.AtMost(limit(at) - _base[at]));
        foreach (var (tree, choices) in trees.Zip(control))
        {
            foreach (var (index, node) in tree.Nodes.Index())
            {
                tables[node.Switch].SetCoefficient(choices[index], tree.Passing[index] - 1);
            }
        }

        return tables;
    }

    /// <summary>Counts the control points on the way from a source.</summary>
    private void Controlled(Constraint row, Variable[][] control, int tree, int source)
    {
        foreach (var node in trees[tree].WayFrom(source))
        {
            row.SetCoefficient(control[tree][node], 1);
        }
    }

    /// <summary>A tie-break among integer optima, worth less in all than one entry of the largest table.</summary>
    private IEnumerable<(Variable, double)> FewEntries(Variable[][] control)
    {
        var weight =
            0.5
            / _problem.Network.Switches.Max(@switch => @switch.TableSize)
            / trees.Sum(tree => (double)tree.Passing.Sum());
        return exact
            ? trees
                .Zip(control)
                .SelectMany(pair =>
                    pair.Second.Select((choice, node) => (choice, weight * (pair.First.Passing[node] - 1)))
                )
            : [];
    }

    private bool Solve(LinearProgram program, IEnumerable<(Variable, double)> objective)
    {
        var solved = program.Minimise(objective, _problem.Hurry);
        Caveats.AddRange(program.Caveats());
        return solved;
    }

    private IEnumerable<(int Tree, int Source)> Sources() =>
        trees.SelectMany(
            (tree, index) =>
                Enumerable
                    .Range(0, tree.Nodes.Length)
                    .Where(node => tree.Nodes[node].Required > 0)
                    .Select(node => (index, node))
        );

    private LinearProgram NewProgram(string name) => new(name, exact, trees.Sum(tree => tree.Nodes.Length));

    private Variable[][] Choices(LinearProgram program) =>
        [.. trees.Select(tree => tree.Nodes.Select(_ => program.Choice()).ToArray())];

    private bool[][] NoneChosen() => [.. trees.Select(tree => new bool[tree.Nodes.Length])];

    private Layout LayoutOf(bool[][] chosen)
    {
        var defaults = trees
            .Zip(chosen)
            .ToDictionary(
                pair => pair.First.Destination,
                pair => pair.First.Around(node => pair.Second[node], _base.Length)
            );
        return new Layout(routes, destination => defaults.GetValueOrDefault(destination) ?? new Defaults(_base.Length));
    }
}
