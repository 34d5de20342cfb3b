using NorthboundTE.Strategies.Passes;
using NorthboundTE.Strategies.Passes.Counting;
using NorthboundTE.Strategies.State;

namespace NorthboundTE.Strategies.Papers.Hifi;

/// <summary>
/// Control points as the paper has them: for each host and switch, either one default route or a rule for every flow.
/// WEI-A controls all flows; where that does not fit, WEI-B controls as many as it can.
/// </summary>
internal sealed class WeiSolver(bool integer) : ISolver<ControlPointProblem, RoutingState>
{
    public RoutingState Solve(ControlPointProblem problem)
    {
        var programs = new WeiPrograms(problem, integer);
        if (programs.ControlAll() is { Ledger.Fits: true } all)
        {
            return all;
        }

        return integer ? programs.ControlMost() : new WeiKnapsacks(problem).ControlMost();
    }

    /// <summary>The state with these control points, given for each tree and node.</summary>
    public static RoutingState StateOf(ControlPointProblem problem, bool[][] chosen)
    {
        var switchCount = problem.Routes.Workload.Graph.SwitchCount;
        var defaults = new Dictionary<int, DefaultRoutes>();
        foreach (var (tree, nodes) in problem.Trees.Zip(chosen))
        {
            defaults[tree.Destination] = tree.DefaultsAround(node => nodes[node], switchCount);
        }

        return RoutingState.Placing(problem.Routes, destination =>
            defaults.GetValueOrDefault(destination) ?? new DefaultRoutes(switchCount)
        );
    }

    /// <summary>For each tree and node: not a control point.</summary>
    public static bool[][] NoneChosen(ControlPointProblem problem) =>
        [.. problem.Trees.Select(tree => new bool[tree.Nodes.Length])];

    /// <summary>The nodes at which flows enter that must be counted.</summary>
    public static IEnumerable<int> Sources(FlowTree tree) =>
        Enumerable.Range(0, tree.Nodes.Length).Where(node => tree.Nodes[node].ToCount > 0);
}
