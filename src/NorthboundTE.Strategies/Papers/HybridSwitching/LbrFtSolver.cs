using NorthboundTE.Strategies.Papers.Programs;
using NorthboundTE.Strategies.Passes;
using NorthboundTE.Strategies.Passes.Balancing;
using NorthboundTE.Strategies.State;

namespace NorthboundTE.Strategies.Papers.HybridSwitching;

/// <summary>Hybrid switching's LBR-FT (equation 2), as an integer program over hop-shortest paths.</summary>
internal sealed class LbrFtSolver : ISolver<ReroutingProblem, RoutingState>
{
    /// <summary>How many of the largest flows it is given, which keeps its program solvable.</summary>
    private const int Elephants = 1500;

    public RoutingState Solve(ReroutingProblem problem) => PathProgram.Solve(problem, Elephants, integer: true);
}
