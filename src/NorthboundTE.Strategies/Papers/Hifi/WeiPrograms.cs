using Google.OrTools.LinearSolver;
using NorthboundTE.Core.Networks;
using NorthboundTE.Strategies.Papers.Programs;
using NorthboundTE.Strategies.Passes.Counting;
using NorthboundTE.Strategies.State;

namespace NorthboundTE.Strategies.Papers.Hifi;

/// <summary>
/// The programs of WEI-A (equation 1) and WEI-B (equation 3). A variable says whether a node is a control point.
/// </summary>
internal sealed class WeiPrograms(ControlPointProblem problem, bool integer)
{
    private readonly FlowTree[] _trees = problem.Trees;
    private readonly Workload _workload = problem.Routes.Workload;
    private readonly IReadOnlyList<Switch> _switches = problem.Routes.Workload.Problem.Network.Switches;

    /// <summary>The entries that are taken when no flow is controlled.</summary>
    private readonly Ledger _uncontrolled = RoutingState.OnDefaultRoutes(problem.Routes).Ledger;

    /// <summary>The optimum of WEI-A's program, once solved: the fullest table's share.</summary>
    public double? LeastFill { get; private set; }

    /// <summary>WEI-A, by Algorithm 1 or exactly. Null if time ran out.</summary>
    public RoutingState? ControlAll()
    {
        using var program = NewProgram("WEI-A");
        var control = NewChoices(program);
        var peak = program.Quantity();
        var tables = LimitAddedEntries(program, control, @switch =>
            _uncontrolled.Spare(@switch) - _switches[@switch].TableSize
        );
        foreach (var (@switch, table) in tables)
        {
            table.SetCoefficient(peak, -_switches[@switch].TableSize);
        }

        foreach (var (tree, choices) in _trees.Zip(control))
        {
            foreach (var source in WeiSolver.Sources(tree))
            {
                ControlPointsOnWay(program.AtLeast(1), tree, choices, source);
            }
        }

        if (!Solve(program, [(peak, 1), .. FewEntries(control)]))
        {
            return null;
        }

        LeastFill = peak.SolutionValue();
        return WeiSolver.StateOf(problem, [.. _trees.Zip(control, Round)]);
    }

    /// <summary>WEI-B, exactly.</summary>
    public RoutingState ControlMost()
    {
        using var program = NewProgram("WEI-B");
        var control = NewChoices(program);
        LimitAddedEntries(program, control, @switch => Math.Max(0, _uncontrolled.Spare(@switch)));
        var objective = new List<(Variable Variable, double Cost)>();
        foreach (var (tree, choices) in _trees.Zip(control))
        {
            foreach (var source in WeiSolver.Sources(tree))
            {
                var isControlled = program.Quantity(most: 1);
                ControlPointsOnWay(program.AtLeast(0), tree, choices, source).SetCoefficient(isControlled, -1);
                objective.Add((isControlled, -tree.Nodes[source].ToCount));
            }
        }

        var chosen = Solve(program, objective)
            ? Array.ConvertAll(control, choices => Array.ConvertAll(choices, LinearProgram.IsChosen))
            : WeiSolver.NoneChosen(problem);
        return WeiSolver.StateOf(problem, chosen);
    }

    private static Constraint ControlPointsOnWay(
        Constraint constraint,
        FlowTree tree,
        Variable[] choices,
        int source
    ) => LinearProgram.Summing(constraint, tree.WayToRoot(source).Select(node => choices[node]));

    /// <summary>
    /// Each source that is still uncontrolled takes the switch on its way that the relaxation favours most.
    /// </summary>
    private static bool[] Round(FlowTree tree, Variable[] choices)
    {
        var chosen = new bool[choices.Length];
        foreach (var way in WeiSolver.Sources(tree).Select(tree.WayToRoot))
        {
            if (!way.Any(node => chosen[node]))
            {
                chosen[way.MaxBy(node => choices[node].SolutionValue())] = true;
            }
        }

        return chosen;
    }

    /// <summary>On each switch, a control point adds a rule for each flow and saves the default route.</summary>
    private Dictionary<int, Constraint> LimitAddedEntries(
        LinearProgram program,
        Variable[][] control,
        Func<int, int> limit
    )
    {
        var switches = _trees.SelectMany(tree => tree.Nodes).Select(node => node.Switch).Distinct();
        var tables = switches.ToDictionary(@switch => @switch, @switch => program.AtMost(limit(@switch)));
        foreach (var (tree, choices) in _trees.Zip(control))
        {
            foreach (var (index, node) in tree.Nodes.Index())
            {
                tables[node.Switch].SetCoefficient(choices[index], tree.Passing[index] - 1);
            }
        }

        return tables;
    }

    /// <summary>A tie-break among integer optima, worth less in all than one entry of the largest table.</summary>
    private IEnumerable<(Variable Variable, double Cost)> FewEntries(Variable[][] control)
    {
        if (!integer)
        {
            yield break;
        }

        var halfAnEntry = 0.5 / _switches.Max(@switch => @switch.TableSize);
        var weight = halfAnEntry / _trees.Sum(tree => (double)tree.Passing.Sum());
        foreach (var (tree, choices) in _trees.Zip(control))
        {
            foreach (var (node, choice) in choices.Index())
            {
                yield return (choice, weight * (tree.Passing[node] - 1));
            }
        }
    }

    private bool Solve(LinearProgram program, IEnumerable<(Variable Variable, double Cost)> objective)
    {
        var isSolved = program.Minimise(objective, _workload.Problem.SoftDeadline);
        _workload.Findings.Notes.AddRange(program.Caveats());
        return isSolved;
    }

    private LinearProgram NewProgram(string name) => new(name, integer, _trees.Sum(tree => tree.Nodes.Length));

    private Variable[][] NewChoices(LinearProgram program) =>
        [.. _trees.Select(tree => tree.Nodes.Select(_ => program.Choice()).ToArray())];
}
