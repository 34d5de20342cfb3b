using NorthboundTE.Core;
using NorthboundTE.Core.Settings;
using NorthboundTE.Strategies.Passes;
using NorthboundTE.Strategies.Passes.Delegation;
using NorthboundTE.Strategies.Problems;
using NorthboundTE.Strategies.State;

namespace NorthboundTE.Strategies.Presets;

/// <summary>
/// A named list of passes. It turns traffic into the rules that should be on the switches; proving, diffing and
/// ordering them is not its job.
/// </summary>
/// <param name="mergesRoutes">Whether its passes can give one tree to a block of hosts.</param>
internal sealed class Strategy(string name, Func<Solvers, IPass[]> passes, bool mergesRoutes = false)
{
    public string Name => name;

    public bool MergesRoutes(PlanSettings settings) =>
        mergesRoutes && settings is { MergeRoutes: true, Solver: SolverChoice.Default };

    /// <summary>The same problem gives the same state.</summary>
    /// <exception cref="RefusalException">The strategy cannot work on this network.</exception>
    public RoutingState Solve(Problem problem)
    {
        var state = SolveUndelegated(problem);
        if (!problem.Settings.Delegate)
        {
            return state;
        }

        var solver = Solvers.For(problem.Settings.Solver).Delegation;
        return new DelegateRules(SolveUndelegated, solver).Run(state);
    }

    /// <summary>As <see cref="Solve"/>, with every rule on the switch that needs it.</summary>
    public RoutingState SolveUndelegated(Problem problem)
    {
        var start = new RoutingState(Routes.Empty(new Workload(problem)));
        return new Sequence(passes(Solvers.For(problem.Settings.Solver))).Run(start);
    }
}
