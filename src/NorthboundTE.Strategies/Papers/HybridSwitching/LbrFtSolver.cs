using NorthboundTE.Strategies.Papers.Programs;
using NorthboundTE.Strategies.Passes;
using NorthboundTE.Strategies.Passes.Balancing;
using NorthboundTE.Strategies.State;

namespace NorthboundTE.Strategies.Papers.HybridSwitching;

/// <summary>Hybrid switching's LBR-FT (equation 2), by RDSR or exactly.</summary>
internal sealed class LbrFtSolver(bool integer) : ISolver<ReroutingProblem, RoutingState>
{
    /// <summary>How many of the largest flows the published algorithm considers.</summary>
    private const int Elephants = 1500;

    public RoutingState Solve(ReroutingProblem problem) => PathProgram.Solve(problem, Elephants, integer);
}
