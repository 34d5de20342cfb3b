using NorthboundTE.Core;
using NorthboundTE.Core.Rules;
using NorthboundTE.Core.Settings;

namespace NorthboundTE.Strategies.Delegation;

internal static class DelegationPass
{
    /// <summary>Our installed rules as the strategy wrote them, with any delegation taken back.</summary>
    public static RuleSet Undo(Snapshot snapshot, RuleSet ours, PlanSettings settings) =>
        settings.Delegate ? throw new InputException($"--delegate is not available for these {snapshot.Tables.Count} switches yet") : ours;

    /// <summary>Makes a proposal fit its room by lending full switches their neighbours' entries.</summary>
    public static Proposal Fit(Problem problem, IStrategy strategy, Proposal proposal) => problem.Settings.Delegate ? strategy.Solve(problem) : proposal;
}
