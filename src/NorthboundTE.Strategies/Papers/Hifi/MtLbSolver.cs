using NorthboundTE.Strategies.Papers.Programs;
using NorthboundTE.Strategies.Passes;
using NorthboundTE.Strategies.Passes.Balancing;
using NorthboundTE.Strategies.State;

namespace NorthboundTE.Strategies.Papers.Hifi;

/// <summary>HiFi's MT-LB (equation 6), by rounding or exactly.</summary>
internal sealed class MtLbSolver(bool integer) : ISolver<ReroutingProblem, RoutingState>
{
    /// <summary>How many of the largest flows it is given, which keeps its program solvable.</summary>
    private const int MostFlows = 10_000;

    public RoutingState Solve(ReroutingProblem problem) => PathProgram.Solve(problem, MostFlows, integer);
}
