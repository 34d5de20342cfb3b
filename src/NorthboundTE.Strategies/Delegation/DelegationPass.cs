using NorthboundTE.Core;
using NorthboundTE.Core.Networks;
using NorthboundTE.Core.Rules;
using NorthboundTE.Core.Traffic;
using NorthboundTE.Strategies.Delegation.Covers;
using NorthboundTE.Strategies.Delegation.Detours;

namespace NorthboundTE.Strategies.Delegation;

/// <summary>
/// Flow delegation, after Bauer and Zitterbart. A switch that would overflow, the origin, moves the rules for some ingress ports to a
/// neighbour, the remote switch. An aggregation rule marks those ports' packets and sends them there; a copy of each rule writes its
/// decision into the marker and sends them back; and a backflow rule takes the marker off and carries the decision out.
/// </summary>
internal static class DelegationPass
{
    /// <summary>The shares by which tables are supposed larger, the boldest first.</summary>
    private static readonly double[] Stretches = [1, 0.5, 0.25, 0.1];

    /// <summary>Our installed rules as the strategy wrote them, with any delegation taken back.</summary>
    public static RuleSet Undo(Network network, RuleSet ours) =>
        ours.All.Any(pair => DetourPriorities.IsOfDetour(pair.Rule))
            ? new InstalledDetours(network, ours).Undone()
            : ours;

    /// <summary>Makes a proposal fit its room by lending full switches their neighbours' entries.</summary>
    /// <exception cref="RefusalException">The neighbours lack room.</exception>
    public static Proposal Fit(Problem problem, IStrategy strategy, Proposal proposal)
    {
        if (proposal.UncountedFlows > 0 && CountingMore(problem, strategy, proposal) is { } fuller)
        {
            return fuller;
        }

        return LoanFor(problem, strategy, proposal) switch
        {
            null => proposal,
            { Suffices: true } loan => loan.Granted(),
            _ when PlannerMayMakeRoom(problem, proposal.Rules) => proposal,
            var loan => throw new RefusalException(loan.Shortfall()),
        };
    }

    /// <summary>Null if no table overflows, now or in the forecast.</summary>
    private static Loan? LoanFor(Problem problem, IStrategy strategy, Proposal proposal)
    {
        var periods = Horizon.Of(problem, strategy, proposal.Rules).ToArray();
        return periods.Any(period => problem.Overfull(period.Rules).Any())
            ? new Loan(
                problem,
                proposal,
                [.. periods.Select(period => new Survey(period.Problem, period.Rules, period.Since))]
            )
            : null;
    }

    /// <summary>A strategy such as HiFi leaves flows uncounted instead of overflowing. Told that it has more room, it writes rules that we can delegate.</summary>
    private static Proposal? CountingMore(Problem problem, IStrategy strategy, Proposal within)
    {
        foreach (var stretch in Stretches.TakeWhile(_ => !problem.Hurry.IsCancellationRequested))
        {
            var roomier = Attempt.ToSolve(
                strategy,
                problem with
                {
                    Room = [.. problem.Room.Select(room => (int)Math.Min(int.MaxValue, room * (1 + stretch)))],
                }
            );
            if (roomier is null || roomier.UncountedFlows >= within.UncountedFlows)
            {
                return null;
            }

            if (new Loan(problem, roomier, [new Survey(problem, roomier.Rules)]) is { Suffices: true } loan)
            {
                return loan.Granted();
            }
        }

        return null;
    }

    /// <summary>The planner drops idle flows and shares crowded tables with the reactive app, and itself refuses if that is not enough.</summary>
    private static bool PlannerMayMakeRoom(Problem problem, RuleSet rules) =>
        problem.Flows.Any(flow => flow.Activity == Activity.Idle)
        || problem.Overfull(rules).All(at => problem.Snapshot.Tables[at].Any(entry => entry.Owner == Owner.Reactive));
}
