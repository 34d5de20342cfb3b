using NorthboundTE.Strategies.Passes;
using NorthboundTE.Strategies.Passes.Delegation.Choosing;

namespace NorthboundTE.Strategies.Papers.Delegation;

/// <summary>
/// The multi-period program: whole ports and their neighbours are chosen together, and anew for each period.
/// </summary>
internal sealed class ExactDelegation : ISolver<DelegationProblem, Schedule>
{
    public Schedule Solve(DelegationProblem problem) =>
        Schedule.ForHorizonOrPresent(problem, periods => Solve(problem, periods));

    private static Schedule Solve(DelegationProblem problem, int periods)
    {
        var wholePorts = problem.Options.Where(option => option.IsWholePort).ToArray();
        using var program = new DetourProgram("the delegation program", problem, wholePorts, periods);
        program.ChargeForRunning();
        program.ChargeForStarting();
        program.ChargeForSlowPaths();
        return program.Solve();
    }
}
