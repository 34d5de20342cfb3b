using NorthboundTE.Strategies.Papers.Programs;
using NorthboundTE.Strategies.Passes;
using NorthboundTE.Strategies.Passes.Balancing;
using NorthboundTE.Strategies.State;

namespace NorthboundTE.Strategies.Papers.HybridSwitching;

/// <summary>
/// Hybrid switching's RDSR: the relaxation of equation 2 for the flows that switches report, then randomised rounding
/// and table repair. The whole relaxation can have a million variables, so it is solved by column generation: a path
/// joins the program only once the last solution's prices favour it.
/// </summary>
internal sealed class RdsrSolver : ISolver<ReroutingProblem, RoutingState>
{
    /// <summary>Each switch reports so many of the largest flows that enter there, as in the paper.</summary>
    public const int FlowsPerSwitch = 1500;

    /// <summary>The paths that one set of prices may add. More make each solve slower, and fewer need more.</summary>
    private const int PathsPerRound = 500;

    /// <summary>A limit on work, not time, so that the same input gives the same plan.</summary>
    private const int MostRounds = 40;

    /// <summary>Limits work too. Where most links end at the peak, the last percent would take many minutes.</summary>
    private const int MostIterations = 10_000;

    /// <summary>The share of the peak that the missing paths may still be worth. Rounding loses more.</summary>
    private const double Tolerance = 1e-3;

    public RoutingState Solve(ReroutingProblem problem)
    {
        var state = problem.State;
        var reported = ReportedFlows(state.Workload);
        if (reported.Length > 0 && state.Ledger.PeakUtilization > 0)
        {
            PathRounding.Apply(state, Relax(state, reported), problem.KeepCounted, isInteger: false);
        }

        return state;
    }

    public static int[] ReportedFlows(Workload workload)
    {
        var movable = workload.AllFlows.Where(flow =>
            workload.MayMove(flow) && workload.Ingress[flow] != workload.Egress(flow)
        );
        var bySwitch = movable.OrderByDescending(flow => workload.Weight[flow]).GroupBy(flow => workload.Ingress[flow]);
        return [.. bySwitch.SelectMany(flows => flows.Take(FlowsPerSwitch))];
    }

    /// <summary>How the relaxation splits the flows that it may move. The others stay.</summary>
    public static SplitFlow[] Relax(RoutingState state, int[] reported)
    {
        var mostFlows = Math.Min(reported.Length, 2 * PathsPerRound * MostRounds);
        using var program = new MoveProgram(state, mostFlows);
        var candidates = new CandidatePaths(state, reported, program);
        SplitFlow[] flows = [];
        for (var round = 0; round < MostRounds && program.Solve() is { } solution; round++)
        {
            flows = solution.Flows;
            var favoured = candidates.FavouredBy(solution.Prices).Take(PathsPerRound).ToArray();
            var isEveryFlowPriced = favoured.Length < PathsPerRound && !state.Problem.IsOutOfTime;
            if (isEveryFlowPriced && favoured.Sum(move => move.Saving) <= Tolerance * solution.Peak)
            {
                return flows;
            }

            if (program.Iterations >= MostIterations)
            {
                break;
            }

            program.Add(favoured);

            // The program's own prices name only the links at the peak, and would relieve about one more in a round.
            program.Add([.. candidates.FavouredBy(solution.SpreadPrices).Take(PathsPerRound)]);
        }

        state.Findings.Notes.Add("the routing program stopped at its limit, so its solution may not be the best");
        return flows;
    }
}
